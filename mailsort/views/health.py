"""Whether it is working, and what the person must do, in plain sentences."""

import shlex
from collections.abc import Iterator
from datetime import datetime

from mailsort.learning.alarm import Alarm, AlarmKind, Cause
from mailsort.services.activity import USUAL_DAYS, Activity
from mailsort.services.health import Health
from mailsort.services.liveness import AccountHealth
from mailsort.settings.schema import Settings
from mailsort.settings.scoring import Scoring
from mailsort.text import counted
from mailsort.views.floods import flood_headline, flood_rows
from mailsort.views.large_drag import OFFER, what_was_learned
from mailsort.views.liveness import health_line
from mailsort.views.records import local_time
from mailsort.views.wording import activity_summary, ago, for_you, listed, waiting_parts

_WORSE = {
    AlarmKind.CATCHES_COLLAPSED: "only {count:,} of the last {total:,} spam were caught",
    AlarmKind.UNSURE_CLIMBING: "{count:,} of the last {total:,} messages were unsure",
}
_CAUSES = {
    Cause.SPAM_KEPT: "Most likely spam is being read and left, or filed. Drag it to Spam instead.",
    Cause.HAM_JUNKED: "Most likely something puts good mail in Spam. Drag it out.",
    Cause.CORRECTIONS: "Most likely some messages were dragged or marked by a slip.",
    Cause.NEW_MAIL: "Most likely a new kind of mail is arriving. Drag some of it to where it belongs.",
}


def headline(health: Health) -> str:
    """Is it working, and must I do anything?"""
    line = health_line(health.agent)
    if health.flood and health.flood.needs_a_look:
        return flood_headline(health.flood) + (f" {line}" if health.agent.fault else "")
    if health.agent.fault or health.paused or any(a.first_run_left != 0 for a in health.accounts):
        return line
    if health.alarm:
        return symptom(health.alarm)
    if not health.ready:
        return f"Still learning, so nothing is moved. It needs {labels_needed(health)}."
    return f"Working. {for_you(waiting_parts(health.waiting))}"


def symptom(alarm: Alarm) -> str:
    if alarm.kind in _WORSE:
        return f"Sorting has got worse: {_WORSE[alarm.kind].format(count=alarm.count, total=alarm.total)}."
    if alarm.cause is Cause.SPAM_KEPT:
        return f"{alarm.count:,} messages that you kept lately look like spam."
    return f"{alarm.count:,} messages that landed in Spam lately look like good mail."


def cause(alarm: Alarm) -> str:
    return _CAUSES[alarm.cause]


def lessons(alarm: Alarm) -> str:
    return f"the {counted(alarm.lessons, 'lesson')} since {local_time(alarm.since)}"


def _cure(alarm: Alarm) -> str:
    since = datetime.fromtimestamp(int(alarm.since)).isoformat()
    stated = " --stated" if alarm.cause is Cause.CORRECTIONS else ""
    return f"`mailsort undo --lessons{stated} --since {since}` takes back {counted(alarm.lessons, 'lesson')}."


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
    return f"{counted(health.ham_labels, 'good message')} and {health.spam_labels:,} spam in all"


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
    for left in health.removed_accounts:
        yield (
            "Old account",
            f"{left.name} is not in the config, but the text of {counted(left.messages, 'message')} is kept",
        )
        yield "", f"`mailsort accounts remove {shlex.quote(left.name)} --purge` erases it"
    if health.flood:
        yield from flood_rows(health.flood)
    if alarm := health.alarm:
        yield "Alarm", symptom(alarm)
        yield "", cause(alarm)
        if alarm.lessons:
            yield "", _cure(alarm)
    if health.large_drag:
        yield "Large drag", what_was_learned(health.large_drag)
        yield "", f"If you did not mean that, `mailsort undo --drag` {OFFER}"
    yield f"Last {USUAL_DAYS} days", activity_summary(recent)
    if waiting := listed(waiting_parts(health.waiting)):
        yield "For you", waiting
        yield "", "see Review in `mailsort tui`, or `mailsort report`"
    yield "Learned from", learned(health)
    if health.starter:
        yield "", "other people's mail (the starter) fills the gaps"
    if settings.scoring.method != Scoring.method:
        yield "Method", f"{settings.scoring.method}, as the config asks"
    yield "Config", f"{settings.path}{'' if settings.path.exists() else ' (no such file)'}"
    yield "Database", str(settings.database)
