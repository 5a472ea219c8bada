"""`mailsort simulate`: weeks of labelled mail through the agent, in a mailbox where others act too."""

import logging
from collections.abc import Callable
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any, get_args

import click

from mailsort.cli.context import Context
from mailsort.cli.lab_options import INDEX, seed_option
from mailsort.errors import UsageError
from mailsort.lab.simulation.habits import Habits, Marking
from mailsort.views.output import emit_json, json_option, progress


class _Number(click.FloatRange):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        number = float(super().convert(value, param, ctx))
        if number != number:  # NaN passes every test of range
            self.fail(f"{value} is not a number.", param, ctx)
        return number


def _share_options(command: Callable[..., None]) -> Callable[..., None]:
    for habit in reversed(fields(Habits)):
        if meaning := habit.metadata.get("share"):
            several = habit.name == "corrects"
            command = click.option(
                f"--{habit.name.replace('_', '-')}",
                type=_Number(0, 1),
                metavar="SHARE",
                multiple=several,
                default=(1, 0.5) if several else habit.default,
                show_default=True,
                help=f"Of {meaning}." + " Repeat it to compare people." * several,
            )(command)
    return command


@click.command(context_settings={"show_default": True})
@click.argument("index", type=INDEX)
@click.option(
    "--skip", type=click.IntRange(0), default=0, metavar="N", help="Leave out the first N messages."
)
@click.option(
    "--history",
    type=click.IntRange(0),
    default=Habits.history,
    metavar="N",
    help="Messages before the first run.",
)
@click.option("--messages", type=click.IntRange(1), default=1200, metavar="N", help="Messages after it.")
@click.option(
    "--per-day", type=click.IntRange(1, 1000), default=Habits.per_day, metavar="N", help="Messages a day."
)
@click.option(
    "--marking",
    type=click.Choice(get_args(Marking)),
    default=Habits.marking,
    help="What the provider does to mail that it junks.",
)
@_share_options
@click.option(
    "--delay-days",
    type=_Number(0, 365),
    default=Habits.delay_days,
    metavar="DAYS",
    help="How long mail waits for the person.",
)
@click.option("--rescue", is_flag=True, help="Turn rescue on, and count what it brings out of Spam.")
@seed_option
@json_option
@click.pass_obj
def simulate(
    context: Context,
    /,
    index: Path,
    skip: int,
    messages: int,
    corrects: tuple[float, ...],
    as_json: bool,
    **chosen: Any,
) -> None:
    """Measure what a person gets after weeks of use.

    The mail of the TREC index goes through the real agent, in a mailbox in memory where a provider's filter,
    a phone and the person act too. Each person is compared with a mailsort that is told every true label at
    once. Your mail and your database are left as they are.

    \b
    Examples:
      mailsort simulate corpus/index
      mailsort simulate corpus/index --corrects 0.2 --marking wrap
    """
    from mailsort.lab.corpus import from_index
    from mailsort.lab.simulation import weeks
    from mailsort.views.simulation import print_experiences

    settings, told = context.settings, Habits(**chosen, told=True)
    mail = from_index(index)[skip : skip + told.history + messages]
    if len(mail) <= told.history:
        raise UsageError(
            f"The index has no mail left after {skip:,} skipped and {told.history:,} of history."
            " Lower --skip or --history."
        )
    logging.getLogger("mailsort").setLevel(logging.ERROR)  # the simulated agent's warnings are not yours
    runs: list[tuple[Habits, weeks.Experience]] = []
    for habits in (told, *(replace(told, told=False, corrects=share) for share in corrects)):
        with progress(f"Simulating {len(runs) + 1} of {len(corrects) + 1}") as report:
            runs.append((habits, weeks.simulate(mail, habits, settings, report)))
    if not as_json:
        print_experiences(runs, len(mail) - told.history)
        return
    for habits, got in runs:
        extra = {"false_label_percent": round(got.false_label_percent, 2)}
        extra["cost_above_told"] = round(got.cost - runs[0][1].cost, 1)
        emit_json({"habits": asdict(habits), "messages": len(mail) - told.history} | asdict(got) | extra)
