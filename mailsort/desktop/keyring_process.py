"""The far end of `keychain`: one JSON request on standard input, one JSON reply on standard output."""

import json
import os
import re
import secrets
import sys
import threading
from contextlib import ExitStack, suppress

import keyring
from filelock import FileLock
from keyring.errors import InitError, KeyringLocked, NoKeyringError

from mailsort.settings.places import default_database_path

SERVICE = "mailsort"
# Windows holds 1,280 UTF-16 units in a credential, and a refresh token can be longer.
PIECE_LENGTH = 1000
_INDEX = re.compile(r"mailsort-pieces:(\w+):(\d+)")


def _piece_entries(entry: str, head: str | None) -> list[str]:
    index = _INDEX.fullmatch(head or "")
    return [f"{entry}#{index[1]}-{number}" for number in range(int(index[2]))] if index else []


def _remove_all(entries: list[str]) -> None:
    for entry in entries:
        if keyring.get_password(SERVICE, entry) is not None:
            keyring.delete_password(SERVICE, entry)


def read(entry: str) -> str | None:
    head = keyring.get_password(SERVICE, entry)
    pieces = [keyring.get_password(SERVICE, name) or "" for name in _piece_entries(entry, head)]
    if not pieces:
        return head
    return "".join(pieces) if all(pieces) else None


def store(entry: str, secret: str) -> None:
    outdated = _piece_entries(entry, keyring.get_password(SERVICE, entry))
    head = secret
    if len(secret) > PIECE_LENGTH:
        # New pieces get new names and the index is written last, so a crash leaves the old secret whole.
        pieces = [secret[start : start + PIECE_LENGTH] for start in range(0, len(secret), PIECE_LENGTH)]
        head = f"mailsort-pieces:{secrets.token_hex(4)}:{len(pieces)}"
        for name, piece in zip(_piece_entries(entry, head), pieces, strict=True):
            keyring.set_password(SERVICE, name, piece)
    keyring.set_password(SERVICE, entry, head)
    _remove_all(outdated)


def remove(entry: str) -> None:
    _remove_all([entry, *_piece_entries(entry, keyring.get_password(SERVICE, entry))])


def _answer(action: str, entry: str, secret: str) -> dict[str, str | None]:
    try:
        if action == "read":
            return {"secret": read(entry)}
        if action == "remove":
            remove(entry)
            return {}
        if action == "probe":
            entry = secret = f"probe:{secrets.token_hex(4)}"
        store(entry, secret)
        # The library's null backend accepts everything and keeps nothing.
        kept = read(entry) == secret
        if action == "probe":
            remove(entry)
        return {} if kept else {"problem": "The keyring keeps nothing; turn it on"}
    except NoKeyringError:
        return {"problem": "No keyring is running; start one (such as GNOME Keyring or KWallet)"}
    except (KeyringLocked, InitError):
        return {"problem": "The keyring is locked; unlock it"}
    except Exception as error:  # Each backend has its own errors, and their text may quote the secret.
        return {"problem": f"The keyring failed ({type(error).__name__}); check that it is unlocked"}


def main() -> None:
    request = json.load(sys.stdin)
    # The agent may exit while this waits on a locked keyring, and then nobody else would end it.
    watchdog = threading.Timer(request["seconds"], os._exit, [1])
    watchdog.daemon = True
    watchdog.start()
    with ExitStack() as held:
        # On Windows all of a service's entries pass through one credential, by a read and then a write,
        # so of two requests at once, one would be lost.
        with suppress(OSError, NotImplementedError):
            held.enter_context(FileLock(default_database_path().with_name("keyring.lock"), mode=0o600))
        answer = _answer(request["action"], request["entry"], request["secret"])
    print(json.dumps(answer))


if __name__ == "__main__":
    main()
