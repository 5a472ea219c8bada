"""The one line of `mailsort health`."""

from mailsort.services.liveness import AccountHealth, AgentHealth, Fault
from mailsort.text import counted
from mailsort.views.wording import ago, listed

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
