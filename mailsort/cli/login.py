"""`mailsort login`."""

from pathlib import Path

import click

from mailsort.cli.context import Context
from mailsort.views.output import notice

password_option = click.option(
    "--password-stdin", is_flag=True, help="Read the password from standard input."
)
client_secret_option = click.option(
    "--client-secret-stdin", is_flag=True, help="Read the OAuth client secret from standard input."
)
device_option = click.option("--device", is_flag=True, help="Allow OAuth with a code on another device.")
paste_option = click.option(
    "--paste", is_flag=True, help="Allow OAuth in a browser elsewhere, and paste the address that it ends at."
)
token_file_option = click.option(
    "--token-file",
    type=click.Path(path_type=Path),
    help="Keep the OAuth grant in this file, not the keyring.",
)


@click.command()
@click.argument("name", metavar="[ACCOUNT]", required=False)
@password_option
@client_secret_option
@device_option
@paste_option
@token_file_option
@click.option("--remove", is_flag=True, help="Remove the stored secret, and revoke an OAuth grant.")
@click.pass_obj
def login(
    context: Context,
    name: str | None,
    password_stdin: bool,
    client_secret_stdin: bool,
    device: bool,
    paste: bool,
    token_file: Path | None,
    remove: bool,
) -> None:
    """Give an account a new password or OAuth grant.

    The secret is tried first. One that the server refuses is not stored.

    \b
    Examples:
      mailsort login
      mailsort login home --password-stdin < password.txt
    """
    from mailsort.services.accounts import configured_account, remove_secrets
    from mailsort.setup.dialogue import open_dialogue
    from mailsort.setup.login import log_in
    from mailsort.setup.new_secret import SecretInput
    from mailsort.views.accounts import secret_lines

    account = configured_account(context.settings, name)
    if remove:
        notice(" ".join(secret_lines(remove_secrets(context.settings, account))))
        return
    with open_dialogue() as dialogue:
        given = SecretInput(dialogue, password_stdin, client_secret_stdin, device, paste)
        notice(log_in(context.settings, account, given, token_file))
