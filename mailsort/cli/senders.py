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
    """Take them off either list, so that their mail is judged like any other."""
    _change(context, entries, None)


@senders.command("list")
@json_option
@click.pass_obj
def show(context: Context, as_json: bool) -> None:
    """Show both lists."""
    lists = context.settings.senders
    if as_json:
        emit_json({"allow": lists.allow, "block": lists.block})
    elif not (lists.allow or lists.block):
        click.echo("No sender is allowed or blocked. Add one with `mailsort senders allow ADDRESS`.")
    else:
        for word, entries in (("allowed", lists.allow), ("blocked", lists.block)):
            for entry in sorted(entries):
                click.echo(f"{word}  {printable(entry)}")


def _change(context: Context, given: tuple[str, ...], wanted: "SenderList | None") -> None:
    from mailsort.services.senders import entry_for, list_sender, require_real
    from mailsort.views.senders import change_text

    settings = context.settings
    entries = list(dict.fromkeys(map(entry_for, given)))  # a slip in one must change none
    for entry in entries:
        if wanted:
            require_real(entry)
        elif entry not in (*settings.senders.allow, *settings.senders.block):
            raise UsageError(f"{entry} is on neither list; see `mailsort senders list`.")
    for entry in entries:
        say(change_text(list_sender(settings.path, entry, wanted)))
