"""The allow and block lists, and the address book.

The lists live in the config file, which a running agent reads again by itself.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from mailsort.errors import UsageError
from mailsort.mail.address_books import AddressBook
from mailsort.mail.addresses import main_address
from mailsort.mail.hosts import has_known_ending
from mailsort.settings.addresses import sender_entry
from mailsort.settings.checks import BadValueError
from mailsort.settings.editing import update_config, written_values
from mailsort.store.store import Store

SenderList = Literal["allow", "block"]

_LISTS: tuple[SenderList, ...] = ("allow", "block")


@dataclass(frozen=True)
class SenderChange:
    entry: str
    before: SenderList | None
    after: SenderList | None


def list_sender(config: Path, sender: str, wanted: SenderList | None) -> SenderChange:
    """Put a sender on one list and take it off the other, or with None off both."""
    entry = entry_for(sender)
    if wanted:
        require_real(entry)
    before: SenderList | None = None
    changed: dict[str, list[str]] = {}
    for name, entries in _written(config).items():
        # The other entries stay as the person spelled them.
        others = [written for written in entries if sender_entry(name, written) != entry]
        if len(others) < len(entries):
            before = name
            if name != wanted:
                changed[name] = others
        elif name == wanted:
            changed[name] = [*entries, entry]
    if changed:
        update_config(config, ("senders",), changed)
    return SenderChange(entry, before, wanted)


def entry_for(sender: str) -> str:
    """An address or a domain, from one as people type it or copy it, such as `Ann <ann@example.org>`."""
    written = sender.strip().removeprefix("mailto:")
    if "<" in written:
        written = main_address(written.encode(errors="replace").decode("latin-1"))
    try:
        return sender_entry("senders", written)
    except BadValueError:
        raise _no_sender(sender) from None


def require_real(entry: str) -> None:
    """A bare name has the shape of a domain, but would match no mail. An ending such as `ru` will do."""
    if not ("@" in entry or "." in entry or has_known_ending(entry)):
        raise _no_sender(entry)


def import_contacts(store: Store, book: AddressBook) -> int:
    """Make its people known senders. Returns how many addresses were new."""
    known = store.contacts.all()
    # A name that another book gave is not lost to one that has none.
    changed = {
        address: name
        for address, name in book.names.items()
        if address not in known or name not in ("", known[address])
    }
    store.contacts.put(changed)
    return len(changed.keys() - known.keys())


def remove_contacts(store: Store, addresses: Iterable[str]) -> list[str]:
    """Returns those that were in the address book."""
    with store.transaction():
        found = list(filter(store.contacts.has, addresses))
        store.contacts.remove(found)
    return found


def _no_sender(text: str) -> UsageError:
    return UsageError(
        f'"{text[:100]}" is no address or domain; write one such as ann@example.org or example.org.'
    )


def _written(config: Path) -> dict[SenderList, list[str]]:
    table = written_values(config, ("senders",))
    return {name: table.get(name, []) for name in _LISTS}
