"""What to believe: the one door for every label that is inferred from the mailbox."""

from collections.abc import Sequence
from dataclasses import dataclass

from mailsort import clock
from mailsort.learning.contradictions import Circumstances, Contradiction, contradiction
from mailsort.learning.cross_validation import FEWEST
from mailsort.learning.filter import Filter
from mailsort.learning.teacher import replaces
from mailsort.learning.vetting import sketch_for_vetting
from mailsort.mail.kind import kind_of
from mailsort.mail.message import Message
from mailsort.mail.parse import parse
from mailsort.scoring.method import Judgement
from mailsort.senders.profile import Profile, Standing
from mailsort.settings.schema import Learning
from mailsort.store.events import Event, EventKind
from mailsort.store.questions import Question
from mailsort.terms import EvidenceKind, Label, Marks, Place, Reason, Role, Source, Step, Verdict

# These steps place mail whatever its words say, so its staying there says nothing about the words.
_OWN_ACTS = (Step.BLOCKED, Step.ALLOWED, Step.JUNKED_SENDER, Step.FLOOD, Step.KEPT_OUT)


@dataclass(frozen=True, slots=True)
class Weighed:
    kind: EvidenceKind
    changed: bool
    """Whether the ledger changed."""
    contradiction: str | None = None


class EvidenceFilter:
    """Evidence is weighed once: the message stops settling, unless it is to have a second hearing."""

    def __init__(self, filter: Filter) -> None:
        self._filter = filter
        self._store = filter.store
        self._questions = filter.store.questions

    def offer(
        self,
        message_id: int,
        label: Label | None,
        source: Source,
        *,
        rule: str,
        account: str,
        marks: Marks,
        message: Message | None = None,
        tokens: Sequence[str] | None = None,
        sketch: bytes | None = None,
    ) -> Weighed:
        """Set the label if it is stated or nothing contradicts it; otherwise ask the person."""
        store, teacher = self._store, self._filter.teacher
        with store.transaction():
            if label is Label.SPAM and store.sign_ups.flood_of(message_id):
                # The sites are innocent, and their words are those of every code and reset to come.
                store.placements.stop_settling(message_id)
                return Weighed(EvidenceKind.OWN_ACT, teacher.relabel(message_id, None, source, message, rule))
            if label is None or not source.quiet:
                return Weighed(source.kind, teacher.relabel(message_id, label, source, message, rule, tokens))
            store.placements.stop_settling(message_id)
            old = store.ledger.label(message_id)
            if not (store.ledger.can_hold(message_id) and replaces(old, label, source)):
                return Weighed(EvidenceKind.QUIET, False)
            message = message or parse(store.messages.text(message_id) or b"")
            sender = self._sender(message_id, message, account, source)
            if self._is_own_act(message_id, sender, label, source):
                return Weighed(EvidenceKind.OWN_ACT, False)
            known = self._circumstances(message_id, message, account, sender, marks, label, source)
            if reason := contradiction(label, source, known):
                score = known.judgement.score if known.judgement else None
                self._put(Question(message_id, account, label, source, rule, reason, score, clock.now()))
                if reason is Contradiction.LIKELY_HAM and source is Source.FOUND_IN_SPAM:
                    # Most such mail is spam of a new kind, which the model has most need to learn.
                    store.placements.start_settling(account, message_id)
                return Weighed(EvidenceKind.CONTRADICTED, False, reason)
            self._questions.drop(message_id)
            if source is Source.FIRST_RUN:
                tokens = self._filter.method.tokens(message) if tokens is None else tokens
                sketch = sketch or sketch_for_vetting(message, self._filter.method, tokens)
                store.unvetted.add(message_id, account, sketch)
            return Weighed(
                EvidenceKind.QUIET, teacher.relabel(message_id, label, source, message, rule, tokens)
            )

    def ask(
        self,
        message_id: int,
        label: Label,
        source: Source,
        *,
        rule: str,
        account: str,
        withdraw: bool = False,
        message: Message | None = None,
    ) -> Weighed:
        """Ask whether the label is right, for the reason that `rule` names.

        `withdraw` takes back the message's label, stated or not. Without it, a stated label is the answer.
        """
        store = self._store
        with store.transaction():
            store.placements.stop_settling(message_id)
            changed = withdraw and self._filter.teacher.relabel(message_id, None, Source.MARKED, rule=rule)
            old, raw = store.ledger.label(message_id), store.messages.text(message_id)
            if raw is not None and (old is None or old[1].quiet):
                score = self._filter.judge.score(message or parse(raw), account).score
                self._put(Question(message_id, account, label, source, rule, rule, score, clock.now()))
            return Weighed(EvidenceKind.CONTRADICTED, changed, rule)

    def _sender(self, id: int, message: Message, account: str, source: Source) -> Profile:
        """In a first run, what rests on other labels waits until all of the history is read."""
        senders, address = self._filter.senders, message.sender_address
        if source is Source.FIRST_RUN and not senders.may_be_named(address):
            return Profile(address)  # which spares working out the rest
        sender = senders.profile(message, kind_of(message).kind, account, id)
        return Profile(address) if source is Source.FIRST_RUN and not sender.standing.named else sender

    def _is_own_act(self, id: int, sender: Profile, label: Label, source: Source) -> bool:
        """Whether the message lies where it does because of mailsort, or because its sender is blocked."""
        if sender.standing is Standing.BLOCKED:
            return label is Label.SPAM or source is Source.SETTLED
        routed = self._store.decisions.routed(id) if source is Source.SETTLED else None
        if routed is None:
            return False
        # Mail that is good by its words, and is read in a rule's folder, teaches as it would in the Inbox.
        by_rule = routed.route == (Step.RULE, Place(Role.SPAM)) or routed.reason is Reason.RULE
        return by_rule or routed.reason is Reason.ALLOW_LIST or routed.route.step in _OWN_ACTS

    def _circumstances(
        self,
        id: int,
        message: Message,
        account: str,
        sender: Profile,
        marks: Marks,
        label: Label,
        source: Source,
    ) -> Circumstances:
        if source is Source.FIRST_RUN:
            return Circumstances(sender, marks, message.flagged_by_filter)
        judgement, asked = self._filter.judge.score(message, account), self._questions.get(id)
        heard = self._may_contradict(judgement, label)
        return Circumstances(
            *(sender, marks, message.flagged_by_filter),
            judgement=judgement if heard else None,
            waited=asked is not None and asked.reason == Contradiction.LIKELY_HAM,
        )

    def _may_contradict(self, judgement: Judgement, label: Label) -> bool:
        """A model that has seen few of a kind takes all for the other, and so would never see more."""
        if judgement.by_starter and judgement.verdict is not Verdict.UNSURE:
            return True
        spam, ham = self._store.ledger.sizes()
        enough = max(min(self._filter.settings.learning.min_labels, Learning.min_labels), FEWEST)
        return judgement.reason is not Reason.NO_EVIDENCE and (ham if label is Label.HAM else spam) >= enough

    def _put(self, question: Question) -> None:
        self._questions.put(question)
        asked = Event(EventKind.ASKED, label=question.label, source=question.source, reason=question.reason)
        self._store.messages.add_event(question.message, asked)
