"""A judgement's numbers, each drawn against the threshold that it is held to."""

import math
from collections.abc import Iterator, Mapping

from rich.style import Style
from rich.text import Text

from mailsort.scoring.method import Judgement
from mailsort.services.evidence import Evidence
from mailsort.terms import Verdict
from mailsort.views.cells import bar, fit
from mailsort.views.palette import Palette
from mailsort.views.wording import from_log

_NAME, _VALUE, _REMARK = 7, 9, 22
_LONGEST = 56


def score_bars(evidence: Evidence, width: int, palette: Palette) -> Iterator[Text]:
    judged, parameters = evidence.explanation.judgement, evidence.explanation.parameters
    length = max(min(width - _NAME - _VALUE - _REMARK - 2, _LONGEST), 20)

    def row(name: str, value: str, drawing: Text, remark: Text) -> Text:
        line = Text.assemble(
            (name.ljust(_NAME), palette.muted), (value.ljust(_VALUE), "bold"), drawing, "  ", remark
        )
        return fit(line, width)

    scores = {"I then": judged, "I now": evidence.now} if evidence.now else {"I": judged}
    for name, judgement in scores.items():
        verdict = Text(judgement.verdict, palette.of(judgement.verdict))
        yield row(name, f"{judgement.score:.4f}", _scale(judgement, parameters, length, palette), verdict)
    if _cutoffs(parameters):
        yield row("", "", _cutoff_marks(parameters, length, palette), Text("the cutoffs", palette.muted))
    if judged.log_h is None or judged.log_s is None:
        return
    q = parameters.get("q", 0)
    for name, log_value, kind in (("H", judged.log_h, Verdict.HAM), ("S", judged.log_s, Verdict.SPAM)):
        # q stands in the middle, and the bar grows as the value falls.
        log_q = math.log(q or 0.001)
        drawing = bar(log_value / (log_value + log_q), length, palette.of(kind), palette)
        remark = Text(f"signs of {kind}", palette.muted)
        if q:
            drawing = drawing[: length // 2] + Text("┃", palette.unsure) + drawing[length // 2 + 1 :]
            remark.append(", below q" if log_value < log_q else "")
        yield row(name, from_log(log_value), drawing, remark)
    if q:
        mark = Text(f"q {q:g}".center(length + 1)[:length], palette.unsure)
        yield row("", "", mark, Text("unsure if both pass q", palette.muted))


def _cutoffs(parameters: Mapping[str, float]) -> tuple[float, float] | None:
    if "ham_cutoff" in parameters and "spam_cutoff" in parameters:
        return parameters["ham_cutoff"], parameters["spam_cutoff"]
    return None


def _scale(judgement: Judgement, parameters: Mapping[str, float], length: int, palette: Palette) -> Text:
    """Ham, unsure and spam each get a fixed stretch, however near to 0 or 1 the cutoffs are."""
    score, cutoffs = judgement.score, _cutoffs(parameters)
    if cutoffs is None:
        return bar(score, length, palette.of(judgement.verdict), palette)
    ham, spam = cutoffs
    side = length // 4
    middle = length - 2 * side - 2
    if score <= ham:
        at = round(score / ham * (side - 1))
    elif score >= spam:
        at = length - 1 - round((1 - score) / (1 - spam) * (side - 1))
    else:
        at = side + 1 + round((score - ham) / (spam - ham) * (middle - 1))
    tick = ("┼", palette.muted)
    scale = Text.assemble(
        ("─" * side, palette.ham), tick, ("─" * middle, palette.unsure), tick, ("─" * side, palette.spam)
    )
    return scale[:at] + Text("●", Style(bold=True)) + scale[at + 1 :]


def _cutoff_text(cutoff: float) -> str:
    """Short, but never rounded up to 1."""
    return next(text for digits in range(4, 18) if float(text := f"{cutoff:.{digits}g}") < 1 or cutoff >= 1)


def _cutoff_marks(parameters: Mapping[str, float], length: int, palette: Palette) -> Text:
    half = length // 4 * 2 + 1
    ham, spam = (_cutoff_text(parameters[name]).center(half) for name in ("ham_cutoff", "spam_cutoff"))
    gap = length - len(ham) - len(spam)
    marks = Text.assemble((ham[: len(ham) + min(gap, 0)], palette.ham), " " * gap, (spam, palette.spam))
    return fit(marks, length)
