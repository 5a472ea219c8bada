"""Secrets in files, for a machine with no keyring: an account's `password_file` and `token_file`."""

import os
import secrets
import stat
from pathlib import Path

from mailsort.desktop.programs import MAX_LINE_BYTES
from mailsort.errors import SecretUnavailableError
from mailsort.settings.document import decode, write_atomically
from mailsort.settings.places import CREDENTIALS_PREFIX
from mailsort.settings.schema import Account, Settings


def file_of(account: Account) -> Path | None:
    return account.oauth.token_file if account.oauth else account.password_file


def new_file(settings: Settings, kind: str) -> Path:
    """A free name. It is among the data, since people publish their config folders."""
    return settings.database.parent / "secrets" / f"{kind}-{secrets.token_hex(4)}"


def is_own_file(settings: Settings, path: Path) -> bool:
    """Whether `new_file` named it. Any other may serve the person's other programs too."""
    return path.parent == settings.database.parent / "secrets" and has_own_name(path)


def has_own_name(path: Path) -> bool:
    return path.parent.name == "secrets" and path.name.startswith("password-")


def read_file(path: Path, key: str) -> bytes | None:
    """None if there is no such file."""
    if CREDENTIALS_PREFIX.match(str(path)):
        raise SecretUnavailableError(
            f"The {key} is among systemd's credentials, which only the service can read; "
            "check LoadCredential= in its unit."
        )
    try:
        # A pipe would block, and could be read only once.
        if not stat.S_ISREG(path.stat().st_mode):
            raise SecretUnavailableError(
                f"The {key} {path} is not a plain file; check the path or the mount."
            )
        with path.open("rb") as file:
            return file.read(MAX_LINE_BYTES + 1)
    except FileNotFoundError:
        return None
    except OSError as error:
        raise SecretUnavailableError(
            f"The {key} {path} cannot be read ({error.strerror}); let mailsort's user read it."
        ) from None


def read_password(path: Path) -> str:
    """The first line that is not blank, however an editor saved it. Spaces are part of it."""
    raw = read_file(path, "password_file")
    if raw is None:
        raise SecretUnavailableError(f"The password_file {path} does not exist; check the path.")
    try:
        text = decode(raw) if len(raw) <= MAX_LINE_BYTES else ""
    except UnicodeDecodeError:
        text = ""
    lines = text.lstrip("\ufeff").removesuffix("\x1a").replace("\r", "\n").split("\n")
    password = next((line for line in lines if line.strip()), "")
    if not password or "\0" in password:
        raise SecretUnavailableError(f"The password_file {path} holds no password; put it on the first line.")
    return password


def write_file(path: Path, secret: str) -> None:
    """Only this user can read it, and a crash leaves the old secret whole."""
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_atomically(path, secret + "\n", private=True)
    except OSError as error:
        raise _unwritable(path, error.strerror) from None


def require_writable(path: Path) -> None:
    """So that nobody is asked for a secret in vain. A file is replaced by way of its folder."""
    folder = next(each for each in path.resolve().parents if os.path.exists(each))
    if os.path.isdir(path) or not folder.is_dir() or not os.access(folder, os.W_OK | os.X_OK):
        raise _unwritable(path, "not a file in a folder of this user's")


def _unwritable(path: Path, reason: str | None) -> SecretUnavailableError:
    return SecretUnavailableError(f"{path} cannot be written ({reason}); choose a folder that can be.")


def others_can_read(path: Path) -> bool:
    try:
        modes = [each.stat().st_mode for each in path.resolve().parents]
        reachable = all(mode & stat.S_IXOTH for mode in modes)
        return os.name == "posix" and reachable and bool(path.stat().st_mode & stat.S_IROTH)
    except OSError:
        return False
