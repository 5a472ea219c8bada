"""Telling the story as it happens. The headings say what the demo does; every outcome is read back."""

from collections import Counter
from collections.abc import Mapping

from rich.console import Console
from rich.text import Text

from mailsort.demo import story
from mailsort.demo.mailbox import INBOX
from mailsort.demo.stage import Stage
from mailsort.demo.story import Landing
from mailsort.terms import Verdict
from mailsort.text import counted
from mailsort.views.cells import fit, mail_text, sender_name, verdict_cell
from mailsort.views.palette import Palette
from mailsort.views.wording import from_log, score_text

_PALETTE = Palette()
_INDENT = "   "


def narrate(stage: Stage, console: Console) -> None:
    """It fills a terminal of 80 by 24, but for one line."""
    title = Text.assemble(("mailsort demo", "bold"), ": invented mail, a real IMAP server, the real agent")
    console.rule(title, style=_PALETTE.muted)
    steps = (
        ("The first run learns from the mail that is there", _history),
        ("New mail arrives", _new_mail),
        ("A new kind of spam comes; you drag it to Spam, and more follows", _drag),
        ("A friend forwards a whole spam to you", _forward),
        ("Your provider files good mail in Spam", _misfiled),
    )
    for number, (heading, step) in enumerate(steps, 1):
        console.print(Text.assemble((f"{number}  ", _PALETTE.accent), (heading, "bold")))
        console.print(*step(stage), "", sep="\n")


def _history(stage: Stage) -> list[Text]:
    history = story.learn_history(stage)
    labels = f"{history.ham_labels} ham, {history.spam_labels} spam"
    return [_note(f"{_by_folder(history.folders)}: labelled {labels}; moved {history.moved}.")]


def _new_mail(stage: Stage) -> list[Text]:
    landings = story.sort_new_mail(stage)
    latest = {landing.judgement.verdict: landing for landing in landings}
    examples = [latest[verdict] for verdict in Verdict if verdict in latest]
    folders = _by_folder(Counter(landing.folder for landing in landings))
    return [*map(_row, examples), _note(f"Of {counted(len(landings), 'message')}: {folders}.")]


def _drag(stage: Stage) -> list[Text]:
    drag = story.drag_to_spam(stage)
    known, untaught = drag.after.known, drag.similar_untaught
    lesson = f"The first is now in {_name(drag.after.folder)}, labelled {known.label} ({known.source})."
    contrast = (
        f"Before the drag, the second would have been {untaught.verdict} ({score_text(untaught.score)})."
    )
    return [_row(drag.before), _row(drag.similar), _note(lesson), _note(contrast)]


def _forward(stage: Stage) -> list[Text]:
    landing = story.forward_spam(stage)
    judgement = landing.judgement
    assert judgement.log_h is not None and judgement.log_s is not None
    signs = f"H = {from_log(judgement.log_h)}, S = {from_log(judgement.log_s)}"
    return [_row(landing), _note(f"{signs}, q = {stage.settings.scoring.q:g}: {judgement.reason}.")]


def _misfiled(stage: Stage) -> list[Text]:
    return [_row(story.misfile_ham(stage))]


def _row(landing: Landing) -> Text:
    known, judgement = landing.known, landing.judgement
    cells = (
        fit(verdict_cell(judgement.verdict, _PALETTE), 6),
        Text(score_text(judgement.score), _PALETTE.of(judgement.verdict)),
        fit(mail_text(sender_name(known.sender)), 17),
        fit(mail_text(known.subject), 35),
        Text(f"in {_name(landing.folder)}", _PALETTE.accent),
    )
    return Text(_INDENT) + Text(" ").join(cells)


def _by_folder(folders: Mapping[str, int]) -> str:
    return ", ".join(f"{size} in {_name(folder)}" for folder, size in sorted(folders.items()))


def _name(folder: str) -> str:
    return "Inbox" if folder == INBOX else folder


def _note(text: str) -> Text:
    return Text(_INDENT + text, _PALETTE.muted)
