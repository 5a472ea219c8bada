from typing import TYPE_CHECKING

import click

from mailsort.cli.asking import account_option, chosen_accounts
from mailsort.cli.context import Context
from mailsort.cli.times import past_moment
from mailsort.errors import MailsortError
from mailsort.text import counted
from mailsort.views.output import emit_json, json_option, notice, say
from mailsort.views.records import message_fields, message_line, require_known

if TYPE_CHECKING:
    from mailsort.services.undo import Undoing, WhichMoves
    from mailsort.store.messages import KnownMessage
    from mailsort.store.store import Store

_LISTED_AT_MOST = 10
_NO_AGENT = "The agent is not running. The mail goes back when it next does: `mailsort run --once`."


@click.command()
@click.argument("id", type=click.IntRange(1), required=False)
@click.option(
    "--since", metavar="TIME", callback=past_moment, help="All moves since then: 2h, 1d or a local date."
)
@click.option("--batch", type=click.IntRange(1), metavar="N", help="All moves of this clean-up.")
@click.option("--from", "sender", metavar="ADDRESS|DOMAIN", help="Only mail from this address or domain.")
@account_option
@click.option("--dry-run", is_flag=True, help="Say what would go back, and move nothing.")
@click.option("--lessons", is_flag=True, help="Move nothing, but unlearn what it inferred --since then.")
@click.option("--stated", is_flag=True, help="With --lessons: also what you taught it yourself.")
@click.option(
    "--drag", is_flag=True, help="Unlearn your latest large drag, and undo the moves that it caused."
)
@json_option
@click.pass_obj
def undo(
    context: Context,
    id: int | None,
    since: float | None,
    batch: int | None,
    sender: str | None,
    account: str | None,
    dry_run: bool,
    lessons: bool,
    stated: bool,
    drag: bool,
    as_json: bool,
) -> None:
    """Put sorted mail back where it was, and teach nothing.

    By itself it takes the latest move or clean-up. Mail that you have moved since stays put.

    \b
    Examples:
      mailsort undo --since 2h
      mailsort undo --batch 3 --from shop.example
      mailsort undo --lessons --since 3d
      mailsort undo --drag
    """
    if id is not None and since is not None:
        raise click.UsageError("Give an ID or --since, not both.")
    if stated and not lessons:
        raise click.UsageError("--stated has no effect here. Add --lessons.")
    if drag:
        if id or since or batch or sender or account or dry_run or lessons:
            raise click.UsageError("--drag takes no other choice of mail, and has no --dry-run.")
        _undo_drag(context, as_json)
        return
    if lessons:
        if batch or sender or account or dry_run:
            raise click.UsageError("--lessons takes only --since and --stated.")
        if since is None:
            raise click.UsageError("Say which lessons to take back, such as --since 3d.")
        _undo_lessons(context, since, stated, as_json)
        return

    from mailsort.services.senders import entry_for
    from mailsort.services.undo import WhichMoves

    if account is not None:
        account = chosen_accounts(context.settings, account)[0].name
    sender = None if sender is None else entry_for(sender)
    _undo_moves(context, WhichMoves(id, since, batch, sender, account), dry_run, as_json)


def _undo_moves(context: Context, which: "WhichMoves", dry_run: bool, as_json: bool) -> None:
    from mailsort.cli.cleanup import see_batch_through, tell_of_batch
    from mailsort.services.undo import undo_moves
    from mailsort.store.lock import agent_is_running

    with context.open_filter() as filter:
        store = filter.store
        known = require_known(store, which.message) if which.message else None
        done = undo_moves(filter, which, dry_run=dry_run)
        if known and not (done.sorted or done.cleaned_up):
            raise MailsortError(f"Message {known.id} {_why_not(known)}, so there is no move to undo.")
        _list(store, done, dry_run, as_json)
        if done.batch:
            tell_of_batch(store, see_batch_through(store, context.settings, done.batch), quietly=as_json)
        elif done.sorted and not dry_run and not agent_is_running(context.settings.database):
            notice(_NO_AGENT)


def _list(store: "Store", done: "Undoing", dry_run: bool, as_json: bool) -> None:
    listed = done.sorted + (done.cleaned_up if as_json else done.cleaned_up[::-1][:_LISTED_AT_MOST])
    for known in (require_known(store, message) for message in listed):
        if as_json:
            emit_json(message_fields(known))
        else:
            say(message_line(known), f"{'Would put' if dry_run else 'Putting'} back {known.id}  ")
    total = len(done.sorted) + len(done.cleaned_up)
    if total > len(listed):
        say(f"… and {total - len(listed):,} more")
    if total and dry_run:
        say(f"{counted(total, 'message')} would go back.", err=as_json)
    if done.called_off:
        verb = "would stay" if dry_run else "will stay"
        notice(f"{counted(done.called_off, 'message')} that had yet to move {verb} in the Inbox.")
    elif not (total or done.batch):
        notice("There is no move to undo.")


def _why_not(known: "KnownMessage") -> str:
    if not known.move:
        return "was not moved by mailsort"
    if known.move.returned:
        return "is back already"
    return "is about to go back" if known.move.undo else "is not where mailsort put it"


def _undo_drag(context: Context, as_json: bool) -> None:
    from mailsort.learning.large_drag import latest_large_drag
    from mailsort.services.large_drag import take_back_drag
    from mailsort.services.undo import Undoing
    from mailsort.store.lock import agent_is_running
    from mailsort.views.large_drag import taken_back

    with context.open_filter() as filter:
        if not (drag := latest_large_drag(filter.store)):
            notice("There is no large drag from the last week to take back.")
            return
        done = take_back_drag(filter, drag)
        if done.going_back:
            _list(filter.store, Undoing(done.going_back), dry_run=False, as_json=as_json)
    say(taken_back(done), err=as_json)
    if done.going_back and not agent_is_running(context.settings.database):
        notice(_NO_AGENT)


def _undo_lessons(context: Context, since: float, stated: bool, as_json: bool) -> None:
    from mailsort.services.corrections import take_back_lessons

    with context.open_filter() as filter:
        taken = take_back_lessons(filter, since, stated=stated)
        for message in taken if as_json else ():
            emit_json(message_fields(require_known(filter.store, message)))
    if not taken:
        notice("There is no lesson to take back.")
    elif not as_json:
        say(f"Took back {counted(len(taken), 'lesson')}. `mailsort tui` asks about those that mattered.")
