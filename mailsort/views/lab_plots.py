"""The ROC curve and the learning curve, drawn in text."""

import math
import re
from collections.abc import Sequence

import plotext  # type: ignore[import-untyped]
from rich.text import Text

from mailsort.lab.measures import RocPoint
from mailsort.views.output import console

_HEIGHT = 15
_MAX_WIDTH = 100
_RATES = (0.01, 0.1, 1, 10, 100)
_DOTS = "[\u2801-\u28ff]"
_ASCII_FRAME = str.maketrans("─│┌┐└┘┤┬", "-|++++++")

_Ticks = dict[float, str]


def print_roc_curve(curve: Sequence[RocPoint]) -> None:
    """Both axes are logarithmic, since all that matters happens below 1%. A rate of 0 lies on the edge."""
    lost, missed = (
        [math.log10(max(rate, _RATES[0])) for rate in rates] for rates in zip(*curve, strict=True)
    )
    ticks = {math.log10(rate): f"{rate}%" for rate in _RATES}
    _draw("ROC curve: spam missed (up) against ham lost (across)", lost, missed, ticks, ticks)


def print_learning_curve(curve: Sequence[tuple[int, float]]) -> None:
    seen, costs = zip(*curve, strict=True)
    title = "Learning curve: cost per 100 messages (up) against messages seen (across)"
    _draw(title, seen, costs, _round_ticks(seen[-1]), _round_ticks(max(costs)))


def _round_ticks(largest: float) -> _Ticks:
    """From 0 to just past the largest value, in at most seven steps of 1, 2 or 5 times a power of ten."""
    largest = max(largest, 1)
    power = 10.0 ** math.floor(math.log10(largest) - 1)
    step = next(power * times for times in (2, 5, 10, 20) if largest / (power * times) <= 7)
    return {n * step: f"{n * step:,g}" for n in range(math.ceil(largest / step) + 1)}


def _draw(title: str, x: Sequence[float], y: Sequence[float], x_ticks: _Ticks, y_ticks: _Ticks) -> None:
    out, figure = console(), plotext.figure
    figure.clear()
    plotext.terminal.limit(False, False)
    figure.plot_size(min(out.width, _MAX_WIDTH), _HEIGHT)
    figure.draw(figure.signal(list(x), list(y), marker="braille").lines())
    for axis, ticks in (("x", x_ticks), ("y", y_ticks)):
        figure.ruler(axis).lim(min(ticks), max(ticks))
        figure.ruler(axis).ticks(list(ticks), [label.rjust(5 * (axis == "y")) for label in ticks.values()])
    # Rich adds the colour, so that NO_COLOR and pipes are honoured as everywhere else.
    drawn = plotext.uncolorize(figure.build().string()).rstrip()
    if out.options.ascii_only:
        drawn = re.sub(_DOTS, "*", drawn).translate(_ASCII_FRAME)
    plot = Text(drawn)
    plot.highlight_regex(f"{_DOTS}+", "cyan")
    out.print()
    out.print(title, style="bold")
    out.print(plot, no_wrap=True)
