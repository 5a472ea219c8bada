from pathlib import Path
from typing import TYPE_CHECKING

import click

from mailsort.cli.context import Context
from mailsort.errors import UsageError
from mailsort.text import printable
from mailsort.views.output import emit_json, json_option, say

if TYPE_CHECKING:
    from mailsort.services.senders import SenderList

_senders_argument = click.argument("entries", metavar="ADDRESS...", nargs=-1, required=True)


@click.group()
def senders() -> None:
    """Always keep, or always junk, mail from an address or a domain.

    A domain covers those under it, and the most particular entry wins. A running agent follows at once.
    Mail that has been sorted stays where it is.

    \b
    Examples:
      mailsort senders allow ann@example.org
      mailsort senders block offers.example
      mailsort senders import contacts.vcf
    """


@senders.command()
@_senders_argument
@click.pass_obj
def allow(context: Context, entries: tuple[str, ...]) -> None:
    """Keep their mail in the Inbox, unless it fails your server's checks."""
    _change(context, entries, "allow")


@senders.command()
@_senders_argument
@click.pass_obj
def block(context: Context, entries: tuple[str, ...]) -> None:
    """Move their mail to Spam."""
    _change(context, entries, "block")


@senders.command()
@_senders_argument
@click.pass_obj
def remove(context: Context, entries: tuple[str, ...]) -> None:
    """Take them off either list, and out of the address book."""
    from mailsort.services.senders import entry_for, list_sender, remove_contacts
    from mailsort.views.senders import change_text, removed_contacts_text

    settings, contacts = context.settings, _contacts(context)
    listed = (*settings.senders.allow, *settings.senders.block)
    wanted = list(dict.fromkeys(map(entry_for, entries)))
    for entry in wanted:  # a slip in one must change none
        if entry not in listed and entry not in contacts:
            raise UsageError(f"{entry} is on neither list; see `mailsort senders list`.")
    for entry in wanted:
        if entry in listed:
            say(change_text(list_sender(settings.path, entry, None)))
    if contacts.keys() & wanted:
        with context.open_store() as store:
            say(removed_contacts_text(remove_contacts(store, wanted)))


@senders.command("import")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--remove", "removing", is_flag=True, help="Take the file's people out again.")
@click.pass_obj
def import_(context: Context, file: Path, removing: bool) -> None:
    """Make the people in an address book known senders.

    Their mail then goes to Unsure at worst. FILE is vCard, or the CSV of Google, Outlook or Thunderbird.
    Only addresses and names are kept.
    """
    from mailsort.mail.address_books import read_address_book
    from mailsort.services.senders import import_contacts, remove_contacts
    from mailsort.views.senders import import_text, removed_contacts_text

    book = read_address_book(file)
    with context.open_store() as store:
        if removing:
            say(removed_contacts_text(remove_contacts(store, book.names)))
        else:
            say(import_text(book, import_contacts(store, book)))


@senders.command("list")
@json_option
@click.pass_obj
def show(context: Context, as_json: bool) -> None:
    """Show both lists, and the size of the address book."""
    from mailsort.views.senders import contacts_text

    lists, contacts = context.settings.senders, _contacts(context)
    if as_json:
        emit_json({"allow": lists.allow, "block": lists.block} | ({"contacts": contacts} if contacts else {}))
        return
    if not (lists.allow or lists.block):
        click.echo("No sender is allowed or blocked. Add one with `mailsort senders allow ADDRESS`.")
    else:
        for word, entries in (("allowed", lists.allow), ("blocked", lists.block)):
            for entry in sorted(entries):
                click.echo(f"{word}  {printable(entry)}")
    if contacts:
        say(contacts_text(len(contacts)))


def _contacts(context: Context) -> dict[str, str]:
    if not context.settings.database.exists():
        return {}
    with context.open_store() as store:
        return store.contacts.all()


def _change(context: Context, given: tuple[str, ...], wanted: "SenderList") -> None:
    from mailsort.services.senders import entry_for, list_sender, require_real
    from mailsort.views.senders import change_text

    settings = context.settings
    entries = list(dict.fromkeys(map(entry_for, given)))  # a slip in one must change none
    for entry in entries:
        require_real(entry)
    for entry in entries:
        say(change_text(list_sender(settings.path, entry, wanted)))
        if wanted == "block" and settings.database.exists():
            _warn_of_receipts(context, entry)


def _warn_of_receipts(context: Context, entry: str) -> None:
    from mailsort.services.rules import kinds_kept_from
    from mailsort.views.rules import block_warning

    with context.open_store() as store:
        if warning := block_warning(entry, kinds_kept_from(store, entry)):
            say(warning)
