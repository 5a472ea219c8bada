"""`mailsort setup`."""

from pathlib import Path
from typing import Any

import click

from mailsort.cli.context import Context
from mailsort.cli.login import client_secret_option, device_option, password_option
from mailsort.views.output import emit_json, json_option


@click.command()
@click.argument("address", required=False)
@click.option("--account", metavar="NAME", help="The account's name in the config.")
@click.option("--provider", metavar="NAME", help="A preset for your own domain, such as gmail or outlook.")
@click.option("--host", metavar="NAME", help="The IMAP server.")
@click.option("--port", type=click.IntRange(1, 65535), metavar="N", help="993, or 143 without TLS.")
@click.option("--security", type=click.Choice(["tls", "starttls", "none"], case_sensitive=False))
@click.option("--username", metavar="NAME", help="If it is not the address.")
@click.option("--ca-file", type=click.Path(path_type=Path), help="For a server with its own certificate.")
@password_option
@click.option("--password-command", metavar="COMMAND", help="Get the password from this, not the keyring.")
@click.option("--client-id", metavar="ID", help="Sign in with OAuth, through this client of yours.")
@click.option("--tenant", metavar="ID", help="The directory of a single-tenant Microsoft app.")
@client_secret_option
@device_option
@click.option("--spam-folder", metavar="NAME", help="Where spam goes.")
@click.option("--unsure-folder", metavar="NAME", help="Where unsure mail goes.")
@click.option("--archive-folder", metavar="NAME", help="Where to learn ham from.")
@click.option("--sent-folder", metavar="NAME", help="Where to find the people you write to.")
@click.option("--backlog", is_flag=True, help="Sort the unread Inbox after the preview.")
@click.option("--service/--no-service", default=None, help="Install the background service, or do not ask.")
@click.option("--no-input", is_flag=True, help="Ask nothing, even in a terminal.")
@json_option
@click.pass_obj
def setup(
    context: Context,
    /,
    client_secret_stdin: bool,
    device: bool,
    backlog: bool,
    service: bool | None,
    no_input: bool,
    as_json: bool,
    **account_flags: Any,
) -> None:
    """Add or change an account, learn from it, and start sorting.

    It asks for whatever the flags leave out, and saves nothing until the sign-in has worked.

    \b
    Examples:
      mailsort setup
      mailsort setup me@example.org --host imap.example.org \\
          --password-stdin --service < password.txt
    """
    from mailsort.settings.reading import load_settings
    from mailsort.setup import start
    from mailsort.setup.account import Flags, draft_account
    from mailsort.setup.dialogue import Dialogue, at_terminal
    from mailsort.setup.folders import FoundFolders, choose_folders, folders_by_use
    from mailsort.setup.sign_in import Entry, nudge_agent, sign_in
    from mailsort.terms import Verdict

    flags, dialogue = Flags(**account_flags), Dialogue(at_terminal() and not no_input)
    settings = load_settings(context.config_path, may_be_missing=True)

    dialogue.section("Account")
    draft = draft_account(settings, flags, dialogue)
    secret = sign_in(draft, Entry(dialogue, flags.password_stdin, client_secret_stdin, device))
    found_folders = FoundFolders(draft.account, secret.credentials)
    dialogue.say("Signed in.")

    dialogue.section("Folders")
    layout = choose_folders(draft, found_folders, dialogue)
    if secret.keep:
        secret.keep()
        nudge_agent(settings.path)
    draft.save()
    settings = load_settings(settings.path)
    account = settings.accounts[draft.name]
    kept = "" if account.password_command else " The secret is in the keyring."
    dialogue.say(f'Saved as "{account.name}" in {settings.path}.{kept}')

    dialogue.section("Learning")
    state = start.learn(settings, account, draft.before, dialogue)
    verdicts = None
    if not state.still_needed and not state.agent_running:
        dialogue.section("Preview")
        verdicts = start.preview(settings, account, found_folders.unread, dialogue)
        would_move = verdicts and verdicts[Verdict.SPAM] + verdicts[Verdict.UNSURE]
        if backlog or (
            would_move and dialogue.confirm("Move them now? If not, only new mail is sorted.", False)
        ):
            start.sort_backlog(settings, account, found_folders.unread, dialogue)
    elif backlog:
        dialogue.say("The unread Inbox is left as it is; `mailsort run --backlog` sorts it later.")

    dialogue.section("Service")
    running = start.offer_service(settings, service, state.agent_running, dialogue)
    dialogue.say("Drag mail to or from Spam to teach it. `mailsort tui` shows each decision and why.")
    if as_json:
        emit_json(
            {
                "account": account.name,
                "config": str(settings.path),
                "folders": folders_by_use(layout),
                "labels": {"ham": state.ham_labels, "spam": state.spam_labels},
                "preview": verdicts,
                "service": running,
            }
        )
