"""The screener: who is new, and what follows when the person lets them in or keeps them out.

Cold sales mail reads like a customer's enquiry, so an answer is about the sender and gives no label. Posts to
a list are screened by the list, and not by their authors. `route.py` has which mail passes all the same.
"""

from dataclasses import dataclass

from mailsort.mail.kind import kind_of, list_id
from mailsort.mail.message import Message
from mailsort.senders.index import stored_header
from mailsort.senders.profile import Standing
from mailsort.senders.profiler import Profiler
from mailsort.settings.schema import Settings
from mailsort.store.events import Event, EventKind
from mailsort.store.moves import Purpose
from mailsort.store.screener import Held
from mailsort.store.store import Store
from mailsort.terms import Kind, Label, Role, Screening, Step

_ANSWERS = {Label.HAM: Screening.LET_IN, Label.SPAM: Screening.KEPT_OUT, None: Screening.NEW}
_EVENTS = {Label.HAM: EventKind.LET_IN, Label.SPAM: EventKind.KEPT_OUT}


@dataclass(frozen=True, slots=True)
class ScreenerAnswer:
    """What an answer did, and what it takes to undo it."""

    held: Held
    before: Screening
    after: Screening
    followers: list[int]
    """The sender's other mail, which is now to leave Unsure."""
    teaches: bool
    """Whether the words, and not the screener, had put it there. Then it is a lesson too, as ever."""


class Screener:
    def __init__(self, store: Store, settings: Settings, senders: Profiler) -> None:
        self._store = store
        self._screened = store.screened
        self._accounts = settings.accounts
        self._senders = senders
        self._followed_version: int | None = None

    def screening(self, account: str, message: Message, kind: Kind) -> Screening | None:
        found = self._screened.get(account, _source(message, kind))
        if found in (Screening.LET_IN, Screening.KEPT_OUT):
            return found
        if not self._is_on(account):
            return None
        sources = filter(None, (message.sender_address, _list_source(message)))
        welcome = any(self._screened.get(account, s) in (Screening.KNOWN, Screening.LET_IN) for s in sources)
        return Screening.KNOWN if welcome else Screening.NEW

    def _is_on(self, account: str) -> bool:
        """Until the first run has read the folders, it cannot tell who is new."""
        settings = self._accounts.get(account)
        return bool(settings and settings.screen) and not self._store.folders.queue_head(account, 1)

    def prepare(self, account: str) -> None:
        """If it has just been turned on, note everyone who is known. Call it outside any transaction."""
        if (on := self._is_on(account)) == self._screened.has_begun(account):
            return
        if not on:
            self._screened.end(account)
            return
        senders = self._screened.senders_of_kept_mail(account)
        lists = {_list_source(stored_header(self._store, id)) for _, id in senders if id}
        self._screened.begin(account, {address for address, _ in senders} | lists - {""})

    def note_old_mail(self, account: str, id: int, message: Message) -> None:
        """Inbox mail that was never judged came before mailsort did, so its sender is not new."""
        kind = kind_of(message).kind
        if self.screening(account, message, kind) is Screening.NEW and not self._store.decisions.routed(id):
            self._screened.put(account, _source(message, kind), Screening.KNOWN)

    def hold(self, account: str, id: int, message: Message) -> None:
        self._screened.hold(Held(id, account, _source(message, kind_of(message).kind)))

    def answer(self, id: int, label: Label | None) -> ScreenerAnswer | None:
        """Take what the person says of a held message as said of its sender. None if it was never held."""
        if not (held := self._screened.held(id)):
            return None
        before, followers = self._screened.get(held.account, held.source), []
        self._screened.put(held.account, held.source, _ANSWERS[label])
        self._store.placements.stop_settling(id)
        if label:
            self._store.messages.add_event(id, Event(_EVENTS[label]))
            followers = self._release(held, label, but=id)
        routed = self._store.decisions.routed(id)
        teaches = routed is not None and routed.route.step is not Step.SCREENER
        return ScreenerAnswer(held, before, _ANSWERS[label], followers, teaches)

    def take_back(self, answer: ScreenerAnswer) -> None:
        _, account, source = answer.held
        if answer.before is not answer.after:
            self._screened.put(account, source, answer.before)
        for id in answer.followers:
            if self._store.placements.get(account, id).placed_by == "agent":
                self._store.moves.ask(account, id, Purpose.UNDO, Role.UNSURE)

    def follow_records(self, account: str) -> list[int]:
        """Release the mail of senders whom the person has since allowed, blocked, written to, kept or junked.

        Returns what is to move.
        """
        if self._followed_version == (version := self._screened.records_version()):
            return []
        self._followed_version, moved = version, []
        for held in {held.source: held for held in self._screened.waiting(account)}.values():
            standing = self._senders.standing_of(held.source) if "@" in held.source else Standing.STRANGER
            wanted = standing.named or standing is Standing.KEPT
            if wanted or standing in (Standing.BLOCKED, Standing.JUNKED):
                with self._store.transaction():
                    moved += self._release(held, Label.HAM if wanted else Label.SPAM)
        return moved

    def _release(self, held: Held, label: Label, but: int | None = None) -> list[int]:
        store, to = self._store, Role.INBOX if label is Label.HAM else Role.SPAM
        others = [id for id in self._screened.sorted_to_unsure(held.account, held.source) if id != but]
        for id in others:
            store.placements.stop_settling(id)
            store.messages.add_event(id, Event(_EVENTS[label]))
            store.moves.ask(held.account, id, Purpose.CORRECTION, to)
        return others


def _source(message: Message, kind: Kind) -> str:
    return (kind is Kind.LIST and _list_source(message)) or message.sender_address


def _list_source(message: Message) -> str:
    return f"<{name}>" if (name := list_id(message)) else ""
