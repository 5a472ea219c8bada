"""`mailsort doctor`."""

from dataclasses import asdict

import click

from mailsort.cli.context import Context
from mailsort.text import printable
from mailsort.views.output import console, emit_json, json_option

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
    from rich.table import Table
    from rich.text import Text

    from mailsort.setup.doctor import examine

    context: Context = ctx.obj
    terminal, exit_code, account = console(), 0, None
    for finding in examine(context.config_path):
        exit_code = exit_code or finding.exit_code
        if as_json:
            emit_json({key: value for key, value in asdict(finding).items() if key != "exit_code"})
            continue
        if account != (account := finding.account):
            terminal.print(f"\nAccount {printable(account)}" if account else "", style="bold")
        # A row at a time, so that a slow server shows where the wait is.
        row = Table.grid()
        row.add_column(width=9)
        row.add_column(width=14)
        row.add_column(overflow="fold")
        words = Text(printable(finding.detail))
        if finding.remedy:
            words.append(f" {printable(finding.remedy)}", style="bold")
        row.add_row(Text(finding.status, _COLOURS[finding.status]), finding.check, words)
        if terminal.is_terminal:
            terminal.print(row)
        else:
            click.echo(f"{finding.status:9}{finding.check:14}{words.plain}")
    ctx.exit(exit_code)
