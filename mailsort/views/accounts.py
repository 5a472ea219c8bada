"""What came of removing an account or its secret, and what is left for the person to do."""

import shlex
from collections.abc import Iterator

from mailsort.services.accounts import Removal, SecretFate, SecretRemoval
from mailsort.text import counted


def removal_lines(done: Removal) -> Iterator[str]:
    account = done.account
    if account.configured:
        yield f"Removed {account.name} ({account.username}). Its mail on the server is as it was."
    if done.secret:
        yield from secret_lines(done.secret)
    if done.secret_problem:
        yield f"Its secret could not be removed: {done.secret_problem}."
    if done.was_last:
        yield "No account is left; `mailsort service uninstall` stops the background service."
    if done.data_kept:
        yield (
            f"What was learned from it is kept, with the text of {counted(account.messages, 'message')}; "
            f"`mailsort accounts remove {shlex.quote(account.name)} --purge` erases that."
        )
    if purge := done.purge:
        count = counted(purge.account.messages, "message")
        yield f"Erased and unlearned {count} of {account.name}. If you made backups, they are not erased."
        yield from (f"Deleted {copy}, which held its mail too." for copy in purge.traces.dropped_copies)
        if purge.traces.remain:
            yield "Traces stay in the database file until the programs that have it open let go of it."


def secret_place(source: str | None) -> str:
    """Such as "in the keyring"."""
    return "from the command that you gave" if source == "password_command" else f"in the {source}"


def secret_lines(done: SecretRemoval) -> Iterator[str]:
    account = done.account
    yield {
        SecretFate.SHARED: "Another account uses the same secret, so that is kept.",
        SecretFate.FILE_LEFT: f"The password file {account.password_file} is left in place.",
        SecretFate.COMMAND_LEFT: "Whatever its password_command reads is left in place.",
        SecretFate.NO_PASSWORD_FILE: f"No password is kept for {account.name} any more.",
        SecretFate.NO_TOKEN_FILE: f"No token is kept for {account.name}.",
        SecretFate.NOT_IN_KEYRING: f"The keyring holds no secret for {account.name}.",
    }[done.fate]
    if done.revoked:
        yield "The grant is revoked."
    elif done.revoked is not None:
        yield "To end the grant, remove the app in your account at the provider."
