"""The mail that mailsort has warned of."""

from mailsort.store.messages import KnownMessage
from mailsort.store.store import Store
from mailsort.terms import Label, Role


def is_suspect(known: KnownMessage) -> bool:
    """Whether it has a warning that the person has not overruled."""
    cleared = known.label is Label.HAM and known.source is not None and not known.source.quiet
    return bool(known.warnings) and not cleared


def impostors(store: Store, since: float, until: float, account: str | None) -> list[KnownMessage]:
    """Newest first, but those in Spam last: the person is less likely to meet them."""
    found = filter(is_suspect, store.browse.known(store.browse.warned_of(since, until, account)))
    return sorted(found, key=lambda known: known.place is Role.SPAM)
