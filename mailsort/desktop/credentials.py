"""The secret that signs an account in: from a password file or command, the keyring or OAuth."""

import codecs
import shlex
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from mailsort.desktop.keychain import read_secret
from mailsort.desktop.programs import MAX_LINE_BYTES, expand_home, first_line
from mailsort.desktop.secret_files import file_of, has_own_name, read_password
from mailsort.errors import SecretUnavailableError
from mailsort.settings.schema import Account

# Long enough to type a passphrase when the command asks for one.
COMMAND_TIME_LIMIT = 60.0


@dataclass(frozen=True)
class Credentials:
    secret: str = field(repr=False)
    is_token: bool = False
    expires_at: float | None = None


_lent: dict[Account, Credentials] = {}


@contextmanager
def lent(account: Account, credentials: Credentials) -> Iterator[None]:
    """Lets this process use a secret that is not stored yet, as set-up does for its preview."""
    _lent[account] = credentials
    try:
        yield
    finally:
        del _lent[account]


def credentials_for(account: Account) -> Credentials:
    """Raises SecretUnavailableError; with OAuth, also SignInError for a revoked grant, or ServerError."""
    if account in _lent:
        return _lent[account]
    if account.password_file:
        return Credentials(read_password(account.password_file))
    if account.password_command:
        return Credentials(_run_password_command(account.password_command))
    if account.oauth:
        from mailsort.desktop.oauth import refresh  # Only OAuth accounts pay for authlib and requests.

        access = refresh(account)
        return Credentials(access.token, is_token=True, expires_at=access.expires_at)
    password = read_secret(account, "password")
    if not password:
        raise SecretUnavailableError(
            f"The keyring holds no password for {account.username}; "
            f"run `mailsort login {shlex.quote(account.name)}`, or set password_file in the config."
        )
    return Credentials(password)


def secret_source(account: Account) -> str:
    """Where the secret is kept, in words that follow "the"."""
    if file := file_of(account):
        return f"file {file}"
    return "password_command" if account.password_command else "keyring"


def remedy_for(account: Account) -> str:
    """What to do about a secret that was refused."""
    if account.password_file and not has_own_name(account.password_file):
        remedy = f"check the password in {account.password_file}"
        with suppress(SecretUnavailableError):
            if (password := read_password(account.password_file)) != password.strip():
                return f"{remedy}, where the space at its start or end counts"
        return remedy
    if account.password_command:
        return "check password_command"
    return f"run `mailsort login {shlex.quote(account.name)}`"


def secret_stamp(account: Account) -> tuple[int, int] | None:
    """Changes when the account's secret file does, so that a waiting agent can try again at once."""
    try:
        status = file.stat() if (file := file_of(account)) else None
    except OSError:
        return None
    return (status.st_ctime_ns, status.st_mtime_ns) if status else None


def password_from(line: bytes) -> str:
    """The first line of some output as a password, or "" if it cannot be one. Spaces are part of it."""
    if len(line) > MAX_LINE_BYTES or b"\0" in line:
        return ""
    line = line.removeprefix(codecs.BOM_UTF8).rstrip(b"\r\n")
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        return line.decode("cp1252", "replace")


def _run_password_command(command: tuple[str, ...]) -> str:
    # Only the program is named, since its arguments may hold the secret.
    subject = f'The password_command ("{command[0].split()[0]}")'
    try:
        line = first_line([expand_home(word) for word in command], COMMAND_TIME_LIMIT)
    except OSError as error:
        advice = "give its full path, and each argument as an entry of its own"
        raise SecretUnavailableError(f"{subject} cannot be started ({error.strerror}); {advice}.") from None
    except subprocess.TimeoutExpired:
        problem = f"gave no password in {COMMAND_TIME_LIMIT:g} seconds"
    except subprocess.CalledProcessError as error:
        problem = f"failed with status {error.returncode}"
    else:
        if password := password_from(line):
            return password
        problem = "printed no password on its first line"
    raise SecretUnavailableError(f"{subject} {problem}; run it yourself to see why.")
