"""The report as a message. Mail text in it is inert: nothing is a link, and nothing is loaded."""

import re
from collections.abc import Iterator
from datetime import datetime
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import format_datetime
from html import escape
from typing import NamedTuple

from mailsort.services.report import Report, make_report
from mailsort.settings.addresses import is_address
from mailsort.settings.schema import Account, Settings
from mailsort.store.store import Store
from mailsort.text import printable
from mailsort.views.cells import sender_name, shown_sender
from mailsort.views.filing import stopped_text
from mailsort.views.report import corrections_line, report_headline, sections, to_do_line, trend_line
from mailsort.views.wording import moves_made

# Mail clients make links of whatever looks like an address, a host or a telephone number.
_HOST_DOT = re.compile(r"(?<=\S)[.。．｡](?=\w)")
_DECIMAL = re.compile(r"(?<![\w.\]])(\d+)\[\.\](\d+)(?![\w\[])")
_SCHEME_COLON = re.compile(r"(?<=[A-Za-z]):(?=\S)")
_LONG_NUMBER = re.compile(r"\d(?:[ ()-]{0,2}\d){6,}")
_LONGEST = 120
_ROWS_AT_MOST = 25
_FOOTER = (
    "To correct mailsort, drag a message to or from Spam. "
    "It wrote this on your own computer, where the account's digest setting turns it off."
)
_MUTED = "color:#767676"


class _Row(NamedTuple):
    first: str
    second: str
    note: str


class _Part(NamedTuple):
    title: str
    advice: str
    rows: list[_Row]
    left_out: int = 0


def compose_digest(store: Store, settings: Settings, account: Account, since: float) -> bytes:
    report = make_report(store, since, account=account.name, settings=settings)
    stopped = map(stopped_text, report.waiting.stopped_folders)
    lead = [
        report_headline(report),
        " ".join([corrections_line(report.activity), to_do_line(report), *stopped]),
        trend_line(report),
    ]
    parts = list(_parts(report))
    message = EmailMessage(SMTP)
    message["From"] = "mailsort <digest@mailsort.invalid>"
    if is_address(account.username) and account.username.isascii():
        message["To"] = account.username
    message["Subject"] = f"Your {account.digest} mailsort digest: {moves_made(report.activity)}"
    message["Date"] = format_datetime(datetime.fromtimestamp(report.until).astimezone())
    message["Auto-Submitted"] = "auto-generated"
    message.set_content(_as_text(lead, parts), cte="quoted-printable")
    message.add_alternative(_as_html(lead, parts), subtype="html", cte="quoted-printable")
    return message.as_bytes()


def inert(text: str) -> str:
    """One short line that no mail client turns into a link."""
    line = " ".join(printable(text).split())
    line = line if len(line) <= _LONGEST else f"{line[:_LONGEST]}…"
    line = _HOST_DOT.sub("[.]", _SCHEME_COLON.sub("[:]", line)).replace("@", "[at]")
    return _LONG_NUMBER.sub(lambda number: f"{number[0][:4]}…", _DECIMAL.sub(r"\1.\2", line))


def _parts(report: Report) -> Iterator[_Part]:
    for section in sections(report):
        rows = [
            _Row(inert(row.message.subject) or "(no subject)", inert(shown_sender(row.message)), row.note)
            for row in section.rows[:_ROWS_AT_MOST]
        ]
        yield _Part(section.title, section.advice, rows, section.left_out + len(section.rows) - len(rows))
    if report.unread_bulk:
        rows = [
            _Row(inert(sender_name(bulk.sender)), inert(bulk.address), f"{bulk.messages:,} unread")
            for bulk in report.unread_bulk
        ]
        advice = "To stop one, open its latest message and unsubscribe there."
        yield _Part("Bulk mail that you never read", advice, rows)
    if report.still_writing:
        rows = [_Row(inert(sender), "", "") for sender in report.still_writing[:_ROWS_AT_MOST]]
        yield _Part("Still writing, though you unsubscribed", "Drag their mail to Spam.", rows)


def _as_text(lead: list[str], parts: list[_Part]) -> str:
    lines = [*lead]
    for part in parts:
        lines += ["", part.title, part.advice]
        lines += [f"- {row.first}\n  {row.second} · {row.note}" for row in part.rows]
        lines += [f"… and {part.left_out:,} more"] if part.left_out else []
    return "\n".join([*lines, "", _FOOTER, ""])


def _as_html(lead: list[str], parts: list[_Part]) -> str:
    headline, to_do, trend = map(escape, lead)
    blocks = [f'<h1 style="font-size:19px;margin:0">{headline}</h1>', f"<p>{to_do}</p>", _aside(trend)]
    for part in parts:
        advice = escape(part.advice)
        blocks += [f'<h2 style="font-size:17px;margin:24px 0 0">{escape(part.title)}</h2>', _aside(advice)]
        blocks += [
            f'<p style="margin:0;padding:8px 0;border-top:1px solid #8884"><bdi>{escape(row.first)}</bdi><br>'
            f'<span style="font-size:14px;{_MUTED}">'
            f"<bdi>{escape(row.second)}</bdi> · {escape(row.note)}</span></p>"
            for row in part.rows
        ]
        blocks += [_aside(f"… and {part.left_out:,} more")] if part.left_out else []
    return "\n".join(
        [
            '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            '<meta name="color-scheme" content="light dark">',
            '<meta name="format-detection" content="telephone=no, email=no, address=no, date=no"></head>',
            '<body><div style="font:16px/1.4 sans-serif;max-width:560px;padding:8px;overflow-wrap:anywhere">',
            *blocks,
            f"<br>{_aside(escape(_FOOTER))}</div></body></html>",
        ]
    )


def _aside(html: str) -> str:
    return f'<p style="font-size:14px;margin:4px 0 8px;{_MUTED}">{html}</p>'
