"""Secrets in the system keyring.

Each request runs in a short-lived process. A locked keyring can block for good, and the library remembers
a missing one; a process can be ended, and the next one looks afresh. Secrets travel through its pipes.
"""

import json
import os
import subprocess
import sys
from typing import Literal

from mailsort.desktop.programs import first_line
from mailsort.errors import SecretUnavailableError
from mailsort.settings.schema import Account

Kind = Literal["password", "oauth"]

TIME_LIMIT = 30.0


class NoKeyringError(SecretUnavailableError):
    """The keyring itself is missing, locked or broken."""

    def __init__(self, problem: str, alternative: str) -> None:
        super().__init__(f"{problem}, or {alternative}.")
        self.problem = problem


def require_keyring(account: Account, kind: Kind) -> None:
    """Raises NoKeyringError unless a secret could be stored, so that nobody is asked for one in vain."""
    _ask("probe", account, kind)


def read_secret(account: Account, kind: Kind) -> str | None:
    return _ask("read", account, kind)


def store_secret(account: Account, kind: Kind, secret: str) -> None:
    _ask("store", account, kind, secret)


def remove_secret(account: Account, kind: Kind) -> None:
    _ask("remove", account, kind)


def _ask(action: str, account: Account, kind: Kind, secret: str = "") -> str | None:
    # The host is part of the name, so that a changed host is never sent another server's secret.
    reply = _exchange(action, f"{kind}:{account.username}@{account.host}", secret)
    if "problem" in reply:
        table = f"[accounts.{account.name}{'.oauth' if kind == 'oauth' else ''}]"
        keys = "token_file" if kind == "oauth" else "password_file or password_command"
        variable = " (or MAILSORT_PASSWORD_FILE)" if "MAILSORT_HOST" in os.environ and kind != "oauth" else ""
        raise NoKeyringError(reply["problem"], f"set {keys} under {table}{variable}")
    return reply.get("secret")


def _exchange(action: str, entry: str, secret: str) -> dict[str, str]:
    request = {"action": action, "entry": entry, "secret": secret, "seconds": TIME_LIMIT + 5}
    command = [sys.executable, "-P", "-m", "mailsort.desktop.keyring_process"]
    try:
        return dict(json.loads(first_line(command, TIME_LIMIT, json.dumps(request).encode())))
    except subprocess.TimeoutExpired:
        return {"problem": f"The keyring did not answer in {TIME_LIMIT:g} seconds; unlock it"}
    except (OSError, subprocess.CalledProcessError, ValueError):
        return {"problem": "The keyring library failed; see what `keyring diagnose` says"}
