"""Whether it is working, and what the person must do, in plain sentences."""

from collections.abc import Iterator

from mailsort.services.activity import USUAL_DAYS, Activity
from mailsort.services.health import AccountHealth, AgentHealth, Fault, Health
from mailsort.settings.schema import Settings
from mailsort.text import counted
from mailsort.views.wording import activity_summary, ago, listed

_FAULTS = {
    Fault.NO_ACCOUNT: "Not set up: add your account with `mailsort setup`.",
    Fault.NOT_RUNNING: "Not sorting: the agent is not running. Start it with `mailsort run`.",
    Fault.OLDER_AGENT: "Not known: the running agent is an older mailsort. Start it again.",
}


def health_line(agent: AgentHealth) -> str:
    if agent.fault is Fault.ERROR:
        return " ".join(
            f"Trouble with {a.state.name}: {(a.problem or '').rstrip('.')}." for a in agent.at_fault
        )
    if agent.fault is Fault.NOT_REACHED:
        return f"Not sorting: {listed([_unreached(account) for account in agent.at_fault])}."
    if agent.fault:
        return _FAULTS[agent.fault]
    if reading := [account for account in agent.accounts if account.first_run_left != 0]:
        left = sum(account.first_run_left or 0 for account in reading)
        return "Working: learning from your mail" + (
            f", with {counted(left, 'message')} to read." if left else "."
        )
    if agent.paused:
        return "Paused: new mail stays in the Inbox until `mailsort resume`."
    return f"Working: watching {listed([account.state.name for account in agent.accounts])}."


def _unreached(account: AccountHealth) -> str:
    name, at = account.state.name, account.state.last_cycle_at
    return f"{name} was last reached {ago(at)}" if at else f"{name} has not been reached yet"


def headline(health: Health) -> str:
    """Is it working, and must I do anything?"""
    line = health_line(health.agent)
    if health.agent.fault or health.paused or any(a.first_run_left != 0 for a in health.accounts):
        return line
    if not health.ready:
        return f"Still learning, so nothing is moved. It needs {labels_needed(health)}."
    if waiting := waiting_for_you(health):
        return f"{line} For you to look at: {waiting}."
    return f"{line} Nothing needs you."


def waiting_for_you(health: Health) -> str:
    parts = [f"{health.in_unsure:,} in Unsure"] if health.in_unsure else []
    parts += [counted(health.questions, "question")] if health.questions else []
    return listed(parts)


def labels_needed(health: Health) -> str:
    """What must be learned before anything is moved. Empty once it is ready."""
    spam, ham = health.min_labels - health.spam_labels, health.min_labels - health.ham_labels
    wants = [f"{spam} more spam (drag some to Spam)"] if spam > 0 else []
    wants += [f"{ham} more good (read, answer or file some mail)"] if ham > 0 else []
    return "" if health.ready else listed(wants)


def account_summary(account: AccountHealth) -> str:
    if account.first_run_left is None and not (account.problem or account.connected):
        return "not started"
    if account.first_run_left and account.connected:
        return f"learning, {account.first_run_left:,} to read"
    return "connected" if account.connected else "not connected"


def account_facts(account: AccountHealth) -> str:
    facts = [account_summary(account)]
    if account.state.last_cycle_at:
        facts.append(f"last checked {ago(account.state.last_cycle_at)}")
    if account.moves_waiting:
        facts.append(f"{counted(account.moves_waiting, 'move')} waiting")
    return ", ".join(facts)


def learned(health: Health) -> str:
    return f"{counted(health.ham_labels, 'good message')} and {health.spam_labels:,} spam, since the start"


def status_rows(health: Health, recent: Activity, settings: Settings) -> Iterator[tuple[str, str]]:
    """What `status` lists under its headline."""
    start = "`mailsort run` or `mailsort service install`" if health.accounts else "`mailsort setup`"
    yield "Agent", "running" if health.agent_running else f"not running; start it with {start}"
    if health.paused:
        yield "Sorting", "paused; go on with `mailsort resume`"
    elif not health.ready:
        yield "Sorting", f"still learning; needs {labels_needed(health)}"
    for account in health.accounts:
        yield "Account", f"{account.state.name}: {account_facts(account)}"
        if account.problem:
            yield "", account.problem
    yield f"Last {USUAL_DAYS} days", activity_summary(recent)
    if waiting := waiting_for_you(health):
        yield "For you", f"{waiting}; see Review in `mailsort tui`"
    yield "Learned", learned(health)
    yield "Method", settings.scoring.method
    yield "Config", f"{settings.path}{'' if settings.path.exists() else ' (no such file)'}"
    yield "Database", str(settings.database)
