"""One open database, with a part for each subject. Use it from the thread that opened it."""

from contextlib import closing
from pathlib import Path
from typing import Self

from mailsort.store.account_data import AccountRows
from mailsort.store.accounts import Accounts
from mailsort.store.backlogs import Backlogs
from mailsort.store.batches import Batches
from mailsort.store.browse import Browse, BrowsePast, BrowseTokens
from mailsort.store.browse_activity import BrowseActivity
from mailsort.store.contacts import Contacts
from mailsort.store.copies import Copies
from mailsort.store.correspondents import Correspondents
from mailsort.store.counts import StoredCounts
from mailsort.store.decisions import Decisions
from mailsort.store.expiry import Expiry
from mailsort.store.filing import FilingExamples
from mailsort.store.filing_folders import FilingDecisions, FilingFolders
from mailsort.store.folders import Folders
from mailsort.store.future_times import FutureTimes
from mailsort.store.label_history import LabelHistory
from mailsort.store.ledger import Ledger
from mailsort.store.messages import Messages
from mailsort.store.migration import bring_up_to_date
from mailsort.store.moves import Moves
from mailsort.store.placements import Placements
from mailsort.store.questions import Questions, Unvetted
from mailsort.store.rescue import Junk
from mailsort.store.schema import FORMAT
from mailsort.store.screener import Screened
from mailsort.store.sender_index import SenderIndex
from mailsort.store.server_names import ServerNames
from mailsort.store.sign_ups import SignUps
from mailsort.store.spare import SpareModel
from mailsort.store.sql import Sql
from mailsort.store.state import State
from mailsort.store.survey import Survey
from mailsort.store.traffic import Traffic
from mailsort.store.troubles import Troubles
from mailsort.store.upkeep import Maintenance


class Store:
    def __init__(self, sql: Sql) -> None:
        try:
            sql.configure()
            bring_up_to_date(sql)
            sql.watch_for_restore()
        except BaseException:
            sql.close()
            raise
        self._sql = sql
        self.transaction = sql.transaction
        self.attempt = sql.attempt
        self.snapshot = sql.snapshot
        self.briefly = sql.briefly
        self.in_turns = sql.in_turns
        self.path = sql.path
        self.state = State(sql)
        self.messages = Messages(sql)
        self.ledger = Ledger(sql)
        self.counts = StoredCounts(sql)
        self.spare = SpareModel(sql)
        self.decisions = Decisions(sql)
        self.correspondents = Correspondents(sql)
        self.contacts = Contacts(sql)
        self.accounts = Accounts(sql)
        self.folders = Folders(sql)
        self.copies = Copies(sql)
        self.placements = Placements(sql)
        self.moves = Moves(sql)
        self.backlogs = Backlogs(sql)
        self.batches = Batches(sql)
        self.survey = Survey(sql)
        self.expiry = Expiry(sql)
        self.upkeep = Maintenance(sql)
        self.questions = Questions(sql)
        self.unvetted = Unvetted(sql)
        self.label_history = LabelHistory(sql)
        self.junk = Junk(sql)
        self.screened = Screened(sql)
        self.sender_index = SenderIndex(sql)
        self.sign_ups = SignUps(sql)
        self.server_names = ServerNames(sql)
        self.troubles = Troubles(sql)
        self.traffic = Traffic(sql)
        self.future_times = FutureTimes(sql)
        self.account_data = AccountRows(sql)
        self.filing_decisions = FilingDecisions(sql)
        self.browse = Browse(sql)
        self.activity = BrowseActivity(sql)
        self.past_decisions = BrowsePast(sql)
        self.vocabulary = BrowseTokens(sql)

    def filing_examples(self, account: str) -> FilingExamples:
        return FilingExamples(self._sql, account)

    def filing_folders(self, account: str) -> FilingFolders:
        return FilingFolders(self._sql, account)

    @property
    def in_transaction(self) -> bool:
        return self._sql.in_transaction

    @property
    def is_writing(self) -> bool:
        return self._sql.is_writing

    @classmethod
    def open(cls, path: Path) -> Self:
        """Creates the database if there is none."""
        return cls(Sql(path))

    @classmethod
    def open_if_current(cls, path: Path) -> Self | None:
        """None if the database has an older format, which `open` would migrate."""
        with closing(Sql(path)) as sql:
            is_current = sql.format() == FORMAT
        return cls.open(path) if is_current else None

    @classmethod
    def scratch(cls, like: Path | None = None) -> Self:
        """A throw-away database: empty, or a copy of `like` if that exists."""
        sql = Sql(None)
        if like is not None and like.exists():
            original = Sql(like)
            try:
                original.format()
                original.copy_to(sql)
            finally:
                original.close()
        return cls(sql)

    def copy(self) -> Self:
        """A throw-away twin."""
        sql = Sql(None)
        self._sql.copy_to(sql)
        return type(self)(sql)

    def overwrite(self, other: Self) -> None:
        """Replace all that `other` holds by a copy of this."""
        self._sql.copy_to(other._sql)

    def close(self) -> None:
        self._sql.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
