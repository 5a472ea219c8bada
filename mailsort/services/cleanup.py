"""Planning a clean-up from the survey, and asking the agent for it."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache, partial

from mailsort.errors import UsageError
from mailsort.filing.targets import unfit
from mailsort.imap.folders import Layout, create_folder, lay_out
from mailsort.imap.mailbox import INBOX, Listed, Mailbox
from mailsort.routing.rules import MailFacts, RuleIndex, matches
from mailsort.services.survey import OnProgress, connected, take_survey
from mailsort.settings.checks import is_line
from mailsort.settings.rules import Match, Rule
from mailsort.settings.schema import Account, Settings
from mailsort.store.batches import BatchItem
from mailsort.store.moves import Purpose
from mailsort.store.store import Store
from mailsort.store.survey import SurveyedMail
from mailsort.terms import Place, Role

ARCHIVE, SPAM = "Archive", "Spam"
"""These names mean the account's folders for that purpose, whatever the server calls them."""

FolderFor = Callable[[SurveyedMail], str | None]
"""The folder that a message is to go to, as the person names it. None if it stays."""

_SAMPLE = 8


@dataclass
class CleanupPlan:
    items: list[BatchItem] = field(default_factory=list)
    sample: list[SurveyedMail] = field(default_factory=list)
    """The newest of the mail that moves, which is the likeliest to be missed."""
    unread: int = 0
    flagged: int = 0
    placed: int = 0
    """Like `flagged`, mail that matches but stays."""
    new_folders: set[tuple[str, str]] = field(default_factory=set)
    """Each as its account and its name."""
    not_surveyed: int = 0
    """Mail that the provider's daily limit has kept out of the plan."""

    rule_folders: dict[tuple[str, str], str | None] = field(default_factory=dict)
    """By account and the person's word for it, the folder as a rule must name it, if a rule can."""

    def counts(self) -> Counter[tuple[str, Place]]:
        """By account and destination."""
        return Counter((item.account, item.to) for item in self.items)


def is_wanted(match: Match, before: float | None, mail: SurveyedMail) -> bool:
    return (before is None or mail.received_at < before) and matches(match, _facts(mail))


def by_rules(rules: Sequence[Rule]) -> FolderFor:
    index = cache(partial(RuleIndex, rules))

    def folder_for(mail: SurveyedMail) -> str | None:
        found = index(mail.account).first(_facts(mail))
        return found.rule.to if found and found.rule.to.upper() != INBOX else None

    return folder_for


def _facts(mail: SurveyedMail) -> MailFacts:
    return MailFacts(mail.address, mail.recipients, mail.list_id, mail.subject, mail.kind)


def plan_cleanup(
    store: Store, accounts: Sequence[Account], folder_for: FolderFor, on_progress: OnProgress
) -> CleanupPlan:
    """It brings the survey up to date, and changes nothing on the server."""
    plan = CleanupPlan()
    for account in accounts:
        with connected(store, account) as mailbox:
            add_to_plan(plan, mailbox, store, account, folder_for, on_progress)
    return plan


def add_to_plan(
    plan: CleanupPlan,
    mailbox: Mailbox,
    store: Store,
    account: Account,
    folder_for: FolderFor,
    on_progress: OnProgress = lambda done, total: None,
) -> None:
    plan.not_surveyed += take_survey(mailbox, store, account.name, on_progress)
    listing = mailbox.listing()
    destination = cache(partial(_destination, mailbox, listing, account))
    all_mail = lay_out(listing, mailbox.namespaces, account, labels=mailbox.has_labels).all_mail
    for mail in store.survey.mail(account.name):
        if (name := folder_for(mail)) is None:
            continue
        to, is_new = destination(name)
        plan.rule_folders[account.name, name] = None if to.folder == all_mail and all_mail else str(to)
        if mail.flagged:
            plan.flagged += 1
        elif mail.placed:
            plan.placed += 1
        else:
            plan.items.append(BatchItem(account.name, mail.identity, mail.address, to))
            plan.unread += mail.unread
            if len(plan.sample) < _SAMPLE or mail.received_at > plan.sample[-1].received_at:
                plan.sample = sorted([*plan.sample, mail], key=lambda each: -each.received_at)[:_SAMPLE]
            if is_new and to.folder:
                plan.new_folders.add((account.name, to.folder))


def _destination(mailbox: Mailbox, listing: list[Listed], account: Account, name: str) -> tuple[Place, bool]:
    """The place that the person means, and whether its folder has still to be made."""

    def layout_with(*new: str) -> Layout:
        more = [Listed(each, listing[0].delimiter) for each in new]
        return lay_out([*listing, *more], mailbox.namespaces, account, labels=mailbox.has_labels)

    if not is_line(name):
        raise UsageError("A folder's name must be one line of text.")
    layout = layout_with()
    folder = layout.resolve(name)
    if name.casefold() in ("spam", "junk") or layout.roles.get(folder or "") is Role.SPAM:
        if layout.spam is None:
            raise UsageError(f"{account.name} has no Spam folder; name it as spam_folder in the config.")
        return Place(Role.SPAM), False
    if folder is None and name.casefold() == ARCHIVE.casefold() and layout.archives:
        folder = layout.all_mail or min(layout.archives, key=len)
    if is_new := folder is None:
        folder = layout.new_name(name.strip().strip("/"))
        layout = layout_with(folder)
    assert folder
    if folder != layout.all_mail and (reason := unfit(folder, layout, mailbox)):
        raise UsageError(f"A clean-up moves nothing to {folder}, as it {reason}.")
    return Place(Role.ORDINARY, folder), is_new


def start_cleanup(store: Store, settings: Settings, plan: CleanupPlan, request: str | None = None) -> int:
    """Returns the number of the batch. The same `request` goes on with one that is unfinished."""
    made: dict[tuple[str, str | None], Place] = {}
    for name, folder in sorted(plan.new_folders):
        with connected(store, account := settings.accounts[name]) as mailbox:
            layout = lay_out(mailbox.listing(), mailbox.namespaces, account, labels=mailbox.has_labels)
            created = layout.resolve(folder) or create_folder(mailbox, layout, folder)
            mailbox.subscribe(created)
            made[name, folder] = Place(Role.ORDINARY, created)
    items = [item._replace(to=made.get((item.account, item.to.folder), item.to)) for item in plan.items]
    return store.batches.ask(Purpose.CLEANUP, items, request)


def as_rule(plan: CleanupPlan, match: Match, to: str, account: str) -> Rule | None:
    """The rule that does the same with new mail. None for Gmail's All Mail, in which no rule can file."""
    folder = plan.rule_folders.get((account, to), to)
    return Rule(**vars(match), to=folder, account=account) if folder else None
