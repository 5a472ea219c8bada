from dataclasses import asdict
from typing import TYPE_CHECKING

import click

from mailsort.cli.context import Context
from mailsort.cli.times import past_moment
from mailsort.views.output import console, emit_json, json_option, json_time, notice
from mailsort.views.records import message_fields

if TYPE_CHECKING:
    from mailsort.services.report import Report


@click.command()
@click.option(
    "--since", metavar="TIME", callback=past_moment, help="2h, 1d, 2w or a local date.  [default: 7d]"
)
@json_option
@click.pass_obj
def report(context: Context, since: float | None, as_json: bool) -> None:
    """Sum up what was moved, and what needs your eye.

    \b
    Example:
      mailsort report --since 30d
    """
    from mailsort.services.report import make_report

    with context.open_store() as store:
        made = make_report(store, since, settings=context.settings)
    if as_json:
        emit_json(_fields(made))
    else:
        from mailsort.services.liveness import probe
        from mailsort.views.liveness import health_line
        from mailsort.views.palette import Palette
        from mailsort.views.report import ReportView

        # Or a quiet week and a dead agent would look alike.
        if (agent := probe(context.settings)).fault:
            notice(health_line(agent))
        console().print(ReportView(made, Palette()))


def _fields(made: "Report") -> dict[str, object]:
    soon = made.soon_purged
    return {
        "since": json_time(made.since),
        "until": json_time(made.until),
        **asdict(made.activity),
        "before": made.before and asdict(made.before),
        "trend": [asdict(week) for week in made.trend],
        "likely_mistakes": [message_fields(known) for known in made.likely_mistakes],
        "in_unsure": made.waiting.in_unsure,
        "filing_stopped": [asdict(folder) for folder in made.waiting.stopped_folders],
        "open_questions": made.waiting.questions,
        "questions": [message_fields(known) for known in made.questions],
        "good_in_spam": [
            message_fields(good.message)
            | {"received": json_time(good.received_at), "soon_purged": good in soon}
            for good in made.good_in_spam
        ],
        "unread_bulk": [asdict(bulk) for bulk in made.unread_bulk],
        "impostors": [message_fields(known) for known in made.impostors],
        "new_senders": [message_fields(new.newest) | {"messages": new.messages} for new in made.new_senders],
        "still_writing": made.still_writing,
    }
