"""`mailsort accounts`."""

from copy import copy
from dataclasses import asdict

import click

from mailsort.cli.context import Context
from mailsort.cli.setup import setup
from mailsort.errors import UsageError
from mailsort.text import counted, printable
from mailsort.views.output import emit_json, json_option, say


@click.group(invoke_without_command=True)
@click.pass_context
def accounts(ctx: click.Context) -> None:
    """Add, list and remove accounts.

    \b
    Example:
      mailsort accounts list
    """
    if ctx.invoked_subcommand is None:
        ctx.invoke(list_)


add = copy(setup)
add.name, add.short_help = "add", "Add an account, as `mailsort setup` does."
accounts.add_command(add)


@accounts.command("list")
@json_option
@click.pass_obj
def list_(context: Context, as_json: bool) -> None:
    """List the accounts, and those whose data is still kept.

    \b
    Example:
      mailsort accounts list --json
    """
    from mailsort.services.accounts import list_accounts
    from mailsort.views.accounts import secret_place

    found = list_accounts(context.settings)
    if not found and not as_json:
        click.echo("There is no account yet; add one with `mailsort accounts add`.")
    width = max((len(each.name) for each in found), default=0)
    for each in found:
        if as_json:
            emit_json(asdict(each))
            continue
        state = f"secret {secret_place(each.secret)}" if each.configured else "not in the config"
        kept = f"{counted(each.messages, 'message')} kept"
        say(f"{each.username} at {each.host}; {state}; {kept}", f"{printable(each.name):{width}}  ")


@accounts.command()
@click.argument("name")
@click.option("--purge", is_flag=True, help="Also erase and unlearn what the database holds of its mail.")
@click.option("--yes", is_flag=True, help="Do not ask.")
@click.pass_obj
def remove(context: Context, name: str, purge: bool, yes: bool) -> None:
    """Remove an account and its stored secret. Mail on the server is not touched.

    --purge also works for an account that is out of the config already.

    \b
    Example:
      mailsort accounts remove work --purge
    """
    from mailsort.services.accounts import removable_account, remove_account
    from mailsort.setup.dialogue import open_dialogue
    from mailsort.views.accounts import removal_lines

    account = removable_account(context.settings, name)
    what = f"{account.name} ({account.username} at {account.host})"
    with open_dialogue(no_input=yes) as dialogue:
        if dialogue.interactive and purge:
            dialogue.say(
                f"This erases and unlearns {counted(account.messages, 'message')} of {what}, for good."
            )
            if dialogue.ask("Type its name to go on", "", lambda answer: None) != account.name:
                raise UsageError("That is not its name, so nothing was removed.")
        elif dialogue.interactive and account.configured:
            if not dialogue.confirm(f"Remove {what}, and forget how to sign in to it?", False):
                click.echo("Nothing was removed.")
                return
        elif purge and not yes:
            raise UsageError(f"--purge erases the data of {what} for good; add --yes to go on.")
    for line in removal_lines(remove_account(context.settings, account.name, purge)):
        say(line)
