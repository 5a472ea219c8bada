"""Changing the person's rules. They live in the config file, which a running agent reads again by itself."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from mailsort.errors import UsageError
from mailsort.filing.drags import decides
from mailsort.mail.parse import parse
from mailsort.routing.rules import MailFacts, NumberedRule, RuleIndex, matches
from mailsort.services.filing import ordinary_folders
from mailsort.settings.checks import BadValueError
from mailsort.settings.reading import load_settings
from mailsort.settings.rules import Match, Rule
from mailsort.settings.schema import Settings
from mailsort.store.store import Store
from mailsort.terms import Kind, Label, Role

_READ_OF_A_SENDER = 200
# The folder to offer for each kind, and then other names that people and providers give it.
_CATEGORIES = {
    Kind.NEWSLETTER: "Newsletters Newsletter Promotions Offers Werbung Infolettres Boletines Nieuwsbrieven",
    Kind.RECEIPT: "Receipts Orders Purchases Bills Invoices Rechnungen Belege Factures Facturas Facturen",
    Kind.NOTIFICATION: "Notifications Updates Alerts Benachrichtigungen Notificaciones Meldingen",
}


@dataclass(frozen=True, slots=True)
class ListedRule:
    number: int | None
    """None for what a drag has set up."""
    rule: Rule
    matched: int
    """How many messages it has placed, among the decisions that are still kept."""


def list_rules(store: Store, settings: Settings) -> list[ListedRule]:
    counts = store.activity.count_by_rule()
    return [
        ListedRule(number, rule, counts.get(rule.key, 0)) for number, rule in enumerate(settings.rules, 1)
    ]


def list_drags(store: Store, settings: Settings) -> list[ListedRule]:
    """The drags by which mail is filed now, each as the rule that would do the same."""
    listed = []
    for name in settings.accounts:
        folders = store.filing_folders(name)
        of_rules = {rule.to.casefold() for rule in settings.rules if rule.account in (None, name)}
        targets = [f for f in ordinary_folders(store, name) if f.casefold().endswith(tuple(of_rules))]
        for drag in folders.drags.all():
            if drag.folder and decides(drag, {*targets, *folders.targets()}):
                source = {"list_id" if drag.kind is Kind.LIST else "sender": drag.source}
                with suppress(BadValueError):
                    listed.append(
                        ListedRule(None, Rule(**source, kind=drag.kind, to=drag.folder, account=name), 0)
                    )
    return listed


def numbered(settings: Settings, number: int) -> Rule:
    if not 1 <= number <= len(settings.rules):
        raise UsageError(f"There is no rule {number}; see `mailsort rules list`.")
    return settings.rules[number - 1]


def put_rules(config: Path, new: Sequence[Rule], number: int | None = None) -> list[NumberedRule]:
    """Add the rules, or move them, so that the first has this number. With None, new ones come last."""
    rules = list(load_settings(config, may_be_missing=True).rules)
    if number is None:
        rules += [rule for rule in new if rule not in rules]
    else:
        rules = [rule for rule in rules if rule not in new]
        rules[max(number, 1) - 1 : max(number, 1) - 1] = new
    _write(config, rules)
    return [NumberedRule(rules.index(rule) + 1, rule) for rule in new]


def keep_as_rules(config: Path, new: Sequence[Rule]) -> None:
    """For a clean-up. Its rules come first, or a category would take their mail. A category comes last."""
    put_rules(config, [rule for rule in new if not rule.is_category], 1)
    put_rules(config, [rule for rule in new if rule.is_category])


def is_behind_a_category(settings: Settings, rule: Rule) -> bool:
    """Whether, as the last rule, it could lose mail to one that names only a kind."""
    kinds = {each.kind for each in settings.rules if each.is_category and each.to != rule.to}
    return bool(kinds) and rule.kind in (None, *kinds)


def remove_rule(config: Path, rule: Rule) -> None:
    rules = list(load_settings(config).rules)
    if rule not in rules:
        raise UsageError("That rule is no longer in the config.")
    rules.remove(rule)
    _write(config, rules)


def _write(config: Path, rules: Sequence[Rule]) -> None:
    from mailsort.settings.editing import write_rules  # tomlkit is slow to import

    write_rules(config, rules)


def category_rules(account: str, folders: Sequence[str]) -> list[Rule]:
    """A rule for each kind of clutter, into the person's own folder for it if they have one."""
    return [Rule(kind=kind, to=_folder_for(kind, folders), account=account) for kind in _CATEGORIES]


def _folder_for(kind: Kind, folders: Sequence[str]) -> str:
    # Of "Receipts" and "Old/Receipts", the shorter name wins.
    own = {re.split("[/.]", name)[-1].casefold(): name for name in sorted(folders, key=len, reverse=True)}
    usual = _CATEGORIES[kind].split()
    return next((own[name.casefold()] for name in usual if name.casefold() in own), usual[0])


@dataclass(frozen=True, slots=True)
class RuleDraft:
    """What a form for a rule starts with."""

    match: Match
    to: str
    account: str | None
    number: int | None
    """The place that it is to have. None for the last."""
    folders: list[str]
    """To choose from."""


def draft_from_message(store: Store, settings: Settings, message: int) -> RuleDraft:
    """A list's posts belong together, and so do a person's letters. A firm sends several kinds of mail."""
    where, raw = store.placements.whereabouts(message), store.messages.text(message)
    account = where.account if where and where.account in settings.accounts else None
    address, folders = store.messages.sender_address(message), _folders(store, settings, account)
    mail = MailFacts.of(parse(raw)) if raw else MailFacts(address, (), "", "", Kind.PERSONAL)
    if mail.kind is Kind.LIST and mail.list_id:
        match = Match(list_id=mail.list_id)
    else:
        match = _from(address, None if mail.kind is Kind.PERSONAL else mail.kind)
    to = _folder_for(mail.kind, folders) if mail.kind in _CATEGORIES else ""
    if where and where.place in (Role.ORDINARY, Role.SPAM):
        to = "Spam" if where.place is Role.SPAM else where.folder or to
    # It has to come before the rule that takes such mail now.
    now = RuleIndex(settings.rules, account).first(mail)
    return RuleDraft(match, to, account, now.number if now else None, folders)


def draft_from_rule(store: Store, settings: Settings, listed: ListedRule | None) -> RuleDraft:
    if listed is None:
        return RuleDraft(Match(), "", None, None, _folders(store, settings, None))
    rule = listed.rule
    return RuleDraft(rule, rule.to, rule.account, listed.number, _folders(store, settings, rule.account))


def _folders(store: Store, settings: Settings, account: str | None) -> list[str]:
    names = [name for name in settings.accounts if account in (None, name)]
    return [folder for name in names for folder in ordinary_folders(store, name)]


def _from(address: str, kind: Kind | None) -> Match:
    try:
        return Match(sender=address, kind=kind)
    except BadValueError:  # mail may have no address, or one that the config cannot hold
        return Match(kind=kind)


def kinds_kept_from(store: Store, sender: str) -> Counter[Kind]:
    """Of the latest mail from an address or domain that is stored and not labelled spam."""
    match = Match(sender=sender)
    with store.snapshot():
        ids = (
            id
            for id, _, address, _ in store.activity.headers()
            if address.endswith(sender) and matches(match, MailFacts(address, (), "", "", Kind.PERSONAL))
        )
        kept = [
            m.id
            for m in store.browse.known(list(islice(ids, _READ_OF_A_SENDER)))
            if m.label is not Label.SPAM
        ]
        return Counter(MailFacts.of(parse(raw)).kind for id in kept if (raw := store.messages.text(id)))
