"""The preview that set-up shows: what was found, and what mailsort would do."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from rich.text import Text

from mailsort.agent.executor import Decided
from mailsort.desktop.credentials import secret_source
from mailsort.filing.targets import place_of
from mailsort.imap.folders import Layout
from mailsort.services.health import Health
from mailsort.settings.rules import Rule
from mailsort.settings.schema import Account
from mailsort.setup.dialogue import Dialogue
from mailsort.setup.folders import describe_folders
from mailsort.setup.trial import Preview
from mailsort.store.messages import KnownMessage
from mailsort.terms import Role, Verdict
from mailsort.text import counted, printable
from mailsort.views.accounts import secret_place
from mailsort.views.cells import shown_sender
from mailsort.views.health import labels_needed, learned
from mailsort.views.output import console
from mailsort.views.rules import match_text
from mailsort.views.wording import FOLDER_WORDS

NO_SERVICE = "It cannot start by itself here, as no service manager (systemd) answers."

_STARTER = "the starter (word counts from other people's mail)"
_SHOWN = 6
_LABEL_WIDTH = 13
_COLOURS = {Role.SPAM: "red", Role.UNSURE: "yellow", Role.INBOX: "green"}


@dataclass
class Start:
    """What happens once the account is saved."""

    backlog: bool
    service: bool
    agent_running: bool
    service_available: bool | None
    """None if there was no call to ask the service manager."""


def tally(moves: list[Decided], unread: int) -> Counter[Verdict]:
    spam = sum(decided.destination is Role.SPAM for decided in moves)
    ham = max(unread - len(moves), 0)
    return Counter({Verdict.HAM: ham, Verdict.UNSURE: len(moves) - spam, Verdict.SPAM: spam})


def moves_in_words(moves: list[Decided], unread: int, verb: str) -> str:
    verdicts = tally(moves, unread)
    spam, unsure = verdicts[Verdict.SPAM], verdicts[Verdict.UNSURE]
    return (
        f"Of {counted(verdicts.total(), 'unread message')}, {spam:,} {verb} to Spam and {unsure:,} to Unsure."
    )


def knowledge(health: Health) -> str:
    known = f"{learned(health)}."
    if not health.ready:
        return f"{known} It moves nothing until it has {labels_needed(health)}."
    if min(health.ham_labels, health.spam_labels) < health.min_labels:
        return f"{known} It sorts at once with {_STARTER}, and learns from your drags."
    return f"{known} It fills the gaps with {_STARTER}." if health.starter else known


def show_summary(
    account: Account,
    layout: Layout,
    preview: Preview,
    start: Start,
    rules: Sequence[Rule],
    dialogue: Dialogue,
) -> None:
    def row(label: str, text: str) -> None:
        dialogue.say(text, f"  {label}".ljust(_LABEL_WIDTH))

    secret = "sign-in" if account.oauth else "password"
    kept = secret_place(secret_source(account))
    row("Account", f"{account.username} at {account.host}, with its {secret} {kept}")
    row("Folders", describe_folders(layout))
    row("Learned", knowledge(preview.health))
    row("Questions", _questions(preview.health.waiting.questions))
    row("Inbox", _inbox(preview, start))
    show_mail([(each.message, each.destination) for each in preview.moves or () if each.destination])
    rescued = counted(len(preview.rescues), "message") if preview.rescues else "nothing"
    row(
        "Rescue",
        f"{'On' if account.rescue else 'Off'}. It would have taken {rescued} out of Spam as good mail.",
    )
    show_mail([(good.message, role) for good, role in preview.rescues])
    row("Categories", _categories(account, layout, rules))
    filing = "Off. It can also sort good mail into your own folders."
    row(
        "Filing",
        f"Good mail is also sorted into {', '.join(account.file_into)}." if account.file_into else filing,
    )
    if account.screen:
        row("Screener", "Mail from new senders waits in Unsure, until you let them in.")
    if account.digest != "off":
        row("Digest", f"A {account.digest} report is added to your Inbox.")
    row("Runs", _runs(start))


def _questions(count: int) -> str:
    ready = f"It has {count:,} so far. " if count else ""
    return (
        f"{ready}It asks when mail seems misplaced, such as spam among your good mail. "
        "Answer under Review in `mailsort tui` if you like; it sorts meanwhile."
    )


def _categories(account: Account, layout: Layout, rules: Sequence[Rule]) -> str:
    by_kind = [r for r in rules if r.account in (None, account.name) and r.conditions().keys() == {"kind"}]
    if not by_kind:
        return "Off. It can sort newsletters, receipts and notifications into folders, with no training."
    made = [
        f"{match_text(r)} go to {r.to}" + ("" if place_of(r, layout) else " (a new folder)") for r in by_kind
    ]
    return f"On: {', '.join(made)}."


def _runs(start: Start) -> str:
    if start.service:
        return "In the background, from now on and at each login."
    if start.agent_running:
        return "In the agent that is running."
    why = NO_SERVICE if start.service_available is False else "You have not asked for the background service."
    return f"When you start `mailsort run`. {why}"


def _inbox(preview: Preview, start: Start) -> str:
    if not preview.unread:
        return "There is no unread mail. New mail is sorted as it arrives."
    fate = "They are sorted now, too." if start.backlog else "They stay; only new mail is sorted."
    if preview.moves is None:
        how = "`mailsort run --once --dry-run --backlog` previews them"
        return f"{counted(preview.unread, 'unread message')}; {how}. {fate}"
    return moves_in_words(preview.moves, preview.unread, "would go") + (f" {fate}" if preview.moves else "")


def show_mail(mail: Sequence[tuple[KnownMessage, Role]]) -> None:
    terminal, indent = console(stderr=True), " " * (_LABEL_WIDTH + 2)
    for message, role in mail[-_SHOWN:]:
        sender = Text(printable(shown_sender(message)))
        sender.truncate(18, overflow="ellipsis", pad=True)
        place = (f"{FOLDER_WORDS[role].removeprefix('the '):7}", _COLOURS[role])
        line = Text.assemble(indent, place, sender, "  ", printable(message.subject))
        terminal.print(line, no_wrap=True, overflow="ellipsis")
    if len(mail) > _SHOWN:
        terminal.print(f"{indent}and {len(mail) - _SHOWN:,} more")
