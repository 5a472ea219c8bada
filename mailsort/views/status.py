"""How things stand, in words: the agent, the accounts, and what to do next."""

from rich.console import Group, RenderableType
from rich.style import Style
from rich.table import Table
from rich.text import Text

from mailsort.services.cutoffs import CutoffTrial
from mailsort.services.health import AccountHealth, Health
from mailsort.services.workspace import WorkspaceStatus
from mailsort.text import counted, printable
from mailsort.views.cells import long_time, mail_text, verdict_cell
from mailsort.views.palette import Palette


def status_line(status: WorkspaceStatus, palette: Palette) -> Text:
    """One line, with what matters most at the front."""
    health = status.health
    if status.config_problem:
        return Text(printable(status.config_problem), palette.spam)
    facts = [
        Text("● Agent running", palette.ham)
        if health.agent_running
        else Text("○ Agent not running", palette.unsure)
    ]
    if moves := sum(account.moves_waiting for account in health.accounts):
        hint = "" if health.agent_running else " for `mailsort run`"
        facts.append(Text(f"{counted(moves, 'move')} waiting{hint}", palette.unsure))
    if health.paused:
        facts.append(Text("paused", palette.unsure))
    if troubled := [account.state.name for account in health.accounts if account.problem]:
        facts.append(mail_text(f"trouble with {', '.join(troubled)}", palette.spam))
    if health.still_needed:
        facts.append(Text("still learning", palette.unsure))
    if status.in_unsure:
        facts.append(Text(f"{status.in_unsure:,} in Unsure"))
    facts.append(Text(f"{counted(health.ham_labels + health.spam_labels, 'label')}"))
    return Text(" · ", no_wrap=True, overflow="ellipsis", style=palette.muted).join(facts)


def next_step(status: WorkspaceStatus) -> str:
    """A heading and advice, for when there are no decisions."""
    health = status.health
    if not health.accounts:
        advice = "Add your account with `mailsort setup`,\nor look around first with `mailsort demo`."
    elif not health.agent_running:
        advice = "Start the agent with `mailsort run`,\nor keep it running with `mailsort service install`."
    elif health.still_needed:
        advice = f"The agent is still learning. It needs {health.still_needed}."
    else:
        advice = "The agent is watching. New mail appears here as it arrives."
    return f"No decisions yet\n{advice}"


def accounts(health: Health, palette: Palette) -> RenderableType:
    if not health.accounts:
        return Text("None yet; add one with `mailsort setup`.", palette.muted)
    grid = Table.grid(padding=(0, 2))
    for account in health.accounts:
        style = palette.spam if account.problem else palette.ham if account.connected else palette.unsure
        name = mail_text(account.state.name, Style(bold=True))
        grid.add_row(
            Text.assemble(("● " if account.connected else "○ ", style), name), _state(account, palette)
        )
    notes = ["Sorting is paused; go on with `mailsort resume`."] if health.paused else []
    notes += [f"Still learning: it needs {health.still_needed}."] if health.still_needed else []
    return Group(grid, *(Text(note, palette.unsure) for note in notes))


def _state(account: AccountHealth, palette: Palette) -> Text:
    state, facts = account.state, [Text(account.summary)]
    if state.last_cycle_at:
        facts.append(Text(f"last cycle {long_time(state.last_cycle_at)}", palette.muted))
    if account.moves_waiting:
        facts.append(Text(f"{counted(account.moves_waiting, 'move')} waiting", palette.unsure))
    if account.problem:
        when = f"{long_time(state.last_error_at)}: " if state.last_error_at else ""
        facts.append(Text(when + printable(account.problem), palette.spam))
    return Text(" · ").join(facts)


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
