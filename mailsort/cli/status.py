from dataclasses import asdict
from typing import TYPE_CHECKING

import click

from mailsort.cli.context import Context
from mailsort.views.output import emit_json, json_option, json_time, say

if TYPE_CHECKING:
    from mailsort.learning.large_drag import LargeDrag
    from mailsort.services.health import Health
    from mailsort.services.liveness import AccountHealth
    from mailsort.settings.schema import Settings


@click.command()
@json_option
@click.pass_obj
def status(context: Context, as_json: bool) -> None:
    """Say whether it is working, and what needs you.

    \b
    Example:
      mailsort status --json
    """
    from mailsort.services.activity import recent_activity
    from mailsort.services.health import health
    from mailsort.views.health import headline, status_rows

    settings = context.settings
    with context.open_store() as store:
        now, recent = health(store, settings), recent_activity(store)
    if as_json:
        emit_json(_fields(now, settings))
        return
    say(headline(now), bold=True)
    click.echo()
    for heading, text in status_rows(now, recent, settings):
        say(text, f"{heading:13}")


def _fields(now: "Health", settings: "Settings") -> dict[str, object]:
    from mailsort.views.floods import flood_fields

    return {
        "config": str(settings.path),
        "database": str(settings.database),
        "method": settings.scoring.method,
        "agent_running": now.agent_running,
        "paused": now.paused,
        "ready": now.ready,
        "labels": {"ham": now.ham_labels, "spam": now.spam_labels},
        "accounts": [_account_fields(account) for account in now.accounts],
        "healthy": now.agent.fault is None,
        "in_unsure": now.waiting.in_unsure,
        "questions": now.waiting.questions,
        "good_in_spam": now.waiting.good_in_spam,
        "filing_stopped": [asdict(folder) for folder in now.waiting.stopped_folders],
        "starter": now.starter,
        "alarm": now.alarm and asdict(now.alarm) | {"since": json_time(now.alarm.since)},
        "large_drag": now.large_drag and _drag_fields(now.large_drag),
        "flood": now.flood and flood_fields(now.flood),
        "removed_accounts": [account.name for account in now.removed_accounts],
    }


def _drag_fields(drag: "LargeDrag") -> dict[str, object]:
    return {"label": drag.label, "messages": len(drag.messages), "at": json_time(drag.ended_at)}


def _account_fields(account: "AccountHealth") -> dict[str, object]:
    return {
        "name": account.state.name,
        "connected": account.connected,
        "first_run_done": account.first_run_left == 0,
        "last_cycle": json_time(account.state.last_cycle_at),
        "last_error": account.problem,
        "moves_waiting": account.moves_waiting,
        "reached_lately": account.reached_lately,
    }
