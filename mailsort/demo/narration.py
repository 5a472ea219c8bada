"""Telling the story as it happens. The headings say what the demo does; every outcome is read back."""

from collections import Counter
from collections.abc import Mapping

from rich.console import Console
from rich.text import Text

from mailsort.demo import story
from mailsort.demo.mailbox import INBOX
from mailsort.demo.stage import Stage
from mailsort.demo.story import Landing
from mailsort.views.cells import fit, mail_text, sender_name, verdict_cell
from mailsort.views.palette import Palette
from mailsort.views.wording import verdict_word

_PALETTE = Palette()
_INDENT = "   "


def narrate(stage: Stage, console: Console) -> None:
    """It fills a terminal of 80 by 24, but for one line."""
    title = Text.assemble(("mailsort demo", "bold"), ": invented mail, a real IMAP server, the real agent")
    console.rule(title, style=_PALETTE.muted)
    steps = (
        ("The first day: Spam is empty, and mail is sorted all the same", _first_day),
        ("Weeks later, it knows your spam too", _new_mail),
        ("A new kind of spam comes; you drag it to Spam, and more follows", _drag),
        ("A friend forwards a whole spam to you: signs of both, so it is unsure", _forward),
        ("An impostor writes just as your colleague does", _impostor),
        ("Your provider puts good mail in Spam, and it is rescued", _rescue),
        ("You add a rule: this shop's receipts go to Receipts", _rule),
        ("You clean up what fills the Inbox; one command would put it back", _cleanup),
    )
    for number, (heading, step) in enumerate(steps, 1):
        console.print(Text.assemble((f"{number}  ", _PALETTE.accent), (heading, "bold")))
        console.print(*step(stage), sep="\n")


def _first_day(stage: Stage) -> list[Text]:
    history = story.learn_history(stage)
    labels = f"{history.ham_labels} good messages and {history.spam_labels} spam"
    learned = f"It learned {labels}, and moved {history.moved}."
    return [_note(learned), *map(_row, story.first_day(stage))]


def _new_mail(stage: Stage) -> list[Text]:
    spam, landings = story.collect_spam(stage), story.sort_new_mail(stage)
    folders = _by_folder(Counter(landing.folder for landing in landings))
    return [_note(f"{spam} spam learned. Of {len(landings)} new: {folders}.")]


def _drag(stage: Stage) -> list[Text]:
    drag = story.drag_to_spam(stage)
    untaught = verdict_word(drag.similar_untaught.verdict)
    lesson = f"Without the drag, the second would have been judged {untaught}."
    return [_row(drag.before), _row(drag.similar), _note(lesson)]


def _forward(stage: Stage) -> list[Text]:
    return [_row(story.forward_spam(stage))]


def _rescue(stage: Stage) -> list[Text]:
    return [_row(story.misfile_ham(stage))]


def _impostor(stage: Stage) -> list[Text]:
    landing = story.name_impostor(stage)
    words, domain = verdict_word(landing.decision.words.verdict), landing.known.sender_address.split("@")[1]
    warnings = landing.decision.warnings
    but = f"but {domain} is passing for {warnings[-1].claims}" if warnings else "and there is no warning"
    return [_row(landing), _note(f"Its words are {words}, {but}.")]


def _rule(stage: Stage) -> list[Text]:
    return [_row(story.follow_rule(stage))]


def _cleanup(stage: Stage) -> list[Text]:
    done = story.clean_up(stage)
    group = f"{done.group.unread} unread from {done.group.newest.address}"
    return [_note(f"Archived {group}. Inbox: {done.inbox_before} → {done.inbox_after}.")]


def _row(landing: Landing) -> Text:
    known = landing.known
    cells = (
        fit(verdict_cell(known.verdict, _PALETTE), 6),
        fit(mail_text(sender_name(known.sender)), 18),
        fit(mail_text(known.subject), 36),
        Text(f"in {_name(landing.folder)}", _PALETTE.accent),
    )
    return Text(_INDENT) + Text(" ").join(cells)


def _by_folder(folders: Mapping[str, int]) -> str:
    return ", ".join(f"{size} {_name(folder)}" for folder, size in sorted(folders.items()))


def _name(folder: str) -> str:
    return "Inbox" if folder == INBOX else folder


def _note(text: str) -> Text:
    return Text(_INDENT + text, _PALETTE.muted)
