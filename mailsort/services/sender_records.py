"""What is on record of a sender, for a person who looks them up."""

from dataclasses import dataclass

from mailsort.senders.lists import SenderLists
from mailsort.senders.profile import Standing
from mailsort.senders.profiler import Profiler
from mailsort.settings.addresses import is_address
from mailsort.settings.schema import Settings
from mailsort.store.store import Store
from mailsort.terms import Label

_AT_MOST = 200


@dataclass(frozen=True, slots=True)
class SenderRecord:
    entry: str
    """An address, or a domain from one of the lists."""
    standing: Standing
    """As it would count for mail that the server vouches for."""
    good: int
    spam: int
    written_at: float | None
    listed_as: str | None
    """The entry of the allow or block list that covers it."""

    @property
    def is_listed(self) -> bool:
        return self.listed_as == self.entry


def sender_records(store: Store, settings: Settings, text: str = "") -> list[SenderRecord]:
    """Those whose name or address holds the text: the lists' entries first, then the latest to write."""
    text, lists, profiler = text.lower(), SenderLists(settings.senders), Profiler(store, settings)
    listed = dict.fromkeys(sorted(settings.senders.allow), Standing.ALLOWED)
    listed |= dict.fromkeys(sorted(settings.senders.block), Standing.BLOCKED)
    entries = [*(entry for entry in listed if text in entry), *store.browse.senders(text, _AT_MOST)]
    if not entries and is_address(text):  # its domain may have a record
        entries = [text]

    def record(entry: str) -> SenderRecord:
        labels = store.browse.labels_of_sender(entry)
        return SenderRecord(
            entry,
            listed.get(entry) or profiler.standing_of(entry),
            labels.get(Label.HAM, 0),
            labels.get(Label.SPAM, 0),
            store.correspondents.written_at(entry),
            entry if entry in listed else lists.entry_for(entry),
        )

    return list(map(record, dict.fromkeys(entries)))
