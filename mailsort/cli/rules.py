from collections.abc import Sequence
from dataclasses import fields
from typing import TYPE_CHECKING

import click

from mailsort.cli.context import Context
from mailsort.cli.match_options import match_options
from mailsort.errors import ServerError, UsageError
from mailsort.settings.checks import BadValueError
from mailsort.settings.rules import Match, Rule
from mailsort.text import counted
from mailsort.views.output import emit_json, json_option, notice, say

if TYPE_CHECKING:
    from mailsort.services.rule_preview import RecentMail, RulePreview
    from mailsort.settings.schema import Settings

_account_option = click.option("--account", metavar="NAME", help="For this account alone.")


@click.group(invoke_without_command=True)
@click.pass_context
def rules(ctx: click.Context) -> None:
    """Say where mail goes, by sender, list, subject or kind.

    The first rule that matches wins. Rules place only new, good mail: never spam or an impostor. They live
    in the config, and a running agent follows at once.

    \b
    Examples:
      mailsort rules add --from shop.example --kind newsletter --to Offers
      mailsort rules categories
    """
    if ctx.invoked_subcommand is None:
        ctx.invoke(list_)


@rules.command()
@match_options
@click.option("--to", metavar="FOLDER", required=True, help="A folder of yours, or INBOX, or Spam.")
@_account_option
@click.option("--first", is_flag=True, help="Put it before the other rules, and not after them.")
@click.option("--create", is_flag=True, help="Create the folder if it is missing, without asking.")
@click.option("--dry-run", is_flag=True, help="Only show what it would have matched.")
@click.pass_obj
def add(
    context: Context, match: Match, to: str, account: str | None, first: bool, create: bool, dry_run: bool
) -> None:
    """Add a rule. All its conditions must hold.

    \b
    Example:
      mailsort rules add --from shop.example --kind newsletter --to Spam
    """
    from mailsort.services.accounts import configured_account
    from mailsort.services.rules import is_behind_a_category
    from mailsort.services.senders import require_real
    from mailsort.setup.dialogue import open_dialogue
    from mailsort.views.rules import missing_text

    settings, number = context.settings, 1 if first else None
    if not match.conditions():
        raise UsageError("Say which mail is meant, with --from, --sent-to, --list, --subject or --kind.")
    for entry in filter(None, (match.sender, match.sent_to)):
        require_real(entry)
    name = None if account is None else configured_account(settings, account).name
    try:
        rule = Rule(**{each.name: getattr(match, each.name) for each in fields(Match)}, to=to, account=name)
        settings.check_rule(rule)
    except BadValueError as error:
        raise UsageError(f"--{error}.") from None
    recent = _look_at(settings, name)
    [shown] = _preview(settings, [rule], recent, number, examples=5)
    if dry_run:
        return
    if shown.missing_in and not create:
        with open_dialogue() as dialogue:
            create = dialogue.confirm(f"{missing_text(shown)} Create it?", True)
            if dialogue.interactive and not create:
                say("The rule was not added.")
                return
    behind = not first and (shown.taken_earlier or is_behind_a_category(settings, rule))
    if behind:
        with open_dialogue() as dialogue:
            if dialogue.interactive and dialogue.confirm(
                "An earlier rule takes such mail. Put this first?", True
            ):
                behind, number = False, 1
    _add(settings, [rule], recent, number, create=create)
    if behind:
        notice("An earlier rule takes such mail. To put this one first, run it again with --first.")
    if shown.missing_in and not create:
        notice(f"{missing_text(shown)} Mail stays until you create it, or run this again with --create.")


@rules.command()
@_account_option
@click.option("--yes", is_flag=True, help="Add them, and create their folders, without asking.")
@click.pass_obj
def categories(context: Context, account: str | None, yes: bool) -> None:
    """Offer rules for Newsletters, Receipts and Notifications.

    They use your own folders where you have them. Letters and codes stay in the Inbox.

    \b
    Example:
      mailsort rules categories
    """
    from mailsort.services.accounts import configured_account
    from mailsort.services.rules import category_rules
    from mailsort.setup.dialogue import open_dialogue
    from mailsort.views.rules import categories_question

    settings = context.settings
    [recent] = _look_at(settings, configured_account(settings, account).name)
    if recent.layout is None:
        raise ServerError(str(recent.error))
    offered = category_rules(recent.account.name, recent.layout.ordinary)
    shown = _preview(settings, offered, [recent], None, examples=3)
    with open_dialogue(no_input=yes) as dialogue:
        if yes or dialogue.confirm(categories_question(shown), True):
            _add(settings, offered, [recent], None, create=True)
        else:
            say("No rule was added." + ("" if dialogue.interactive else " Give --yes to add them."))


@rules.command("list")
@json_option
@click.pass_obj
def list_(context: Context, as_json: bool) -> None:
    """List the rules in order, with how often each has matched.

    \b
    Example:
      mailsort rules list --json
    """
    from mailsort.services.rules import list_rules
    from mailsort.views.rules import rule_text

    with context.open_store() as store:
        found = list_rules(store, context.settings)
    if not found and not as_json:
        say("There is no rule yet. Try `mailsort rules categories`, or `mailsort rules add --help`.")
    for each in found:
        if as_json:
            keys = dict.fromkeys(("from", "sent_to", "list", "subject", "kind", "to", "account"))
            emit_json({"number": each.number, **keys, **each.rule.as_table(), "matched": each.matched})
        else:
            say(f"{rule_text(each.rule)}; matched {counted(each.matched, 'time')}", f"{each.number:3}  ")


@rules.command()
@click.argument("number", type=int)
@click.pass_obj
def remove(context: Context, number: int) -> None:
    """Remove a rule. Mail that it has moved stays where it is.

    \b
    Example:
      mailsort rules remove 2
    """
    from mailsort.services.rules import numbered, remove_rule
    from mailsort.views.rules import rule_text

    rule = numbered(context.settings, number)
    remove_rule(context.settings.path, rule)
    say(f"Removed rule {number}: {rule_text(rule)}")


@rules.command()
@click.argument("number", type=int)
@click.argument("new_number", type=int)
@click.pass_obj
def move(context: Context, number: int, new_number: int) -> None:
    """Give a rule another place in the order.

    \b
    Example:
      mailsort rules move 4 1
    """
    from mailsort.services.rules import numbered, put_rules
    from mailsort.views.rules import numbered_text

    numbered(context.settings, new_number)
    [moved] = put_rules(context.settings.path, [numbered(context.settings, number)], new_number)
    say(numbered_text(moved))


def _look_at(settings: "Settings", name: str | None) -> list["RecentMail"]:
    from mailsort.services.rule_preview import recent_mail

    return [recent_mail(settings, each) for each in settings.accounts.values() if name in (None, each.name)]


def _preview(
    settings: "Settings",
    new: Sequence[Rule],
    recent: Sequence["RecentMail"],
    number: int | None,
    examples: int,
) -> list["RulePreview"]:
    from mailsort.services.rule_preview import preview
    from mailsort.views.rules import preview_lines, rule_text

    previews = [preview(settings, rule, recent, number) for rule in new]
    for shown in previews:
        if len(new) > 1:
            say(rule_text(shown.rule), bold=True)
        for line in preview_lines(shown, examples):
            say(line)
    return previews


def _add(
    settings: "Settings",
    new: Sequence[Rule],
    recent: Sequence["RecentMail"],
    number: int | None,
    *,
    create: bool,
) -> None:
    from mailsort.services.rule_preview import add_rules
    from mailsort.views.rules import numbered_text

    for added in add_rules(settings, new, recent, number, create=create):
        say(numbered_text(added))
    say("Rules act on new mail. `mailsort cleanup` moves what is in the Inbox now.")
    for each in recent:
        if each.error:
            notice(f"The folder could not be checked in {each.account.name}. {each.error}")
