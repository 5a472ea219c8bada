"""Telling the story as it happens. The headings say what the demo does; every outcome is read back."""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import zip_longest

from rich.console import Console, RenderableType
from rich.table import Column, Table
from rich.text import Text

from mailsort.demo import story
from mailsort.demo.mailbox import INBOX
from mailsort.demo.stage import Stage
from mailsort.demo.story import Landing
from mailsort.review.wording import from_log, score_text
from mailsort.terms import Verdict
from mailsort.text import counted, printable

_COLOURS = {Verdict.HAM: "green", Verdict.UNSURE: "yellow", Verdict.SPAM: "red"}
_EXAMPLES = 5
_WIDEST = 100


def narrate(stage: Stage, console: Console) -> None:
    console.print(
        Text.assemble(("mailsort demo", "bold"), _note("invented mail, a real IMAP server, the real agent"))
    )
    steps = (
        ("The first run learns from the mail that is there", _history),
        ("New mail arrives", _new_mail),
        ("A new kind of spam comes; you drag it to Spam, and more follows", _drag),
        ("A friend forwards a whole spam to you", _forward),
        ("Your provider files good mail in Spam", _misfiled),
    )
    for number, (heading, step) in enumerate(steps, 1):
        console.print(Text.assemble("\n", (f"{number}  ", "bold cyan"), (heading, "bold")))
        for part in step(stage):
            console.print(part, width=min(console.width, _WIDEST))
    console.print()


def _history(stage: Stage) -> list[RenderableType]:
    history = story.learn_history(stage)
    labels = f"{history.ham_labels} ham, {history.spam_labels} spam"
    return [_note(f"{_by_folder(history.folders)}: labelled {labels}; moved {history.moved}.")]


def _new_mail(stage: Stage) -> list[RenderableType]:
    landings = story.sort_new_mail(stage)
    by_verdict = ([one for one in landings if one.judgement.verdict is verdict] for verdict in Verdict)
    in_turn = [one for row in zip_longest(*by_verdict) for one in row if one]
    folders = _by_folder(Counter(landing.folder for landing in landings))
    return [_rows(in_turn[:_EXAMPLES]), _note(f"Of {counted(len(landings), 'message')}: {folders}.")]


def _drag(stage: Stage) -> list[RenderableType]:
    drag = story.drag_to_spam(stage)
    known, untaught = drag.after.known, drag.similar_untaught
    lesson = f"The first is now in {_name(drag.after.folder)}, labelled {known.label} ({known.source})."
    contrast = (
        f"Before the drag, the second would have been {untaught.verdict} ({score_text(untaught.score)})."
    )
    return [_rows([drag.before, drag.similar]), _note(lesson), _note(contrast)]


def _forward(stage: Stage) -> list[RenderableType]:
    landing = story.forward_spam(stage)
    judgement = landing.judgement
    assert judgement.log_h is not None and judgement.log_s is not None
    signs = f"H = {from_log(judgement.log_h)}, S = {from_log(judgement.log_s)}"
    return [_rows([landing]), _note(f"{signs}, q = {stage.settings.scoring.q:g}: {judgement.reason}.")]


def _misfiled(stage: Stage) -> list[RenderableType]:
    return [_rows([story.misfile_ham(stage)])]


def _rows(landings: Iterable[Landing]) -> Table:
    table = Table.grid(
        Column(width=10),
        Column(width=6),
        Column(ratio=1, no_wrap=True),
        Column(width=1),
        Column(ratio=2, no_wrap=True),
        Column(width=10),
        expand=True,
    )
    for landing in landings:
        known, judgement = landing.known, landing.judgement
        table.add_row(
            Text(f"   {judgement.verdict}", f"bold {_COLOURS[judgement.verdict]}"),
            Text(score_text(judgement.score), _COLOURS[judgement.verdict]),
            Text(printable(known.sender.partition(" <")[0])),
            "",
            Text(printable(known.subject)),
            Text(f" in {_name(landing.folder)}", "cyan"),
        )
    return table


def _by_folder(folders: Mapping[str, int]) -> str:
    return ", ".join(f"{size} in {_name(folder)}" for folder, size in sorted(folders.items()))


def _name(folder: str) -> str:
    return "Inbox" if folder == INBOX else folder


def _note(text: str) -> Text:
    return Text(f"   {text}", "dim")
