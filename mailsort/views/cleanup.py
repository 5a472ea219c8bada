"""The survey and a clean-up in words, for the command and the TUI."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import datetime

from rich.filesize import decimal
from rich.text import Text

from mailsort import clock
from mailsort.services.cleanup import CleanupPlan
from mailsort.services.cleanup_choices import Choices
from mailsort.services.jobs import JobState
from mailsort.services.survey import Group, Suggestion
from mailsort.store.batches import Batch
from mailsort.store.moves import Purpose
from mailsort.store.survey import SurveyedMail
from mailsort.terms import DAY, Kind
from mailsort.text import counted
from mailsort.views.cells import mail_text, sender_name
from mailsort.views.output import json_time
from mailsort.views.palette import Palette
from mailsort.views.records import cut
from mailsort.views.wording import listed

_AGES = (("y", 365 * DAY), ("mo", 30 * DAY), ("w", 7 * DAY))


def age(moment: float) -> str:
    """Such as "3 y" or "5 d"."""
    seconds = max(clock.now() - moment, 0)
    unit, length = next((each for each in _AGES if seconds >= 2 * each[1]), ("d", DAY))
    return f"{int(seconds // length)} {unit}" if seconds >= DAY else "today"


def day(moment: float) -> str:
    return f"{datetime.fromtimestamp(max(moment, DAY)):%Y-%m-%d}"


def group_sender(group: Group) -> str:
    return group.newest.sender or "(no sender)"


def survey_headline(groups: Sequence[Group], where: str = "The Inbox holds") -> str:
    messages, unread = sum(each.messages for each in groups), sum(each.unread for each in groups)
    size = decimal(sum(each.size for each in groups))
    totals = f"{counted(messages, 'message')}, {unread:,} unread, {size}"
    return f"{where} {totals}, in {counted(len(groups), 'group')}."


def kinds_line(groups: Sequence[Group]) -> str:
    kinds: Counter[Kind] = Counter()
    for group in groups:
        kinds[group.newest.kind] += group.messages
    return "By kind: " + ", ".join(f"{kind} {count:,}" for kind, count in kinds.most_common()) + "."


def survey_lines(groups: Sequence[Group], palette: Palette) -> Iterator[Text]:
    """The sender comes last and whole, so that it can be copied into a match."""
    styles = {
        Suggestion.KEEP: palette.muted,
        Suggestion.JUNK: palette.spam,
        Suggestion.UNSUBSCRIBE: palette.unsure,
    }
    several = len({group.newest.account for group in groups}) > 1
    yield Text(
        f"{'Mail':>6} {'Unread':>6} {'Oldest':>6} {'Size':>6}  {'Kind':12} {'Suggestion':11} Sender or list",
        palette.muted,
    )
    for group in groups:
        yield Text.assemble(
            f"{group.messages:6,} {group.unread:6,} {age(group.oldest_at):>6} {size_text(group.size):>6}  ",
            f"{group.newest.kind:12} ",
            (f"{group.suggestion:11} ", styles.get(group.suggestion, "")),
            mail_text(group_sender(group) + (f" in {group.newest.account}" if several else "")),
        )


def size_text(size: int) -> str:
    return decimal(max(size, 1000), precision=0)


def group_fields(group: Group) -> dict[str, object]:
    mail = group.newest
    return {
        "sender": mail.sender,
        "kind": mail.kind,
        "messages": group.messages,
        "unread": group.unread,
        "account": mail.account,
        "list": mail.list_id or None,
        "oldest": json_time(group.oldest_at),
        "newest": json_time(mail.received_at),
        "bytes": group.size,
        "staying": group.staying,
        "suggestion": group.suggestion,
    }


def mail_line(mail: SurveyedMail) -> str:
    return f"  {day(mail.received_at)}  {cut(sender_name(mail.name), 24)}: {mail.subject or '(no subject)'}"


def plan_lines(plan: CleanupPlan, verb: str = "will move") -> Iterator[str]:
    """A line that starts with a space is an item of a list."""
    counts = plan.counts()
    several = len({account for account, _ in counts}) > 1
    targets = {}
    for (account, to), count in counts.most_common():
        new = " (a new folder)" if (account, to.folder) in plan.new_folders else ""
        targets[f"{to}{new} in {account}" if several else f"{to}{new}"] = count
    total = f"{counted(len(plan.items), 'message')} ({plan.unread:,} unread) {verb}"
    if len(targets) > 1:
        yield f"{total}: {listed([f'{count:,} to {to}' for to, count in targets.items()])}. The newest:"
    else:
        yield f"{total} to {next(iter(targets))}. The newest:" if targets else "There is nothing to move."
    yield from map(mail_line, plan.sample)
    stays = {"flagged": plan.flagged, "that you put in the Inbox": plan.placed}
    if parts := [f"{count:,} {why}" for why, count in stays.items() if count]:
        yield f"Left where they are: {listed(parts)}."
    if plan.not_surveyed:
        yield not_surveyed_line(plan.not_surveyed)


def choices_line(choices: Choices, groups: Sequence[Group]) -> str:
    """Empty if nothing is planned."""
    chosen = [group for group in groups if choices.folders.get(group.key)]
    moving = sum(group.messages - group.staying for group in chosen)
    parts = [f"{counted(moving, 'message')} in {counted(len(chosen), 'group')}"] if chosen else []
    if choices.archive_before is not None:
        parts.append(f"mail from before {day(choices.archive_before)}")
    return f"Planned: {listed(parts)}." if parts else ""


def not_surveyed_line(count: int) -> str:
    return f"This leaves out {counted(count, 'older message')}: today's limit on downloads is reached."


def batch_line(batch: Batch) -> str:
    moved = counted(batch.moved, "message")
    if batch.purpose is Purpose.UNDO:
        return f"Put {moved} back" + (f"; {batch.left:,} to go." if batch.left else ".")
    left = f", with {batch.left:,} to go" if batch.left else ""
    return f"Clean-up {batch.id} moved {moved}{left}. `mailsort undo --batch {batch.id}` takes it back."


def held_up_line(state: JobState) -> str:
    return f"{state.obstacle or 'It is not finished.'} The rest is moved when the agent next can."
