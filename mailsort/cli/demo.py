import logging
import signal
import sys

import click

from mailsort.views.output import console


@click.command()
def demo() -> None:
    """Watch mailsort sort invented mail, with no account.

    It runs the real agent against an IMAP server on this machine, and then opens the TUI while mail keeps
    arriving. With no terminal it only prints what happened. Your own config and data are not touched.

    \b
    Example:
      mailsort demo
    """
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: sys.exit(130))
    logging.disable()  # a line from the agent or the server would land on top of the TUI
    on_terminal = sys.stdin is not None and sys.stdin.isatty() and sys.stdout.isatty()

    from mailsort.demo.narration import narrate
    from mailsort.demo.stage import set_stage

    with set_stage() as stage:
        narrate(stage, screen := console())
        if not on_terminal:
            return
        with stage.live():
            from mailsort_tui.app import MailsortApp

            screen.print("Press Enter to look around, while mail keeps arriving. ", style="bold", end="")
            if sys.stdin.readline():
                app = MailsortApp(stage.settings)
                app.run()
                if app.return_code:
                    sys.exit(app.return_code)
    screen.print("\nThe demo has left nothing behind. For your own mail, run `mailsort setup`.")
