"""Notices: on the desktop, through the program that each platform has for them, or by `notify_command`."""

import html
import logging
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from mailsort.desktop.programs import NO_WINDOW, expand_home
from mailsort.settings.schema import Settings
from mailsort.text import printable

TIME_LIMIT = 30.0
MAX_DESKTOP_LENGTH = 250
# In UTF-8 this fits the smallest pipe, so a command that reads nothing holds nobody up.
MAX_LENGTH = 1000

# The scripts are fixed, and the text reaches them as data.
_APPLESCRIPT = ("on run argv", "display notification (item 2 of argv) with title (item 1 of argv)", "end run")
_POWERSHELL = (
    "Add-Type -AssemblyName System.Windows.Forms, System.Drawing; "
    "$icon = New-Object System.Windows.Forms.NotifyIcon; "
    "$icon.Icon = [System.Drawing.SystemIcons]::Information; $icon.Visible = $true; "
    "$icon.ShowBalloonTip(5000, $env:MAILSORT_TITLE, $env:MAILSORT_BODY, 'Info'); "
    "Start-Sleep 6; $icon.Dispose()"
)

log = logging.getLogger(__name__)


def announce(settings: Settings, kind: str, title: str, text: str) -> None:
    """Tell the person in each way that they asked for. It returns at once and never raises.

    `kind` is a word that their command can filter on; docs/running.md lists them.
    """
    if settings.notify:
        notify(title, text)
    if settings.notify_command:
        title, text = printable(title)[:MAX_LENGTH], printable(text)[:MAX_LENGTH]
        notice = {"MAILSORT_NOTICE_KIND": kind, "MAILSORT_NOTICE_TITLE": title, "MAILSORT_NOTICE_TEXT": text}
        command = [expand_home(word) for word in settings.notify_command]
        _start("The notify_command", command, notice, f"{title}: {text}"[:MAX_LENGTH] + "\n")


def silenced(settings: Settings) -> Settings:
    """The settings with every notice off, for a dry run."""
    return replace(settings, notify=False, notify_command=())


def notify(title: str, body: str) -> None:
    """Show a notice if the desktop can."""
    _start("The program for desktop notices", *notice_command(sys.platform, title, body))


def notice_command(platform: str, title: str, body: str) -> tuple[list[str], dict[str, str]]:
    """The command for a `sys.platform`, and the environment variables that it reads."""
    title, body = printable(title)[:MAX_DESKTOP_LENGTH], printable(body)[:MAX_DESKTOP_LENGTH]
    if platform == "darwin":
        script = [word for line in _APPLESCRIPT for word in ("-e", line)]
        return ["osascript", *script, "--", title, body], {}
    if platform == "win32":
        command = ["powershell", "-NoProfile", "-NonInteractive", "-Command", _POWERSHELL]
        return command, {"MAILSORT_TITLE": title, "MAILSORT_BODY": body}
    # notify-send expands backslashes in the body, and the notification server reads it as markup.
    body = html.escape(body, quote=False).replace("\\", "\\\\")
    return ["notify-send", "--app-name=mailsort", "--", title, body], {}


def _start(subject: str, command: Sequence[str], variables: dict[str, str], given: str = "") -> None:
    # Only the program is named, and its output is dropped: its arguments may hold a secret.
    subject = f'{subject} ("{command[0].split()[0]}")'
    try:
        process = subprocess.Popen(
            command,
            env=os.environ | variables,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            creationflags=NO_WINDOW,
            start_new_session=True,
        )
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or type(error).__name__
        log.warning("%s cannot be started (%s); install it, or give its full path.", subject, reason)
        return
    assert process.stdin
    with suppress(OSError), process.stdin:
        process.stdin.write(given.encode("utf-8", "replace"))
    threading.Thread(target=_reap, args=[subject, process], daemon=True).start()


def _reap(subject: str, process: "subprocess.Popen[bytes]") -> None:
    try:
        if status := process.wait(TIME_LIMIT):
            log.warning("%s failed with status %d; run it yourself to see why.", subject, status)
    except subprocess.TimeoutExpired:
        if sys.platform != "win32":
            with suppress(OSError):  # with whatever a script has started
                os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        process.wait()
        log.warning("%s was stopped after %g seconds.", subject, TIME_LIMIT)
