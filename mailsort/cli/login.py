"""`mailsort login`."""

from typing import TYPE_CHECKING

import click

from mailsort.cli.context import Context
from mailsort.errors import ConfigError, ServerError, SignInError, UsageError
from mailsort.views.output import notice

if TYPE_CHECKING:
    from mailsort.settings.schema import Account, Settings

password_option = click.option(
    "--password-stdin", is_flag=True, help="Read the password from standard input."
)
client_secret_option = click.option(
    "--client-secret-stdin", is_flag=True, help="Read the OAuth client secret from standard input."
)
device_option = click.option("--device", is_flag=True, help="Allow OAuth with a code on another device.")


@click.command()
@click.argument("name", metavar="[ACCOUNT]", required=False)
@password_option
@client_secret_option
@device_option
@click.option("--remove", is_flag=True, help="Remove the stored secret, and revoke an OAuth grant.")
@click.pass_obj
def login(
    context: Context,
    name: str | None,
    password_stdin: bool,
    client_secret_stdin: bool,
    device: bool,
    remove: bool,
) -> None:
    """Put an account's password or OAuth grant in the keyring.

    The secret is tried first. One that the server refuses is not stored.

    \b
    Examples:
      mailsort login
      mailsort login home --password-stdin < password.txt
    """
    from mailsort.setup.dialogue import Dialogue, at_terminal
    from mailsort.setup.sign_in import Entry, new_secret, nudge_agent, try_secret

    account = _account(context.settings, name)
    if remove:
        _remove(account)
        return
    if account.password_command:
        raise UsageError(f"{account.name} has a password_command; remove that key to use the keyring.")
    notice(f"Signing in to {account.host} as {account.username}.")
    secret = new_secret(account, Entry(Dialogue(at_terminal()), password_stdin, client_secret_stdin, device))
    outcome = "Signed in. The secret is in the keyring."
    try:
        try_secret(account, secret)
    except SignInError:
        raise
    except ServerError as error:
        outcome = f"The secret is in the keyring, but could not be tried. {error}"
    assert secret.keep
    secret.keep()
    nudge_agent(context.settings.path)
    notice(outcome)


def _account(settings: "Settings", name: str | None) -> "Account":
    if not settings.accounts:
        raise ConfigError(f"There is no account in {settings.path}; run `mailsort setup`.")
    if name in settings.accounts:
        return settings.accounts[name]
    meant = [each for each in settings.accounts.values() if name in (None, each.username)]
    if len(meant) != 1:
        raise UsageError(f"Name one of the accounts: {', '.join(settings.accounts)}.")
    return meant[0]


def _remove(account: "Account") -> None:
    from mailsort.desktop.keychain import remove_secret
    from mailsort.desktop.oauth import revoke, stored_grant

    # Revoking comes first: once the grant is out of the keyring, it cannot be tried again.
    if account.oauth and (grant := stored_grant(account)):
        if revoke(account, grant):
            notice("The grant is revoked.")
        else:
            notice("This provider cannot be asked to revoke a grant; remove the app in your account there.")
    remove_secret(account, "oauth")
    remove_secret(account, "password")
    notice(f"The keyring holds no secret for {account.name} now.")
