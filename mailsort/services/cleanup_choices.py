"""What the person has chosen for each group of the survey, before any of it is run."""

from contextlib import suppress
from dataclasses import dataclass, field

from mailsort.services.cleanup import ARCHIVE, SPAM, CleanupPlan, as_rule
from mailsort.services.rules import category_rules
from mailsort.services.survey import Group, GroupKey, Suggestion, group_key
from mailsort.settings.checks import BadValueError, require
from mailsort.settings.rules import Match, Rule
from mailsort.store.survey import SurveyedMail
from mailsort.terms import Kind


@dataclass
class Choices:
    folders: dict[GroupKey, str | None] = field(default_factory=dict)
    """None keeps the group in the Inbox."""
    archive_before: float | None = None
    """For the mail of all other groups."""

    def folder_for(self, mail: SurveyedMail) -> str | None:
        is_old = self.archive_before is not None and mail.received_at < self.archive_before
        return self.folders.get(group_key(mail), ARCHIVE if is_old else None)

    def clear_moves(self) -> None:
        """Once they have been run. What is kept stays marked."""
        self.folders = {key: None for key, folder in self.folders.items() if folder is None}
        self.archive_before = None

    def rules(self, plan: CleanupPlan) -> list[Rule]:
        """Those that would do the same with new mail."""
        rules = []
        for (account, sender, kind), folder in self.folders.items():
            with suppress(BadValueError):  # mail may have no address, or one that the config cannot hold
                if folder and (rule := as_rule(plan, match_for(sender, kind), folder, account)):
                    rules.append(rule)
        return rules


def match_for(sender: str, kind: Kind) -> Match:
    """For a group's mail. Raises BadValueError for a sender that is neither an address nor a list."""
    if kind is Kind.LIST and "@" not in sender:
        return Match(list_id=sender)
    require("@" in sender, "from", "must be an address")  # a bare word would be taken for a whole domain
    return Match(sender=sender, kind=kind)


def filing_folder(group: Group, own_folders: list[str]) -> str:
    """The folder to offer for filing it, or "" if its kind has none."""
    by_kind = {rule.kind: rule.to for rule in category_rules(group.newest.account, own_folders)}
    return (by_kind | {Kind.LIST: "Lists"}).get(group.newest.kind, "")


def suggested_folder(group: Group, own_folders: list[str]) -> str | None:
    """Where its suggestion takes the mail. Unsubscribing is never part of that: it is asked for singly."""
    if group.suggestion is Suggestion.FILE:
        return filing_folder(group, own_folders)
    return {Suggestion.KEEP: None, Suggestion.JUNK: SPAM}.get(group.suggestion, ARCHIVE)
