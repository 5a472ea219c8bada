"""`mailsort service`."""

import click

from mailsort.cli.context import Context
from mailsort.errors import ConfigError
from mailsort.text import printable
from mailsort.views.output import emit_json, json_option, notice


@click.group()
def service() -> None:
    """Keep the agent running in the background.

    It is a systemd user unit, a launchd agent or a Windows logon task, and needs no root.

    \b
    Example:
      mailsort service install
    """


@service.command()
@click.option("--print", "print_only", is_flag=True, help="Print the service file and install nothing.")
@click.pass_obj
def install(context: Context, print_only: bool) -> None:
    """Start the agent now and at each login, or restart it.

    \b
    Example:
      mailsort --config ~/mail.toml service install --print
    """
    from mailsort.desktop.service import user_service

    settings, background = context.settings, user_service()
    if print_only:
        click.echo(background.definition(settings.path), nl=False)
        return
    if not settings.accounts:
        raise ConfigError("There is no account for the agent to sort; run `mailsort setup` first.")
    background.install(settings.path)
    notice("mailsort is running in the background, and starts at each login.")
    notice(f"File: {background.file}")
    notice(f"Log:  {background.log}")


@service.command()
def start() -> None:
    """Start the installed service, if it is not running.

    \b
    Example:
      mailsort service start
    """
    from mailsort.desktop.service import user_service

    background = user_service()
    background.start()
    notice("mailsort is running in the background.")


@service.command()
def stop() -> None:
    """Stop the agent, and keep the service installed.

    \b
    Example:
      mailsort service stop
    """
    from mailsort.desktop.service import user_service

    background = user_service()
    background.stop()
    notice(f"mailsort is stopped until {background.stopped_until}.")


@service.command()
def restart() -> None:
    """Stop the agent and start it again, as after an upgrade.

    \b
    Example:
      mailsort service restart
    """
    from mailsort.desktop.service import user_service

    background = user_service()
    background.stop()
    background.start()
    notice("mailsort is running in the background again.")


@service.command()
def uninstall() -> None:
    """Stop the agent and remove the service. The config and the database stay.

    \b
    Example:
      mailsort service uninstall
    """
    from mailsort.desktop.service import user_service

    background = user_service()
    notice(
        f"mailsort no longer runs in the background. Removed {background.file}."
        if background.uninstall()
        else "The service is not installed."
    )


@service.command()
@json_option
@click.pass_context
def status(ctx: click.Context, as_json: bool) -> None:
    """Say whether the service is running. Exits 0 only if it is.

    \b
    Example:
      mailsort service status --json
    """
    from mailsort.desktop.service import ServiceState, user_service

    background = user_service()
    state = background.state()
    if as_json:
        file = str(background.file)
        emit_json({"state": state, "manager": background.manager, "file": file, "log": background.log})
    else:
        click.echo(" ".join(filter(None, background.describe(state))))
        if state is not ServiceState.NOT_INSTALLED:
            click.echo(f"File: {printable(str(background.file))}\nLog:  {printable(background.log)}")
    ctx.exit(0 if state is ServiceState.RUNNING else 1)
