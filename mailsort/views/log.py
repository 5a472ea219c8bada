"""The log: for each message what happened to it, and under that why, and what has happened since."""

from collections.abc import Iterator
from textwrap import wrap

from rich.style import Style
from rich.text import Text

from mailsort.services.impostors import is_suspect
from mailsort.services.log import LogEntry
from mailsort.terms import Label, Role, Verdict
from mailsort.text import printable
from mailsort.views.cells import (
    fit,
    long_time,
    mail_text,
    name_misleads,
    outcome_cell,
    outcome_style,
    short_line,
    short_time,
)
from mailsort.views.events import event_text, why_left
from mailsort.views.filing import filing_line
from mailsort.views.palette import Palette
from mailsort.views.reasons import why_it_happened
from mailsort.views.records import message_line
from mailsort.views.routes import set_aside_note
from mailsort.views.who import impostor_mark, warning_text
from mailsort.views.wording import (
    label_grounds,
    label_story,
    outcome,
    place,
    putting_back,
    score_text,
)

_INDENT = " " * 8
_ROOMY = 120
_WIDEST_OUTCOME = 28


def found_line(entries: list[LogEntry], total: int) -> str:
    """Where did that message go?"""
    newest = entries[0]
    now = f"is in {place(newest.where)}" if newest.where else "is in no folder that mailsort watches"
    if total == 1:
        return printable(f"1 message matches. It {now}.")
    shown = f"; {len(entries):,} are shown" if total > len(entries) else ""
    return printable(f"{total:,} messages match{shown}. The newest {now}.")


def why_line(entry: LogEntry, palette: Palette) -> Text:
    known = entry.message
    reason = _why(entry) or label_grounds(known)
    back = putting_back(known)
    now = f" Now in {place(entry.where)}." if entry.where else ""
    if left := _why_not_moved(entry):
        now = f" It was {left}."
    sender = entry.decision.sender if entry.decision else None
    if sender and is_suspect(known):
        return Text.assemble(
            (printable(warning_text(sender)), palette.spam + Style(bold=True)),
            printable(f" {outcome(known)}."),
        )
    if note := set_aside_note(sender):
        now = f" {note}"
    return Text.assemble(
        (f"{back}. " if back else "", palette.accent),
        mail_text(outcome(known), outcome_style(known, palette)),
        printable(f": {reason}." if reason else "."),
        (printable(now), palette.muted),
    )


def log_lines(
    entries: list[LogEntry], palette: Palette, width: int | None, *, numbers: bool, whereabouts: bool
) -> Iterator[Text]:
    """With no width, as in a pipe, no line is cut or wrapped."""
    room = max((outcome_cell(entry.message, palette).cell_len for entry in entries), default=0)
    for entry in entries:
        yield _row(entry, palette, width, min(room, _WIDEST_OUTCOME) if width else room)
        for detail in _details(entry, numbers, whereabouts):
            sentence = printable(f"{detail[0].upper()}{detail[1:].rstrip('.')}.")
            for part in wrap(sentence, max(width - len(_INDENT), 20)) if width else [sentence]:
                yield Text(_INDENT + part, palette.muted)


def _row(entry: LogEntry, palette: Palette, width: int | None, outcome_width: int) -> Text:
    known = entry.message
    about = message_line(known)
    if width and (width < _ROOMY or name_misleads(known)):
        about = short_line(known, 16)
    line = Text.assemble(
        (f"{known.id:6}  {short_time(entry.at) if width else long_time(entry.at):6}  ", palette.muted),
        fit(outcome_cell(known, palette), outcome_width),
        "  ",
        impostor_mark(palette) if is_suspect(known) else "",
        mail_text(about),
    )
    if width:
        line.truncate(width, overflow="ellipsis")
    return line


def _why(entry: LogEntry) -> str:
    decision, grounds = entry.decision, entry.grounds
    return why_it_happened(decision, grounds, entry.filing) if decision and grounds else ""


def _why_not_moved(entry: LogEntry) -> str:
    known = entry.message
    held = known.verdict not in (None, Verdict.HAM) and not known.move and known.place is not Role.SPAM
    return why_left(entry.events) if held else ""


def _details(entry: LogEntry, numbers: bool, whereabouts: bool) -> Iterator[str]:
    known, where = entry.message, entry.where
    if left := _why_not_moved(entry):
        yield left
    sender = entry.decision.sender if entry.decision else None
    if sender and is_suspect(known):
        yield f"warning: {warning_text(sender)}"
    elif known.move and known.move.purpose == "cleanup":
        pass  # the verdict had no part in that
    elif entry.grounds and (known.move or whereabouts):
        lead = outcome(known) if putting_back(known) else "why"
        yield f"{lead}: {_why(entry)}"
    if entry.filing and (entry.filing.outcome in ("filed", "suggested") or numbers):
        yield filing_line(entry.filing)
    if numbers and known.score is not None:
        yield f"verdict {known.verdict}, score {score_text(known.score)}, by the rule {known.reason}"
    moved_on = known.move and known.move.made and where and where.place is not known.move.target
    missed = known.verdict is Verdict.HAM and known.label is Label.SPAM
    story = label_story if known.verdict else label_grounds
    since = [story(known, with_rule=numbers)] if known.label else []
    if where and (whereabouts or moved_on or missed):
        since.insert(0, f"now in {place(where)}")
    elif whereabouts:
        since.insert(0, "now in no folder that mailsort watches")
    if since:
        yield "; ".join(since)
    for at, event in entry.events if numbers else ():
        yield f"{long_time(at)}: {event_text(event, with_names=True)}"
