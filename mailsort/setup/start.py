"""Set-up, last steps: learning, the preview, and the service."""

from collections import Counter
from dataclasses import replace

from mailsort.agent.executor import Decided
from mailsort.agent.runner import run_once
from mailsort.agent.sorter import RunOptions
from mailsort.desktop.service import ManagerError, ServiceState, user_service
from mailsort.services.health import Health, health
from mailsort.settings.schema import Account, Settings
from mailsort.setup.dialogue import Dialogue
from mailsort.store.store import Store
from mailsort.terms import Role, Verdict
from mailsort.text import counted, printable
from mailsort.views.output import console, progress

# Scoring this many takes long enough to ask first.
_LONG_PREVIEW = 2000
_SHOWN = 10


def learn(settings: Settings, account: Account, before: Account | None, dialogue: Dialogue) -> Health:
    state = _health(settings)
    same_mailbox = before and (before.host, before.username) == (account.host, account.username)
    done = any(each.state.name == account.name and each.first_run_left == 0 for each in state.accounts)
    if same_mailbox and done:
        dialogue.say("This account's folders have been learned already.")
    elif state.agent_running:
        dialogue.say("An agent is running, and will learn from this account by itself.")
    else:
        dialogue.say("Reading your Spam folder, your Archive and your read mail. None of it is moved.")
        _cycle(settings, account, "Learning")
        state = _health(settings)
    dialogue.say(f"mailsort knows {state.ham_labels:,} ham and {state.spam_labels:,} spam.")
    if state.still_needed:
        dialogue.say(f"It moves nothing until it has {state.still_needed}.")
    return state


def preview(settings: Settings, account: Account, unread: int, dialogue: Dialogue) -> Counter[Verdict] | None:
    """Show what sorting the unread Inbox would do. None if that was skipped."""
    if unread > _LONG_PREVIEW and not dialogue.confirm(f"Score all {unread:,} unread messages?", False):
        dialogue.say(
            f"{unread:,} messages are unread; `mailsort run --once --dry-run --backlog` previews them."
        )
        return None
    decisions = _cycle(settings, account, "Scoring", dry_run=True, backlog=True) if unread else []
    moves = [decided for decided in decisions if decided.destination]
    _show(moves)
    return _tell(moves, unread, "would go", dialogue)


def sort_backlog(settings: Settings, account: Account, unread: int, dialogue: Dialogue) -> None:
    decisions = _cycle(settings, account, "Sorting", backlog=True)
    _tell([decided for decided in decisions if decided.destination], unread, "went", dialogue)


def _tell(moves: list[Decided], unread: int, verb: str, dialogue: Dialogue) -> Counter[Verdict]:
    spam = sum(decided.destination is Role.SPAM for decided in moves)
    unsure = len(moves) - spam
    total = max(unread, len(moves))
    if total:
        dialogue.say(
            f"Of {counted(total, 'unread message')}, {spam:,} {verb} to Spam and {unsure:,} to Unsure."
        )
    else:
        dialogue.say("There is no unread mail in the Inbox.")
    return Counter({Verdict.HAM: total - len(moves), Verdict.UNSURE: unsure, Verdict.SPAM: spam})


def _show(moves: list[Decided]) -> None:
    from rich.text import Text

    terminal = console(stderr=True)
    for decided in moves[-_SHOWN:]:
        message = decided.message
        colour = "red" if decided.destination is Role.SPAM else "yellow"
        sender = Text(printable(message.sender))
        sender.truncate(26, overflow="ellipsis", pad=True)
        line = Text.assemble((f"  {message.verdict:8} ", colour), sender, "  ", printable(message.subject))
        terminal.print(line, no_wrap=True, overflow="ellipsis")
    if len(moves) > _SHOWN:
        terminal.print(f"  and {len(moves) - _SHOWN:,} more")


def _cycle(
    settings: Settings, account: Account, title: str, *, dry_run: bool = False, backlog: bool = False
) -> list[Decided]:
    decisions: list[Decided] = []
    with progress(title) as report:
        options = RunOptions(dry_run, backlog, on_progress=report, on_decision=decisions.append)
        run_once(replace(settings, accounts={account.name: account}), options)
    return decisions


def _health(settings: Settings) -> Health:
    with Store.open(settings.database) as store:
        return health(store, settings)


def offer_service(
    settings: Settings, wanted: bool | None, agent_running: bool, dialogue: Dialogue
) -> ServiceState:
    service = user_service()
    if agent_running and not wanted:
        dialogue.say("The agent is running already, and picks up the change by itself.")
    elif wanted or (wanted is None and dialogue.confirm("Keep mailsort running in the background?", True)):
        try:
            service.install(settings.path)
        except ManagerError as error:
            raise ManagerError(f"The account is ready, but the service is not. {error}") from None
        dialogue.say(f"It is running now, and starts at each login. Its log: {service.log}")
    else:
        dialogue.say("To start sorting, run `mailsort service install`, or `mailsort run` in a terminal.")
    return service.state()
