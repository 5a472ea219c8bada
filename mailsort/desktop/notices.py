"""Desktop notices, through the program that each platform has for them."""

import html
import logging
import os
import subprocess
import sys
import threading

from mailsort.desktop.programs import NO_WINDOW
from mailsort.text import printable

TIME_LIMIT = 15
MAX_LENGTH = 250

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


def notify(title: str, body: str) -> None:
    """Show a notice if the desktop can. It returns at once and never raises."""
    command, variables = notice_command(sys.platform, title, body)
    try:
        process = subprocess.Popen(
            command,
            env=os.environ | variables,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            creationflags=NO_WINDOW,
        )
    except (OSError, ValueError) as error:
        log.warning("Cannot show a desktop notice (%s); install %s or turn notify off.", error, command[0])
        return
    threading.Thread(target=_reap, args=[process], daemon=True).start()


def notice_command(platform: str, title: str, body: str) -> tuple[list[str], dict[str, str]]:
    """The command for a `sys.platform`, and the environment variables that it reads."""
    title, body = printable(title)[:MAX_LENGTH], printable(body)[:MAX_LENGTH]
    if platform == "darwin":
        script = [word for line in _APPLESCRIPT for word in ("-e", line)]
        return ["osascript", *script, "--", title, body], {}
    if platform == "win32":
        command = ["powershell", "-NoProfile", "-NonInteractive", "-Command", _POWERSHELL]
        return command, {"MAILSORT_TITLE": title, "MAILSORT_BODY": body}
    # notify-send expands backslashes in the body, and the notification server reads it as markup.
    body = html.escape(body, quote=False).replace("\\", "\\\\")
    return ["notify-send", "--app-name=mailsort", "--", title, body], {}


def _reap(process: "subprocess.Popen[bytes]") -> None:
    try:
        process.wait(TIME_LIMIT)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
