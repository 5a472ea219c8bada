"""What the commands that change mail have in common: naming an account, and asking first."""

import sys
from typing import TYPE_CHECKING

import click

from mailsort.errors import UsageError

if TYPE_CHECKING:
    from mailsort.settings.schema import Account, Settings

account_option = click.option("--account", metavar="NAME", help="Only in this account.")


def chosen_accounts(settings: "Settings", name: str | None) -> "list[Account]":
    """That one, or with None all."""
    from mailsort.services.accounts import configured_account

    if name is None and settings.accounts:
        return list(settings.accounts.values())
    return [configured_account(settings, name)]


def agrees(question: str, yes: bool) -> bool:
    try:
        return yes or click.confirm(question, err=True)
    except click.Abort:
        if sys.stdin.isatty():
            raise
        click.echo(err=True)
        raise UsageError("There was no answer, so nothing was done; --yes does it without asking.") from None
