import json
import sys
from functools import partial
from typing import TYPE_CHECKING

import click

from mailsort.cli.asking import account_option, agrees, chosen_accounts
from mailsort.cli.context import Context
from mailsort.cli.match_options import match_options
from mailsort.cli.times import past_day
from mailsort.errors import ServerError
from mailsort.settings.rules import Match, Rule
from mailsort.text import counted
from mailsort.views.output import console, emit_json, json_option, notice, progress, say

if TYPE_CHECKING:
    from mailsort.services.cleanup import CleanupPlan
    from mailsort.settings.schema import Account, Settings
    from mailsort.store.batches import Batch
    from mailsort.store.store import Store

_GROUPS_SHOWN = 30


@click.command()
@match_options
@click.option(
    "--older-than", "before", metavar="TIME", callback=past_day, help="30d, 8w, 6mo, 1y or a local date."
)
@click.option("--to", metavar="FOLDER", help="Move what matches to Archive, Spam or any other folder.")
@click.option(
    "--rules", "use_rules", is_flag=True, help="Move all that your rules match, each to its folder."
)
@click.option("--keep-rule", is_flag=True, help="Also add the match as a rule for new mail.")
@account_option
@click.option("--dry-run", is_flag=True, help="Say what would move, and move nothing.")
@click.option("--yes", is_flag=True, help="Do not ask first.")
@json_option
@click.pass_obj
def cleanup(
    context: Context,
    match: Match,
    before: float | None,
    to: str | None,
    use_rules: bool,
    keep_rule: bool,
    account: str | None,
    dry_run: bool,
    yes: bool,
    as_json: bool,
) -> None:
    """Show what fills the Inbox, or move some of it out.

    Nothing is deleted or learned. Flagged mail stays, and so does mail that you dragged to the Inbox.

    \b
    Examples:
      mailsort cleanup
      mailsort cleanup --from shop.example --kind newsletter --to Archive
      mailsort cleanup --older-than 1y --to Archive --dry-run
    """
    has_match = bool(match.conditions())
    if to is not None and use_rules:
        raise click.UsageError("Give --to or --rules, not both.")
    if to is not None and not has_match and before is None:
        raise click.UsageError("Say which mail to move, such as --from shop.example or --older-than 1y.")
    if keep_rule and not (to and has_match and before is None):
        raise click.UsageError("--keep-rule needs a match and --to. A rule cannot have --older-than.")
    if yes and to is None and not use_rules:
        raise click.UsageError("Say where the mail is to go, with --to or --rules.")

    from mailsort.services.cleanup import as_rule, by_rules, is_wanted, plan_cleanup, start_cleanup

    settings = context.settings
    accounts = chosen_accounts(settings, account)
    if use_rules and not settings.rules:
        raise click.UsageError("You have no rules; `mailsort rules add` makes one.")
    with context.open_store() as store:
        if to is None and not use_rules:
            _survey(store, settings, accounts, match, before, as_json)
            return
        folder_for = by_rules(settings.rules) if use_rules else lambda mail: to
        with progress("Reading headers") as on_progress:
            plan = plan_cleanup(
                store, accounts, lambda m: folder_for(m) if is_wanted(match, before, m) else None, on_progress
            )
        _show(plan, dry_run, to_stderr=as_json)
        request = json.dumps([match.conditions(), before is None, to, account])
        batch = None
        if not dry_run and (plan.items or store.batches.unfinished(request)):
            if not agrees(f"Move {counted(len(plan.items), 'message')}?", yes):
                notice("Nothing was moved.")
                return
            id = start_cleanup(store, settings, plan, request)
            batch = see_batch_through(store, settings, id)
        if as_json:
            fields = {"batch": batch and batch.id, "moved": batch.moved if batch else 0}
            emit_json(fields | {"matched": len(plan.items), "staying": plan.flagged + plan.placed})
        if batch:
            tell_of_batch(store, batch, quietly=as_json)
    if to and has_match and before is None and not dry_run and (batch or keep_rule):
        rules = [as_rule(plan, match, to, each.name) for each in accounts]
        _offer_rules(settings, rules, keep_rule, asking=not yes)


def _survey(
    store: "Store",
    settings: "Settings",
    accounts: "list[Account]",
    match: Match,
    before: float | None,
    as_json: bool,
) -> None:
    from mailsort.services.cleanup import is_wanted
    from mailsort.services.survey import groups_of, survey_accounts
    from mailsort.views import cleanup as views
    from mailsort.views.palette import Palette

    with progress("Reading headers") as on_progress:
        not_surveyed = survey_accounts(store, accounts, on_progress)
    narrowed = bool(match.conditions()) or before is not None
    mail = (each for account in accounts for each in store.survey.mail(account.name))
    groups = groups_of(store, settings, filter(partial(is_wanted, match, before), mail) if narrowed else mail)
    if not_surveyed:
        notice(views.not_surveyed_line(not_surveyed))
    if as_json:
        for group in groups:
            emit_json(views.group_fields(group))
        return
    say(views.survey_headline(groups, "That matches" if narrowed else "The Inbox holds"), bold=True)
    if groups:
        say(views.kinds_line(groups))
        console().print(
            "", *views.survey_lines(groups[:_GROUPS_SHOWN], Palette()), "", sep="\n", soft_wrap=True
        )
        if rest := groups[_GROUPS_SHOWN:]:
            say(views.survey_headline(rest, "Not shown:"))
        say("Go through them under Clean-up in `mailsort tui`, or add a match and --to.")
    if batch := store.batches.latest():
        say(views.batch_line(batch))


def _show(plan: "CleanupPlan", dry_run: bool, *, to_stderr: bool) -> None:
    from mailsort.views.cells import mail_text
    from mailsort.views.cleanup import plan_lines

    for line in plan_lines(plan, "would move" if dry_run else "will move"):
        if line.startswith(" "):
            console(stderr=to_stderr).print(mail_text(line), no_wrap=True, overflow="ellipsis")
        else:
            say(line, err=to_stderr)


def see_batch_through(store: "Store", settings: "Settings", id: int) -> "Batch":
    from mailsort.agent.runner import see_through
    from mailsort.agent.sorter import RunOptions
    from mailsort.services.jobs import batch_state

    try:
        with progress("Moving") as on_progress:
            see_through(settings, partial(batch_state, id=id), RunOptions(on_progress=on_progress))
    except (KeyboardInterrupt, ServerError):
        notice(f"Batch {id} is not finished. The agent goes on with it, and so does `mailsort run --once`.")
        raise
    batch = store.batches.get(id)
    assert batch
    return batch


def tell_of_batch(store: "Store", batch: "Batch", *, quietly: bool) -> None:
    """Raises if it is held up."""
    from mailsort.services.jobs import batch_state
    from mailsort.views.cleanup import batch_line, held_up_line

    say(batch_line(batch), err=quietly)
    if batch.left:
        raise ServerError(held_up_line(batch_state(store, batch.id)))


def _offer_rules(settings: "Settings", rules: list[Rule | None], wanted: bool, *, asking: bool) -> None:
    from mailsort.services.rules import keep_as_rules

    if None in rules and wanted:
        notice("No rule can archive on Gmail. Name a label with --to, and a rule can file there.")
    if not (new := [rule for rule in rules if rule and rule not in settings.rules]):
        return
    question = "Do the same with such mail from now on, as a rule?"
    if wanted or (asking and sys.stdin.isatty() and click.confirm(question, err=True)):
        keep_as_rules(settings.path, new)
        notice("The rule is added; `mailsort rules list` shows it.")
    else:
        notice("To do the same with new mail, give the command again with --keep-rule.")
