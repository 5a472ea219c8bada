"""The overview's charts, each drawn to fill a given number of cells."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import timedelta

from rich.style import Style
from rich.text import Text

from mailsort.services.cutoffs import STEPS, CutoffTrial, Past, depth
from mailsort.terms import Verdict
from mailsort.views.cells import fit
from mailsort.views.palette import Palette
from mailsort.views.wording import VERDICT_WORDS

_EIGHTHS = " ▁▂▃▄▅▆▇█"
_SHADES = {Verdict.HAM: "█", Verdict.UNSURE: "░", Verdict.SPAM: "▒"}
_TICKS = ("1", "1e-3", "1e-100", "0.1", "1e-10", "0.9", "0.5")
"""The ticks of H and S, in the order in which they claim room."""
_AXIS = 7
_MOST_DAYS = 90

Cell = tuple[str, Style]


def legend(palette: Palette) -> Text:
    """The verdicts' names in their colours."""
    shades = _SHADES if palette.monochrome else dict.fromkeys(Verdict, "■")
    return Text(" ").join(Text(f"{shades[v]} {VERDICT_WORDS[v].lower()}", palette.of(v)) for v in Verdict)


def h_against_s(trial: CutoffTrial, width: int, height: int, palette: Palette) -> Text:
    """H falls to the right and S upwards, so that the q corner is at the top right."""
    columns, rows = max(width - _AXIS, 1), max(height - 2, 1)
    cells: defaultdict[tuple[int, int], Counter[Verdict]] = defaultdict(Counter)
    for (h, s, verdict), count in trial.points.items():
        cells[h * columns // STEPS, s * rows // STEPS][verdict] += count
    corner = _corner(trial.scoring.q if trial.scoring.method == "fisher" else 0, columns, rows, palette)
    ticks = {_place(float(tick), rows): tick for tick in reversed(_TICKS)}
    lines = []
    for y in reversed(range(rows)):
        name = "S" if y == rows - 1 else ticks.get(y, "")
        line = Text.assemble((f"{name:>{_AXIS - 1}}", palette.muted), ("┤" if name else "│", palette.faint))
        for x in range(columns):
            glyph, style = corner.get((x, y), (" ", Style()))
            if here := cells.get((x, y)):
                [(verdict, _)] = here.most_common(1)
                glyph = verdict[0] if palette.monochrome else "●" if here.total() > 2 else "•"
                style += palette.of(verdict)
            line.append(glyph, style)
        lines.append(line)
    marks = [(columns - 1, "H"), *((_place(float(tick), columns), tick) for tick in _TICKS)]
    return _lines([*lines, _baseline(columns, palette), _labels(marks, columns, palette)])


def _corner(q: float, columns: int, rows: int, palette: Palette) -> dict[tuple[int, int], Cell]:
    if q == 0:
        return {}
    left, bottom = _place(q, columns), _place(q, rows)
    style = palette.unsure + palette.corner_wash
    cells = {(x, y): (" ", style) for x in range(left + 1, columns) for y in range(bottom + 1, rows)}
    cells |= {(left, y): ("▕", palette.unsure) for y in range(bottom + 1, rows)}
    cells |= {(x, bottom): ("▔", palette.unsure) for x in range(left + 1, columns)}
    name = "both below q "
    if columns - left > len(name) and bottom + 1 < rows:
        cells |= {(x, rows - 1): (letter, style) for x, letter in enumerate(name, columns - len(name))}
    return cells


def _place(value: float, cells: int) -> int:
    return int(depth(math.log(value)) * STEPS) * cells // STEPS


def histogram(trial: CutoffTrial, width: int, height: int, palette: Palette) -> Text:
    """Heights are logarithmic, or the bars at 0 and 1 would flatten all the rest."""
    step = 2 if width > 50 else 1
    bins: list[Counter[Verdict]] = [Counter() for _ in range(max((width - _AXIS) // step, 1))]
    for (score, verdict), count in trial.scores.items():
        bins[score * len(bins) // STEPS][verdict] += count
    top, rows, columns = max(bin.total() for bin in bins), height - 1, len(bins) * step
    bars = [
        _stack(
            Counter(dict(bin.most_common(1))), math.log1p(bin.total()) / math.log1p(top or 1), rows, palette
        )
        for bin in bins
    ]
    cutoffs = (
        (trial.scoring.ham_cutoff, trial.scoring.spam_cutoff) if trial.scoring.method == "fisher" else ()
    )
    marks = [(int(score * columns), f"{score:g}") for score in (*cutoffs, 0, 1, 0.5)]
    return _lines([*_bars(bars, step, 0, top, palette), _labels(marks, columns, palette)])


def volumes(past: Past, width: int, height: int, palette: Palette) -> Text:
    """A bar for each day up to today, and under it that day's corrections."""
    room = width - _AXIS
    first = min((day for day, _ in past.volumes), default=past.today)
    step = min(max(room // min(max((past.today - first).days + 1, 1), _MOST_DAYS), 2), 6)
    count = max(room // step, 1)
    days = [past.today - timedelta(back) for back in reversed(range(count))]
    stacks = [Counter({verdict: past.volumes.get((day, verdict), 0) for verdict in Verdict}) for day in days]
    top = max(stack.total() for stack in stacks)
    bars = [_stack(stack, stack.total() / (top or 1), height - 2, palette) for stack in stacks]
    fixes = Text(f"{'fixed':>{_AXIS - 1}} ", palette.muted)
    for day in days:
        fixed = past.corrections.get(day, 0)
        digits = str(fixed or "·") if len(str(fixed)) < step else "+"
        fixes.append(digits.center(step - 1) + " ", palette.accent if fixed else palette.faint)
    marks = [(at * step, f"{days[at]:%d %b}") for at in (count - 1, 0, count // 2)]
    return _lines([*_bars(bars, step - 1, 1, top, palette), fixes, _labels(marks, count * step, palette)])


def _stack(parts: Counter[Verdict], fraction: float, rows: int, palette: Palette) -> list[Cell]:
    """One bar's cells from the bottom up. Each shows the one or two verdicts that fill most of it."""
    eighths = [verdict for verdict in Verdict for _ in range(_share(parts, verdict, fraction * rows * 8))]
    cells: list[Cell] = []
    for row in range(rows):
        here = Counter(eighths[row * 8 : row * 8 + 8])
        leading = [verdict for verdict, _ in here.most_common(2)]
        if not here:
            cells.append((" ", Style()))
        elif here.total() < 8:
            cells.append((_EIGHTHS[here.total()], palette.of(leading[0])))
        elif palette.monochrome:
            cells.append((_SHADES[leading[0]], Style()))
        else:
            lower, *upper = (verdict for verdict in Verdict if verdict in leading)
            behind = Style(bgcolor=palette.of(upper[0]).color) if upper else None
            cells.append((_EIGHTHS[here[lower]], palette.of(lower) + behind))
    return cells


def _share(parts: Counter[Verdict], verdict: Verdict, whole: float) -> int:
    return max(round(parts[verdict] / parts.total() * whole), 1) if parts[verdict] else 0


def _bars(bars: Sequence[list[Cell]], thickness: int, gap: int, top: int, palette: Palette) -> list[Text]:
    lines = []
    for at, row in enumerate(reversed(list(zip(*bars, strict=True)))):
        line = Text.assemble(
            (f"{'' if at else top:>{_AXIS - 1}}", palette.muted), ("│" if at else "┤", palette.faint)
        )
        for glyph, style in row:
            line.append(glyph * thickness, style).append(" " * gap)
        lines.append(line)
    return lines


def _baseline(columns: int, palette: Palette) -> Text:
    return Text(f"{'└':>{_AXIS}}{'─' * columns}", palette.faint)


def _labels(marks: Iterable[tuple[int, str]], columns: int, palette: Palette) -> Text:
    """Labels under their columns. One that would touch an earlier one is left out."""
    line = " " * columns
    for column, label in marks:
        start = max(min(column - len(label) // 2, columns - len(label)), 0)
        if not line[max(start - 1, 0) : start + len(label) + 1].strip():
            line = line[:start] + label + line[start + len(label) :]
    return fit(Text(" " * _AXIS + line, palette.muted), _AXIS + columns)


def _lines(lines: Iterable[Text]) -> Text:
    return Text("\n", no_wrap=True, overflow="crop").join(lines)
