"""Set-up from start to end: the address, the password, and one confirmation of a preview."""

from typing import Any

from mailsort.agent.sorter import RunOptions
from mailsort.desktop.credentials import lent
from mailsort.desktop.service import ManagerError, user_service
from mailsort.services.rule_preview import prepare_folders
from mailsort.services.rules import category_rules, put_rules
from mailsort.settings.environment import account_of_variables
from mailsort.settings.reading import load_settings
from mailsort.settings.schema import Account, Settings
from mailsort.setup.changes import change_something
from mailsort.setup.dialogue import Dialogue
from mailsort.setup.draft import Draft, Flags, draft_account
from mailsort.setup.folders import FoundFolders, folders_by_use, settle_folders
from mailsort.setup.new_secret import Secret, SecretInput, keep_secret, nudge_agent
from mailsort.setup.server import choose_server
from mailsort.setup.sign_in import choose_source, sign_in
from mailsort.setup.summary import Start, moves_in_words, show_summary, tally
from mailsort.setup.trial import Preview, health_of, one_cycle, open_trial, preview
from mailsort.store.lock import agent_is_running

LARGE_INBOX = 500


def set_up(settings: Settings, flags: Flags, dialogue: Dialogue) -> dict[str, Any] | None:
    """Returns what `--json` prints, or None if the person declined."""
    if dialogue.interactive:
        dialogue.say("Setting up mailsort. Nothing is saved or moved until you agree to a preview.")
    draft = draft_account(settings, flags, dialogue)
    if draft.name == account_of_variables(settings):
        dialogue.say("The MAILSORT_ variables describe this account, and override what is saved for it.")
    choose_server(draft, flags, dialogue)
    choose_source(draft, flags, dialogue)
    given = SecretInput(dialogue, flags.password_stdin, flags.client_secret_stdin, flags.device, flags.paste)
    secret = sign_in(draft, given)
    found = FoundFolders(draft.account, secret.credentials, flags.file_into)
    layout = settle_folders(draft, found, dialogue)
    if flags.categories:
        draft.categories = category_rules(draft.name, layout.ordinary)
    dialogue.say(
        "Signed in. Learning from Spam, Archive, read mail and other folders of good mail; none is moved."
    )

    running = settings.database.parent.exists() and agent_is_running(settings.database)
    available = user_service().is_available() if flags.service is None and not running else None
    start = Start(
        flags.backlog, bool(flags.service or (dialogue.interactive and available)), running, available
    )
    shown = None
    if dialogue.interactive and (shown := _agree(draft, found, secret, start, dialogue)) is None:
        dialogue.say("Nothing was saved, and no mail was moved.")
        return None

    settings = _save(draft, secret)
    account = settings.accounts[draft.name]
    layout = found.layout(account)
    start.agent_running = running = agent_is_running(settings.database)  # one may have started meanwhile
    if not running:
        one_cycle(settings, account, "Learning", RunOptions())
    if shown is None:
        shown = (
            Preview(health_of(settings), found.unread, None, [])
            if running
            else preview(settings, account, found.unread)
        )
        show_summary(account, layout, shown, start, settings.rules, dialogue)
    _begin(settings, account, start, found, dialogue)
    return {
        "account": account.name,
        "config": str(settings.path),
        "folders": folders_by_use(layout),
        "labels": {"ham": shown.health.ham_labels, "spam": shown.health.spam_labels},
        "preview": None if shown.moves is None else tally(shown.moves, shown.unread),
        "service": user_service().state(),
    }


def _agree(
    draft: Draft, found: FoundFolders, secret: Secret, start: Start, dialogue: Dialogue
) -> Preview | None:
    """Returns the preview that the person agreed to."""
    with open_trial(draft.settings_before) as trial:
        while True:
            layout = settle_folders(draft, found, dialogue)
            settings = draft.check()
            account = settings.accounts[draft.name]
            with lent(account, secret.credentials):
                shown = trial.preview(settings, account, layout, found.unread)
            dialogue.section("Preview")
            rules = list(dict.fromkeys([*settings.rules, *draft.categories]))
            show_summary(account, layout, shown, start, rules, dialogue)
            dialogue.section("")
            match dialogue.choose("Go ahead?", ["yes", "change something", "no"], "yes"):
                case "yes":
                    trial.keep(settings)
                    return shown
                case "no":
                    return None
            change_something(draft, layout, start, secret.credentials, dialogue)


def _save(draft: Draft, secret: Secret) -> Settings:
    if secret.is_new:
        keep_secret(draft.account, secret)
    prepare_folders(draft.account, draft.categories, create=True, credentials=secret.credentials)
    draft.save()
    if draft.categories:
        put_rules(draft.settings_before.path, draft.categories)
    settings = load_settings(draft.settings_before.path)
    if secret.is_new:
        nudge_agent(settings)
    return settings


def _begin(
    settings: Settings, account: Account, start: Start, found: FoundFolders, dialogue: Dialogue
) -> None:
    if start.backlog and not start.agent_running and health_of(settings).ready:
        moves = one_cycle(settings, account, "Sorting", RunOptions(backlog=True))
        dialogue.say(moves_in_words(moves, found.unread, "went"))
    elif start.backlog:
        dialogue.say("The unread Inbox is left as it is; `mailsort run --backlog` sorts it later.")
    if start.service:
        service = user_service()
        try:
            service.install(settings.path)
        except ManagerError as error:
            raise ManagerError(f"The account is ready, but the service is not. {error}") from None
        outcome = f"mailsort is running, and starts at each login. Its log: {service.log}"
    elif start.agent_running:
        outcome = "The agent that is running takes up this account by itself."
    elif start.service_available:
        outcome = "To start sorting, run `mailsort run`, or `mailsort service install` for the background."
    else:
        outcome = "To start sorting, run `mailsort run`, and keep it going."
    dialogue.section(f'Ready: {account.username} is saved as "{account.name}".')
    dialogue.say(outcome)
    dialogue.say("Drag mail to or from Spam to teach it. `mailsort tui` shows what it moved, and why.")
    if found.inbox_size >= LARGE_INBOX:
        dialogue.say(
            f"Your Inbox holds {found.inbox_size:,} messages. Clean-up in `mailsort tui`, or "
            "`mailsort cleanup`, shows what fills it and moves it out by the sender."
        )
    dialogue.say(f"The config is {settings.path}")
