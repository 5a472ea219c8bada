"""The `mailsort` command: finds the subcommand, and turns any failure into one line and an exit code."""

import gc
import importlib
import io
import os
import sys
from pathlib import Path

import click

from mailsort.cli.context import Context
from mailsort.errors import MailsortError
from mailsort.views.output import notice

# Each command lives in the module of its name.
COMMANDS = {
    "Start": ("demo", "setup", "login", "accounts", "run", "service"),
    "Look": ("tui", "status", "health", "log", "report", "explain", "classify"),
    "Steer": ("rules", "senders", "train", "undo", "pause", "resume", "forget"),
    "Tidy": ("cleanup", "unsubscribe"),
    "Maintain": ("doctor", "check", "backup", "restore", "completion"),
    "Measure": ("evaluate", "compare", "tune", "simulate", "experiment"),
}


class LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for names in COMMANDS.values() for name in names]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = getattr(importlib.import_module(f"mailsort.cli.{cmd_name}"), cmd_name)
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, names = args[0], self.list_commands(ctx)
        if name not in names and not ctx.resilient_parsing:
            from difflib import get_close_matches

            if name == "help":
                command = self.get_command(ctx, args[1]) if args[1:] else None
                click.echo((click.Context(command, ctx, args[1]) if command else ctx).get_help())
                ctx.exit()
            if close := get_close_matches(name, names, 1):
                ctx.fail(f"No such command '{name}'. Did you mean `mailsort {close[0]}`?")
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, names in COMMANDS.items():
            commands = {name.ljust(10): self.get_command(ctx, name) for name in names}
            with formatter.section(heading):
                formatter.write_dl([(name, c.get_short_help_str(64)) for name, c in commands.items() if c])


@click.group(cls=LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--config",
    "config_path",
    type=click.Path(dir_okay=False, path_type=Path),
    help="The config file, if it is not in the usual place.",
)
@click.version_option(package_name="mailsort", message="%(prog)s %(version)s")
@click.pass_context
def mailsort(ctx: click.Context, config_path: Path | None) -> None:
    """Sort your IMAP mail into Inbox, Unsure and Spam, and learn from what you drag.

    New here? Try `mailsort demo`, then `mailsort setup`.
    """
    ctx.obj = Context(config_path)


def main() -> None:
    # Nothing here multiplies matrices, and starting OpenBLAS's threads slows every start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # At the usual threshold, the collector walks the libraries again and again while they load.
    gc.set_threshold(20_000)
    # Windows starts the service with no console, and so with no streams.
    sys.stdout, sys.stderr = sys.stdout or io.StringIO(), sys.stderr or io.StringIO()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a subject may hold what the terminal's encoding cannot
    exit_code = _flushed(_run())
    gc.freeze()  # spares a last walk over memory that is about to go
    sys.exit(exit_code)


def _flushed(exit_code: int) -> int:
    """Python would report a failure of its own last flush with a traceback."""
    try:
        sys.stdout.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not exit_code and not isinstance(error, BrokenPipeError):
            return _fail(f"The output could not be written: {error.strerror}.", 1)
    return exit_code


def _run() -> int:
    try:
        return int(mailsort.main(prog_name="mailsort", standalone_mode=False) or 0)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return error.exit_code
    except click.UsageError as error:
        hint = f" See `{error.ctx.command_path} --help`." if error.ctx else ""
        fault = " ".join(error.format_message().split())
        return _fail(fault + "." * (not fault.endswith((".", "?", "?)"))) + hint, error.exit_code)
    except click.ClickException as error:
        return _fail(error.format_message(), error.exit_code)
    except (click.Abort, KeyboardInterrupt):
        return 130
    except SystemExit as stop:
        return int(stop.code or 0)
    except MailsortError as error:
        return _fail(str(error), error.exit_code)
    except OSError as error:
        return _fail(f"{error.filename or 'A system call failed'}: {error.strerror or error}.", 1)


def _fail(message: str, exit_code: int) -> int:
    notice(f"mailsort: {message}")
    return exit_code
