"""What lies behind "change something" in set-up."""

from dataclasses import replace

from mailsort.agent.filing import fit_targets, preview_filing
from mailsort.desktop.credentials import Credentials
from mailsort.errors import ConfigError, ServerError
from mailsort.imap.connect import connect
from mailsort.imap.folders import Layout
from mailsort.services.filing import FolderRecord
from mailsort.services.rule_preview import preview, recent_mail
from mailsort.services.rules import category_rules
from mailsort.setup.dialogue import Dialogue
from mailsort.setup.draft import Draft
from mailsort.setup.folders import ask_folders, listed
from mailsort.setup.summary import NO_SERVICE, Start
from mailsort.views.rules import SCREENER, categories_question, preview_lines, rule_text

_MENU = {
    "folders": "which folders are Spam, Unsure, Archive and Sent",
    "inbox": "whether the unread mail that is there now is sorted too",
    "rescue": "take good mail out of your provider's Spam",
    "categories": "sort newsletters, receipts and notifications into folders, with a preview",
    "filing": "sort good mail into your own folders, with a preview",
    "screener": "hold mail from new senders in Unsure, until you let them in",
    "digest": "a daily or weekly report in your Inbox",
    "background": "whether mailsort keeps running by itself",
    "nothing": "back to the preview",
}


def change_something(
    draft: Draft, layout: Layout, start: Start, credentials: Credentials, dialogue: Dialogue
) -> None:
    for choice, meaning in _MENU.items():
        dialogue.say(meaning, f"  {choice:12}")
    before = dict(draft.values)
    try:
        match dialogue.choose("Change what?", list(_MENU), "nothing", listed=False):
            case "folders":
                ask_folders(draft, layout, dialogue)
            case "inbox":
                start.backlog = dialogue.confirm("Sort the unread Inbox too?", not start.backlog)
            case "rescue":
                dialogue.say(
                    "Only mail that looks clearly good and passes your server's sender check, and only once."
                )
                draft.set(rescue=dialogue.confirm("Take good mail out of Spam?", not draft.account.rescue))
            case "categories":
                _choose_categories(draft, layout, credentials, dialogue)
            case "filing":
                _choose_filing(draft, layout, credentials, dialogue)
            case "screener":
                dialogue.say(SCREENER)
                draft.set(screen=dialogue.confirm("Screen new senders?", not draft.account.screen))
            case "digest":
                draft.set(
                    digest=dialogue.choose("How often?", ["off", "daily", "weekly"], draft.account.digest)
                )
            case "background" if start.service_available is False:
                dialogue.say(NO_SERVICE)
            case "background":
                start.service = dialogue.confirm(
                    "Keep mailsort running in the background?", not start.service
                )
        draft.check()
    except (ConfigError, ServerError) as error:
        dialogue.say(str(error))
        draft.values = before


def _choose_categories(draft: Draft, layout: Layout, credentials: Credentials, dialogue: Dialogue) -> None:
    settings, offered = draft.check(), category_rules(draft.name, layout.ordinary)
    recent = recent_mail(settings, draft.account, credentials)
    if recent.error:
        raise recent.error
    previews = [preview(settings, rule, [recent], None) for rule in offered]
    for shown in previews:
        dialogue.section(rule_text(shown.rule))
        for line in preview_lines(shown, examples=3):
            dialogue.say(line)
    dialogue.section("")
    dialogue.say("Letters and codes stay in the Inbox.")
    draft.categories = offered if dialogue.confirm(categories_question(previews), True) else []


def _choose_filing(draft: Draft, layout: Layout, credentials: Credentials, dialogue: Dialogue) -> None:
    with connect(draft.account, credentials) as session:
        permitted = list(fit_targets(session, layout))
    if not permitted:
        dialogue.say("You have no folder to file into. Make some in your mail client, and put mail in them.")
        return

    def named(answer: str) -> list[str | None]:
        whole = layout.resolve(answer)  # a folder's own name may hold a comma
        return (
            [whole] if whole else [layout.resolve(name.strip()) for name in answer.split(",") if name.strip()]
        )

    def fault(answer: str) -> str | None:
        return (
            None if set(named(answer)) <= set(permitted) else "Give names from the list, with commas between."
        )

    dialogue.say(f"It can file into: {listed(permitted)}.")
    chosen = tuple(filter(None, named(dialogue.ask("Which of them? (Enter for none)", "", fault))))
    if not chosen:
        draft.values["file_into"] = None
        return
    dialogue.say("Reading them ...")
    account = replace(draft.account, file_into=chosen)
    with connect(account, credentials) as session:
        records = preview_filing(session, draft.check(), account, layout)
    for record in records:
        dialogue.say(f"{record.folder}: {_record_in_words(record)}", "  ")
    if dialogue.confirm("File into these folders?", True):
        draft.set(file_into=chosen)


def _record_in_words(record: FolderRecord) -> str:
    tried = record.right + record.wrong
    if not record.earned:
        return f"too unsure as yet, from {record.examples:,} messages; `mailsort tui` only suggests it."
    return (
        f"it would have filed {record.would_file:,} of its {record.examples:,} messages, "
        f"and was wrong about {record.wrong:,} of the last {tried:,}."
    )
