from typing import TYPE_CHECKING

import click

from mailsort.cli.context import Context
from mailsort.text import counted, printable
from mailsort.views.output import emit_json, json_option, json_time
from mailsort.views.records import local_time

if TYPE_CHECKING:
    from mailsort.services.health import AccountHealth, Health


@click.command()
@json_option
@click.pass_obj
def status(context: Context, as_json: bool) -> None:
    """Show how the agent, the accounts and the learning stand.

    \b
    Example:
      mailsort status --json
    """
    from mailsort.services.health import health

    settings = context.settings
    with context.open_store() as store:
        now = health(store, settings)
    if as_json:
        emit_json(
            {
                "config": str(settings.path),
                "database": str(settings.database),
                "method": settings.scoring.method,
                "agent_running": now.agent_running,
                "paused": now.paused,
                "ready": now.still_needed is None,
                "labels": {"ham": now.ham_labels, "spam": now.spam_labels},
                "accounts": [_account_fields(account) for account in now.accounts],
            }
        )
        return
    rows = [
        *_rows(now),
        ("Method", settings.scoring.method),
        ("Config", f"{settings.path}{'' if settings.path.exists() else ' (not there yet)'}"),
        ("Database", str(settings.database)),
    ]
    for heading, text in rows:
        click.echo(printable(f"{heading:10}{text}"))


def _rows(now: "Health") -> list[tuple[str, str]]:
    start = "`mailsort run` or `mailsort service install`" if now.accounts else "`mailsort setup`"
    rows = [("Agent", "running" if now.agent_running else f"not running; start it with {start}")]
    if now.paused:
        rows.append(("Sorting", "paused; go on with `mailsort resume`"))
    elif now.still_needed:
        rows.append(("Sorting", f"still learning; needs {now.still_needed}"))
    rows.append(("Labels", f"{now.ham_labels:,} ham, {now.spam_labels:,} spam"))
    for account in now.accounts:
        facts = [account.summary]
        if account.state.last_cycle_at:
            facts.append(f"last cycle {local_time(account.state.last_cycle_at)}")
        if account.moves_waiting:
            facts.append(f"{counted(account.moves_waiting, 'move')} waiting")
        rows.append(("Account", f"{account.state.name}: {', '.join(facts)}"))
        if account.problem:
            rows.append(("", account.problem))
    return rows


def _account_fields(account: "AccountHealth") -> dict[str, object]:
    return {
        "name": account.state.name,
        "connected": account.connected,
        "first_run_done": account.first_run_left == 0,
        "last_cycle": json_time(account.state.last_cycle_at),
        "last_error": account.problem,
        "moves_waiting": account.moves_waiting,
    }
