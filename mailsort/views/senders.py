"""The allow and block lists, and the address book, in words."""

from mailsort.mail.address_books import AddressBook
from mailsort.services.senders import SenderChange
from mailsort.settings.schema import Senders
from mailsort.text import counted

EFFECTS = {"allow": "stays in the Inbox", "block": "goes to Spam"}


def senders_headline(lists: Senders) -> str:
    return f"{counted(len(lists.allow), 'sender')} allowed, and {len(lists.block):,} blocked."


def change_text(change: SenderChange) -> str:
    entry, before, after = change.entry, change.before, change.after
    if after is None:
        return (
            f"Removed {entry} from the {before} list: its mail is judged like any other."
            if before
            else f"{entry} is on neither list."
        )
    if before == after:
        return f"{entry} is already on the {after} list."
    was = f" It was on the {before} list." if before else ""
    return f"{after.title()}ed: new mail from {_who(entry)} {EFFECTS[after]}.{was}"


def import_text(book: AddressBook, new: int) -> str:
    left_out = f" Left out {book.left_out:,} with no usable address." if book.left_out else ""
    return (
        f"Read {counted(book.entries, 'contact')} with {_addresses(len(book.names))}: {new:,} new, "
        f"and {len(book.names) - new:,} already known.{left_out}"
    )


def removed_contacts_text(removed: list[str]) -> str:
    return f"Removed {removed[0] if len(removed) == 1 else _addresses(len(removed))} from the address book."


def contacts_text(count: int) -> str:
    return f"The address book has {_addresses(count)}; --json lists them."


def _addresses(count: int) -> str:
    return "1 address" if count == 1 else f"{count:,} addresses"


def _who(entry: str) -> str:
    if "@" in entry:
        return entry
    return f"anyone at {entry}" if "." in entry else f"any address that ends in .{entry}"
