"""From the names in `file_into` and in rules to folders on the server that mail may be filed into."""

import logging
from collections.abc import Collection, Iterable

from mailsort.filing.filer import Filer
from mailsort.filing.targets import place_of, unfit
from mailsort.imap.folders import Layout
from mailsort.imap.mailbox import Mailbox, Search
from mailsort.imap.refusals import RefusedError
from mailsort.mail.identity import identify
from mailsort.settings.rules import Rule
from mailsort.settings.schema import Account
from mailsort.store.filing_folders import StudiedFolder
from mailsort.store.store import Store
from mailsort.terms import Place, Role

log = logging.getLogger(__name__)

_COMPARED = 10


class Targets:
    def __init__(self, mailbox: Mailbox, store: Store, account: Account) -> None:
        self._mailbox = mailbox
        self._store = store
        self._account = account
        self._folders = store.filing_folders(account.name)
        self._filer = Filer(store, account.name)

    def resolve(self, layout: Layout) -> tuple[dict[str, str], list[str]]:
        """The entry of `file_into` for each folder that may receive mail, and what is wrong with the rest."""
        studied = self._folders.all()
        before = {folder.asked_as: folder for folder in studied.values()}
        targets, problems = {}, []
        for asked in self._account.file_into:
            name = layout.resolve(asked)
            if name is None and (old := before.get(asked)):
                name = old.name if old.name in layout.roles else self._follow(old, layout, studied)
            if name is None:
                problems.append(
                    f"file_into names {asked}, but the account has no such folder; "
                    "create it, or correct the name"
                )
            elif reason := unfit(name, layout, self._mailbox):
                problems.append(f"nothing is filed into {name}, as it {reason}; take it out of file_into")
            else:
                targets[name] = asked
        return targets, problems

    def resolve_rules(self, rules: Iterable[Rule], layout: Layout) -> tuple[dict[str, Place], list[str]]:
        """The place for each `to` that may receive mail, and what is wrong with the rest."""
        places, problems = {}, []
        for to, rule in {rule.to: rule for rule in rules}.items():
            if (place := place_of(rule, layout)) is None:
                problems.append(
                    f"A rule names {to}, but the account has no such folder; create it, or correct the rule."
                )
            elif place.folder and (reason := unfit(place.folder, layout, self._mailbox)):
                problems.append(f"No rule moves mail to {place}, as it {reason}; correct the rule.")
            else:
                places[to] = place
        return places, problems

    def _follow(self, old: StudiedFolder, layout: Layout, studied: Collection[str]) -> str | None:
        appeared = [
            name for name, role in layout.roles.items() if role is Role.ORDINARY and name not in studied
        ]
        same = [name for name in appeared if self._is_renamed(old, name)]
        if len(same) != 1:
            return None
        [name] = same
        log.info(
            "%s: the folder %s has been renamed %s, and filing follows it", self._account.name, old.name, name
        )
        with self._store.transaction():
            self._filer.rename(old.name, name)
            self._folders.drags.rename(old.name, name)
            self._folders.redirect_moves(old.name, name)
            self._folders.drop([old.name])
            old.name = name
            self._folders.save(old)
        return name

    def _is_renamed(self, old: StudiedFolder, name: str) -> bool:
        try:
            if old.server_id and (server_id := self._mailbox.folder_id(name)):
                return server_id == old.server_id
            if self._mailbox.open(name).uidvalidity != old.uidvalidity:
                return False
            # Some servers give many folders one UIDVALIDITY, so its mail must be the old folder's too.
            texts = self._mailbox.fetch_texts(self._mailbox.search(Search())[-_COMPARED:])
        except RefusedError as error:
            if error.passing:
                raise
            return False
        known = [self._filer.examples.get(identify(text.raw)) for text in texts.values()]
        return any(example and old.name in example.folders for example in known)
