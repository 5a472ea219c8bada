"""The report in words, as sections that a terminal and the digest can each lay out."""

from collections.abc import Iterator
from dataclasses import dataclass

from rich.console import Console, ConsoleOptions, RenderResult
from rich.style import Style
from rich.text import Text

from mailsort.senders.profile import WarningKind
from mailsort.services.activity import Activity
from mailsort.services.report import PURGED_AFTER_DAYS, Report, UnreadBulk
from mailsort.store.messages import KnownMessage
from mailsort.terms import DAY
from mailsort.text import counted, printable
from mailsort.views.cells import fit, mail_text, short_line, short_time
from mailsort.views.filing import stopped_text
from mailsort.views.palette import Palette
from mailsort.views.records import local_time
from mailsort.views.who import ADVICE
from mailsort.views.wording import for_you, listed, moves_made, outcome, waiting_parts

# The oldest come first, so a short list would hide what was junked today.
_GOOD_AT_MOST = 25
_IMPOSTORS_AT_MOST = 10
_NEW_SENDERS_AT_MOST = 25
_WARNINGS = {
    WarningKind.FORGED: "forged address",
    WarningKind.BORROWED_NAME: "borrowed name",
    WarningKind.LOOK_ALIKE_DOMAIN: "look-alike domain",
}


@dataclass(frozen=True, slots=True)
class ReportRow:
    note: str
    message: KnownMessage


@dataclass(frozen=True, slots=True)
class ReportSection:
    title: str
    advice: str
    rows: list[ReportRow]
    left_out: int = 0


def period(report: Report) -> str:
    days = (report.until - report.since) / DAY
    if round(days) >= 1 and abs(days - round(days)) < 0.001:
        return "Last 24 hours" if round(days) == 1 else f"Last {round(days)} days"
    return f"Since {local_time(report.since)}"


def report_headline(report: Report) -> str:
    done = report.activity
    return f"{period(report)}: {counted(done.judged, 'new message')}, {moves_made(done)}."


def corrections_line(activity: Activity) -> str:
    parts = [f"reversed {counted(activity.corrected, 'move')}"] if activity.corrected else []
    parts += [f"found {activity.missed_spam:,} spam that it had missed"] if activity.missed_spam else []
    return f"You {listed(parts)}." if parts else "You made no corrections."


def trend_line(report: Report) -> str:
    if not (before := report.before):
        return "There is no earlier period to compare with yet."
    mistakes = counted(before.corrected + before.missed_spam, "correction")
    return f"The period before: {before.judged:,} new, {moves_made(before)}; {mistakes}."


def to_do_line(report: Report) -> str:
    return for_you(waiting_parts(report.waiting))


def sections(report: Report) -> Iterator[ReportSection]:
    """The lists of messages, leaving out the empty ones."""
    if suspects := report.impostors[:_IMPOSTORS_AT_MOST]:
        yield ReportSection(
            "Possible impostors",
            f"These pass for someone you know. {ADVICE} "
            "Drag a real one to the Inbox, and a false one to Spam.",
            [ReportRow(_WARNINGS[WarningKind(known.warnings[0])], known) for known in suspects],
            len(report.impostors) - len(suspects),
        )
    if new := report.new_senders[:_NEW_SENDERS_AT_MOST]:
        yield ReportSection(
            "New senders, waiting in Unsure",
            "Drag a message to the Inbox to let its sender in, or to Spam to keep them out.",
            [ReportRow(counted(each.messages, "message"), each.newest) for each in new],
            len(report.new_senders) - len(new),
        )
    soon = report.soon_purged
    if good := report.good_in_spam[: max(len(soon), _GOOD_AT_MOST)]:
        warning = f"; {len(soon):,} may go soon" if soon else ""
        yield ReportSection(
            "Likely good mail in Spam",
            f"Drag out what you want: Spam is often purged after {PURGED_AFTER_DAYS} days{warning}.",
            [ReportRow(_age(each.age_days), each.message) for each in good],
            len(report.good_in_spam) - len(good),
        )
    if questions := report.other_questions:
        yield ReportSection(
            "Questions",
            "Spam or not? If one is in the wrong place, drag it to Spam or to the Inbox. The rest can stay.",
            [ReportRow(short_time(known.at), known) for known in questions],
            report.waiting.questions - report.waiting.asked_good_in_spam - len(questions),
        )
    if report.likely_mistakes:
        yield ReportSection(
            "Likeliest mistakes",
            "The least certain verdicts. If one is wrong, drag the message.",
            [ReportRow(outcome(known), known) for known in report.likely_mistakes],
        )


STILL_WRITING_ADVICE = "Press s on the report in `mailsort tui` to junk their mail from now on."


def _age(days: float) -> str:
    return f"{counted(int(days), 'day')} old" if days >= 1 else "today"


def unsubscribe_line(bulk: UnreadBulk) -> str:
    return " or ".join(bulk.unsubscribe) or "it gives no address for unsubscribing"


@dataclass(frozen=True)
class ReportView:
    report: Report
    palette: Palette

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        report, muted, width = self.report, self.palette.muted, options.max_width
        yield Text(report_headline(report), "bold")
        yield Text(corrections_line(report.activity))
        yield Text(to_do_line(report))
        for stopped in report.waiting.stopped_folders:
            yield Text(printable(stopped_text(stopped)), self.palette.unsure)
        yield Text(trend_line(report), muted)
        for section in sections(report):
            yield from self._heading(section.title, section.advice)
            room = max(len(row.note) for row in section.rows)
            for row in section.rows:
                known = row.message
                about = mail_text(short_line(known, 24))
                line = fit(
                    Text.assemble((f"{known.id:6}  {printable(row.note):{room}}  ", muted), about), width
                )
                line.rstrip()
                yield line
            if section.left_out:
                yield Text(f"{'':8}… and {section.left_out:,} more", muted)
        yield from self._weeks()
        if report.unread_bulk:
            yield from self._heading(
                "Bulk mail that you never read",
                "`mailsort cleanup` moves it out, and `mailsort unsubscribe ADDRESS` stops it.",
            )
        for bulk in report.unread_bulk:
            yield Text(
                printable(f"{bulk.messages:6}  of {bulk.total} unread from {bulk.address}"), overflow="fold"
            )
            yield Text(printable(f"{'':8}{unsubscribe_line(bulk)}"), muted, overflow="fold")
        if report.still_writing:
            yield from self._heading("Still writing, though you unsubscribed", STILL_WRITING_ADVICE)
        for sender in report.still_writing:
            yield Text(printable(f"{'':8}{sender}"), overflow="fold")

    def _heading(self, title: str, advice: str) -> Iterator[Text]:
        yield Text(f"\n{title}", self.palette.accent + Style(bold=True))
        yield Text(advice, self.palette.muted)

    def _weeks(self) -> Iterator[Text]:
        if len(weeks := self.report.trend) < 2:
            return
        names = ("new", "to Spam", "to Unsure", "rescued", "filed", "corrections")
        yield from self._heading("Trend", " " * 14 + "".join(f"{name:>{len(name) + 3}}" for name in names))
        for back, week in zip(reversed(range(len(weeks))), weeks, strict=True):
            counts = (
                week.judged,
                week.moved_to_spam,
                week.moved_to_unsure,
                week.rescued,
                week.filed,
                week.corrected + week.missed_spam,
            )
            cells = "".join(f"{count:{len(name) + 3},}" for name, count in zip(names, counts, strict=True))
            when = f"{counted(back, 'week')} before" if back else "Last 7 days"
            yield Text(f"{when:14}{cells}")
