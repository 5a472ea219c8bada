"""The tabs, one for each question that a person brings, and the pages under each."""

from typing import NamedTuple

from mailsort_tui.panes.accounts import AccountsPane
from mailsort_tui.panes.cleanup import CleanupPane
from mailsort_tui.panes.decisions import DecisionsPane
from mailsort_tui.panes.overview import OverviewPane
from mailsort_tui.panes.report import ReportPane
from mailsort_tui.panes.review import ReviewPane
from mailsort_tui.panes.rules import RulesPane
from mailsort_tui.panes.senders import SendersPane
from mailsort_tui.panes.tokens import TokensPane
from mailsort_tui.widgets.live import Live


class TabPage(NamedTuple):
    title: str
    pane: type[Live]
    """Its widget of the class `home` gets the focus."""
    purpose: str


TABS = {
    "What happened": [
        TabPage("Mail", DecisionsPane, "Where each message went, and why"),
        TabPage("Report", ReportPane, "The week or the month, summed up"),
    ],
    "What needs me": [
        TabPage("Review", ReviewPane, "Doubtful mail, answered with one key each"),
    ],
    "Where mail goes": [
        TabPage("Senders", SendersPane, "Look up, allow or block a sender"),
        TabPage("Rules", RulesPane, "Mail like this goes there"),
        TabPage("Clean-up", CleanupPane, "Empty an overflowing Inbox, group by group"),
    ],
    "Is it working": [
        TabPage("Accounts", AccountsPane, "How each account is doing, and what is turned on"),
        TabPage("Charts", OverviewPane, "Mail and corrections, day by day"),
        TabPage("Clues", TokensPane, "What your mail has taught about spam"),
    ],
}
PAGES = {page.title: page for pages in TABS.values() for page in pages}
