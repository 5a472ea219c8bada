import click

from mailsort.cli.context import Context
from mailsort.views.output import emit_json, json_option, notice
from mailsort.views.records import local_time, message_fields, message_line

_SCREENFUL = 20


@click.command()
@click.option(
    "--limit",
    type=click.IntRange(0, 10**12),
    metavar="N",
    help=f"At most N messages.  [default: {_SCREENFUL}, or all with --json]",
)
@json_option
@click.pass_obj
def log(context: Context, limit: int | None, as_json: bool) -> None:
    """List the known messages, newest first.

    \b
    Example:
      mailsort log --limit 50
    """
    with context.open_store() as store:
        if as_json:
            for known in store.messages.newest(limit):
                emit_json(message_fields(known))
            return
        shown = list(store.messages.newest(_SCREENFUL if limit is None else limit))
    if not shown:
        notice("No messages to show. They appear once `mailsort run` or `mailsort train` has seen some.")
        return
    click.echo(f"{'id':>6}  {'time':16}  verdict  score  {'reason':15}  label  message")
    for known in shown:
        score = "-" if known.score is None else f"{known.score:.3f}"
        click.echo(
            f"{known.id:6}  {local_time(known.at)}  {known.verdict or '-':7}  {score:5}  "
            f"{known.reason or '-':15}  {known.label or '-':5}  {message_line(known)}"
        )
