"""`mailsort setup`."""

from pathlib import Path
from typing import Any

import click

from mailsort.cli.context import Context
from mailsort.cli.login import (
    client_secret_option,
    device_option,
    password_option,
    paste_option,
    token_file_option,
)
from mailsort.views.output import emit_json, json_option


@click.command()
@click.argument("address", required=False)
@click.option("--account", metavar="NAME", help="The account's name in the config.")
@click.option("--provider", metavar="NAME", help="A preset for your own domain, such as gmail or outlook.")
@click.option("--host", metavar="NAME", help="The IMAP server.")
@click.option("--port", type=click.IntRange(1, 65535), metavar="N", help="993, or 143 without TLS.")
@click.option("--security", type=click.Choice(["tls", "starttls", "none"], case_sensitive=False))
@click.option("--no-lookup", is_flag=True, help="Do not look for an unknown domain's server on the network.")
@click.option("--username", metavar="NAME", help="If it is not the address.")
@click.option("--ca-file", type=click.Path(path_type=Path), help="For a server with its own certificate.")
@password_option
@click.option("--password-command", metavar="COMMAND", help="Get the password from this, not the keyring.")
@click.option("--password-file", type=click.Path(path_type=Path), help="The same, from this file.")
@click.option("--client-id", metavar="ID", help="Sign in with OAuth, through this client of yours.")
@click.option("--tenant", metavar="ID", help="The directory of a single-tenant Microsoft app.")
@client_secret_option
@device_option
@paste_option
@token_file_option
@click.option("--spam-folder", metavar="NAME", help="Where spam goes.")
@click.option("--unsure-folder", metavar="NAME", help="Where unsure mail goes.")
@click.option("--archive-folder", metavar="NAME", help="Where to learn ham from.")
@click.option("--sent-folder", metavar="NAME", help="Where to find the people you write to.")
@click.option("--rescue/--no-rescue", default=None, help="Take good mail out of the provider's Spam.")
@click.option(
    "--file-into", metavar="FOLDER", multiple=True, help="Also sort good mail here. May be repeated."
)
@click.option("--categories", is_flag=True, help="Sort newsletters, receipts and notifications into folders.")
@click.option("--screen/--no-screen", default=None, help="Hold mail from new senders in Unsure.")
@click.option("--digest", type=click.Choice(["off", "daily", "weekly"]), help="Add a report to the Inbox.")
@click.option("--backlog", is_flag=True, help="Sort the unread Inbox after the preview.")
@click.option("--service/--no-service", default=None, help="Install the background service, or not.")
@click.option("--no-input", is_flag=True, help="Ask nothing, even in a terminal.")
@json_option
@click.pass_obj
def setup(context: Context, /, as_json: bool, **given: Any) -> None:
    """Add or change an account, learn from it, and start sorting.

    For a known provider it asks for the password and one confirmation of a preview. Outlook.com and
    Microsoft 365 need an app registration of your own, and it guides you through that.

    \b
    Examples:
      mailsort setup me@gmail.com
      mailsort setup me@example.org --host imap.example.org \\
          --password-stdin --service < password.txt
    """
    from mailsort.setup.dialogue import open_dialogue
    from mailsort.setup.draft import Flags

    flags = Flags(**given)
    with open_dialogue(no_input=flags.no_input) as dialogue:
        from mailsort.setup.wizard import set_up  # slow, and by now nothing that is typed is shown

        outcome = set_up(context.load_settings(may_be_missing=True), flags, dialogue)
    if as_json and outcome:
        emit_json(outcome)
