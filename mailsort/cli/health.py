import click

from mailsort.cli.context import Context
from mailsort.text import printable
from mailsort.views.output import emit_json, json_option


@click.command()
@json_option
@click.pass_obj
def health(context: Context, as_json: bool) -> None:
    """Exit 0 only while the mail is being looked after.

    It exits 1, with the cause in one line, if the agent is not running, if an account has an error, or if
    one has not been reached for three times its poll_seconds plus 90 seconds. A pause, a first run and an
    alarm about the learning do not fail it, since a restart would cure none of them.

    \b
    Example:
      mailsort health
    """
    from mailsort.services.liveness import probe
    from mailsort.views.liveness import health_line

    found = probe(context.settings)
    if as_json:
        emit_json({"healthy": found.fault is None, "fault": found.fault, "message": health_line(found)})
    else:
        click.echo(printable(health_line(found)))
    click.get_current_context().exit(1 if found.fault else 0)
