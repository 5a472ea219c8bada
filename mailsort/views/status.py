"""How things stand, in words: the agent, the accounts, and what to do next."""

from collections.abc import Sequence

from rich.console import RenderableType
from rich.style import Style
from rich.table import Table
from rich.text import Text

from mailsort.services.accounts import AccountSummary
from mailsort.services.cutoffs import CutoffTrial, Past
from mailsort.services.filing import FolderRecord
from mailsort.services.health import Health
from mailsort.services.liveness import Fault
from mailsort.services.workspace import WorkspaceStatus
from mailsort.text import counted, printable
from mailsort.views.accounts import secret_place
from mailsort.views.cells import mail_text, verdict_cell
from mailsort.views.filing import record_text
from mailsort.views.floods import flood_headline
from mailsort.views.health import (
    account_facts,
    account_summary,
    cause,
    headline,
    labels_needed,
    symptom,
)
from mailsort.views.palette import Palette


def status_line(status: WorkspaceStatus, palette: Palette) -> Text:
    """One line, with what matters most at the front."""
    health = status.health
    if status.config_problem:
        return Text(printable(status.config_problem), palette.spam)
    facts = [
        Text("● Running", palette.ham)
        if health.agent_running
        else Text("○ Not running, so nothing is sorted", palette.unsure)
    ]
    if moves := sum(account.moves_waiting for account in health.accounts):
        hint = "" if health.agent_running else " for `mailsort run`"
        facts.append(Text(f"{counted(moves, 'move')} waiting{hint}", palette.unsure))
    if health.paused:
        facts.append(Text("paused", palette.unsure))
    if troubled := [account.state.name for account in health.accounts if account.problem]:
        facts.append(mail_text(f"trouble with {', '.join(troubled)}", palette.spam))
    if health.flood:
        facts.append(Text("a flood of sign-ups (F)", palette.spam))
    if health.alarm:
        facts.append(Text("sorting needs a look" + " (L)" * bool(health.alarm.lessons), palette.spam))
    if health.large_drag:
        facts.append(Text(f"you dragged {len(health.large_drag.messages):,} at once (D)", palette.unsure))
    if not health.ready:
        facts.append(Text("still learning", palette.unsure))
    facts.append(Text(f"learned from {counted(health.ham_labels + health.spam_labels, 'message')}"))
    return Text(" · ", no_wrap=True, overflow="ellipsis", style=palette.muted).join(facts)


def next_step(status: WorkspaceStatus) -> str:
    """A heading and advice, for when there are no decisions."""
    health = status.health
    if not health.accounts:
        advice = "Add your account with `mailsort setup`,\nor look around first with `mailsort demo`."
    elif not health.agent_running:
        advice = "Start sorting with `mailsort run`,\nor keep it running with `mailsort service install`."
    elif not health.ready:
        advice = f"mailsort is still learning. It needs {labels_needed(health)}."
    else:
        advice = "mailsort is watching. New mail appears here as it arrives."
    return f"No mail has been sorted yet\n{advice}"


def headline_text(health: Health, palette: Palette) -> Text:
    if health.flood and health.flood.needs_a_look:
        return Text.assemble(
            (f"{flood_headline(health.flood)} ", palette.spam),
            ("Press F for what to look at.", "not bold"),
        )
    if health.alarm and not health.agent.fault:
        cure = " Press L to take back the lessons." if health.alarm.lessons else ""
        return Text.assemble(
            (f"{symptom(health.alarm)} ", palette.spam),
            (cause(health.alarm) + cure, "not bold"),
        )
    if health.agent.fault in (Fault.ERROR, Fault.NOT_REACHED):
        style = palette.spam
    else:
        style = palette.unsure if health.agent.fault or health.paused or not health.ready else Style()
    return Text(printable(headline(health)), style)


def account_state(account: AccountSummary, health: Health, palette: Palette) -> Text:
    found = next((each for each in health.accounts if each.state.name == account.name), None)
    if found is None:
        return Text("○ not in the config", palette.muted)
    if found.problem:
        return Text("● in trouble", palette.spam)
    mark, style = ("●", palette.ham) if found.connected else ("○", palette.unsure)
    return Text(f"{mark} {account_summary(found)}", style)


def account_details(
    account: AccountSummary, status: WorkspaceStatus, folders: Sequence[FolderRecord], palette: Palette
) -> RenderableType:
    grid = Table.grid(padding=(0, 2))
    grid.add_column(style=palette.muted, no_wrap=True)

    def row(name: str, text: str, style: Style | str = "") -> None:
        grid.add_row(Text(name), Text(printable(text), style))

    row("Server", account.host)
    settings = status.settings.accounts.get(account.name)
    if settings is None:
        row("Data", f"The text of {counted(account.messages, 'message')} is still kept. Press - to erase it.")
        return grid
    row("Sign-in" if settings.oauth else "Password", secret_place(account.secret))
    for found in (each for each in status.health.accounts if each.state.name == account.name):
        row("State", account_facts(found))
        if found.problem:
            row("Trouble", found.problem, palette.spam)
    row(
        "Rescue",
        "on: good mail is taken out of Spam"
        if settings.rescue
        else "off; b shows what it would take out of Spam",
    )
    row("Screener", "on: new senders wait in Unsure" if settings.screen else "off; w makes new senders wait")
    row("Digest", f"{settings.digest}; m sets how often a report is put in your Inbox")
    if not settings.file_into:
        row("Filing", "off; f shows what it would sort into your folders")
    by_name = {record.folder: record for record in folders}
    for at, folder in enumerate(settings.file_into):
        row("" if at else "Filing", f"{folder}: {record_text(by_name.get(folder), on=True)}")
    return grid


def past_summary(past: Past) -> str:
    total, fixed = len(past.decisions), sum(past.corrections.values())
    if not total:
        return "No mail has been sorted yet."
    return f"Of {counted(total, 'message')} judged, you corrected {fixed:,}."


def changes(trial: CutoffTrial, edited: bool, palette: Palette) -> Text:
    """How many past decisions the tried settings would change, and how."""
    changed, past = trial.changes.total(), counted(trial.scores.total(), "past decision")
    if not edited:
        advice = f"Press e and change a value to see what it would do to {past}."
        drift = f" The saved values already change {changed:,}." if changed else ""
        return Text(advice + drift, palette.muted)
    lines = [Text(f"{changed:,} of {trial.scores.total():,} would change", "bold")]
    if trial.better or trial.worse:
        lines.append(Text(f"Labelled: {trial.better:,} better, {trial.worse:,} worse", palette.muted))
    for (was, would), count in trial.changes.most_common():
        lines.append(
            Text.assemble(f"{count:6,}  ", verdict_cell(was, palette), " → ", verdict_cell(would, palette))
        )
    return Text("\n").join(lines)
