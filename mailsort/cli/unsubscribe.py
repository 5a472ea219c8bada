import sys
from contextlib import suppress
from typing import TYPE_CHECKING

import click

from mailsort.cli.asking import account_option, agrees, chosen_accounts
from mailsort.cli.context import Context
from mailsort.errors import UsageError
from mailsort.views.output import notice, progress, say

if TYPE_CHECKING:
    from mailsort.services.unsubscribe import WayOut
    from mailsort.store.store import Store


@click.command()
@click.argument("address")
@account_option
@click.option("--yes", is_flag=True, help="Send a one-click request without asking. It opens no link.")
@click.pass_obj
def unsubscribe(context: Context, address: str, account: str | None, yes: bool) -> None:
    """Leave a sender's list.

    ADDRESS is the sender's, or a list's id, as `mailsort cleanup` shows it. mailsort sends a request only
    where the sender offers one-click and has signed that offer. Otherwise it shows the link or the address.

    \b
    Example:
      mailsort unsubscribe news@shop.example
    """
    from mailsort.services.survey import survey_accounts
    from mailsort.services.unsubscribe import NoWayOutError, way_out

    accounts = chosen_accounts(context.settings, account)
    sender = address.rpartition("<")[2].partition(">")[0].strip().lower().removeprefix("mailto:")
    if not (sender and sender.isprintable()):
        raise UsageError("Give the sender's address, or a list's id.")
    with context.open_filter() as filter:
        with progress("Reading headers") as on_progress:
            survey_accounts(filter.store, accounts, on_progress)
        ways = []
        for each in accounts:
            with suppress(NoWayOutError):
                ways.append(way_out(filter, each, filter.store.survey.sender_for(each.name, sender)))
        if not ways:
            raise UsageError(
                f"No mail from {sender} says how to unsubscribe; `mailsort cleanup` lists senders."
            )
        for way in ways:
            _leave(filter.store, way, f"{way.account}: " if len(accounts) > 1 else "", yes)


def _leave(store: "Store", way: "WayOut", label: str, yes: bool) -> None:
    from mailsort.services.unsubscribe import note_left, send_one_click
    from mailsort.views.unsubscribe import left_text, way_out_text

    say(way_out_text(way), label)
    if way.by_hand:
        say(way.address)
        if not yes and sys.stdin.isatty() and click.confirm("Open it?", err=True):
            import webbrowser

            if not webbrowser.open(way.address):
                notice("Nothing here can open it; copy it instead.")
            note_left(store, way)
    elif agrees("Send it?", yes):
        send_one_click(store, way)
        say(left_text(way))
    else:
        notice("Nothing was sent.")
