"""`mailsort doctor`."""

from contextlib import nullcontext

import click

from mailsort.cli.context import Context
from mailsort.text import printable
from mailsort.views.output import console, emit_json, json_option, say

_JSON_FIELDS = ("check", "status", "detail", "remedy", "account")
_COLOURS = {"ok": "green", "warning": "yellow", "failed": "bold red", "skipped": "dim"}


@click.command()
@json_option
@click.pass_context
def doctor(ctx: click.Context, as_json: bool) -> None:
    """Check the whole set-up, and say how to mend what is wrong.

    It looks at the config, each account's secret, TLS, sign-in, capabilities and folders, the database,
    the state of learning and the service. It moves no mail. A warning still exits 0.

    \b
    Example:
      mailsort doctor --json
    """
    from rich.table import Column, Table
    from rich.text import Text

    from mailsort.setup.doctor import conclusion, examine

    context: Context = ctx.obj
    terminal, waiting = console(), console(stderr=True)
    with waiting.status("Checking ...") if waiting.is_terminal else nullcontext():
        findings = list(examine(context.load_settings))
    if not as_json:
        say(conclusion(findings), bold=True)
        click.echo()
    account = None
    for finding in findings:
        if as_json:
            emit_json({key: getattr(finding, key) for key in _JSON_FIELDS})
            continue
        if account != (account := finding.account):
            terminal.print(f"\nAccount {printable(account)}" if account else "", style="bold")
        words = Text(printable(finding.detail))
        if finding.remedy:
            words.append(f" {printable(finding.remedy)}", style="bold")
        if terminal.is_terminal:
            row = Table.grid(Column(width=9), Column(width=14), Column(overflow="fold"))
            row.add_row(Text(finding.status, _COLOURS[finding.status]), finding.check, words)
            terminal.print(row)
        else:
            click.echo(f"{finding.status:9}{finding.check:14}{words.plain}")
    ctx.exit(next((finding.exit_code for finding in findings if finding.exit_code), 0))
