"""Small pieces that lists and evidence share: mail text, times, verdicts and bars."""

import math
import re
import unicodedata
from datetime import date, datetime

from rich.style import Style
from rich.text import Text

from mailsort import clock
from mailsort.mail.hosts import ascii_host, has_known_ending, same_site
from mailsort.scoring.method import Clue
from mailsort.services.impostors import is_suspect
from mailsort.store.messages import KnownMessage
from mailsort.terms import Verdict
from mailsort.text import printable
from mailsort.views.palette import Palette
from mailsort.views.records import cut
from mailsort.views.who import impostor_mark
from mailsort.views.wording import LABEL_WORDS, latest_outcome, putting_back, verdict_word

# Terminals disagree on the width of emoji that are joined, toned or restyled, but not on their parts.
_EMOJI_JOINERS = re.compile("[\u200d\ufe0e\ufe0f\U0001f3fb-\U0001f3ff]")
_SPACES = re.compile(" {2,}")
_HOST = re.compile(r"[\w-]+(?:\.[\w-]+)+")
_LONGEST_ADDRESS = 40
_LEFT_TO_RIGHT = "\u200e"
_FULL_LOG_ODDS = math.log(999)


def mail_text(text: str, style: Style | str = "") -> Text:
    """Text from mail as one line, which is never read as markup."""
    return Text(_EMOJI_JOINERS.sub("", printable(text)), style, no_wrap=True, overflow="ellipsis")


def fit(text: Text, width: int, *, right: bool = False) -> Text:
    """Exactly `width` cells, and closed so that right-to-left text cannot draw in the next column."""
    text = text.copy()
    text.truncate(width, overflow="ellipsis")
    text.align("right" if right else "left", width)
    if not text.plain.isascii() and any(unicodedata.bidirectional(c) in ("R", "AL") for c in text.plain):
        text.append(_LEFT_TO_RIGHT)
    return text


def sender_name(sender: str) -> str:
    name, bracket, address = sender.rpartition("<")
    return name.strip('" ') or (address.strip("> ") if bracket else sender)


def name_misleads(known: KnownMessage) -> bool:
    """Whether it has a warning, or its name shows an address or a site that it does not come from."""
    name, address = sender_name(known.sender).lower(), known.sender_address
    if not address:
        return False
    if known.warnings or ("@" in name and name != address):
        return True
    domain = address.rpartition("@")[2]
    hosts = () if name == address else _HOST.findall(name)
    return any(has_known_ending(host) and not same_site(host, domain) for host in hosts)


def shown_sender(known: KnownMessage) -> str:
    return plain_address(known.sender_address) if name_misleads(known) else sender_name(known.sender)


def plain_address(address: str) -> str:
    """With look-alike letters spelled out. A long one loses its start, since its end says whose it is."""
    mailbox, at, domain = address.rpartition("@")
    whole = f"{mailbox}{at}{ascii_host(domain)}"
    return whole if len(whole) <= _LONGEST_ADDRESS else f"…{whole[1 - _LONGEST_ADDRESS :]}"


def sender_cell(known: KnownMessage, palette: Palette) -> Text:
    name = mail_text(shown_sender(known))
    return impostor_mark(palette) + name if is_suspect(known) else name


def short_line(known: KnownMessage, name_length: int) -> str:
    """Who sent it and its subject, for where name and address would leave the subject no room."""
    who = shown_sender(known) if name_misleads(known) else cut(shown_sender(known), name_length)
    return f"{who}: {known.subject or '(no subject)'}"


def subject_cell(subject: str, palette: Palette) -> Text:
    return mail_text(_SPACES.sub(" ", subject)) if subject.strip() else Text("(no subject)", palette.muted)


def short_time(seconds: float) -> str:
    """The time of day if it is today, and otherwise the date."""
    moment = datetime.fromtimestamp(seconds)
    return f"{moment:%H:%M}" if moment.date() == date.fromtimestamp(clock.now()) else f"{moment:%d %b}"


def long_time(seconds: float) -> str:
    return f"{datetime.fromtimestamp(seconds):%d %b %H:%M}"


def verdict_cell(verdict: Verdict | None, palette: Palette) -> Text:
    return Text(verdict_word(verdict), palette.of(verdict)) if verdict else Text("–", palette.muted)


def outcome_style(known: KnownMessage, palette: Palette) -> Style:
    if known.move and known.move.purpose != "sort":
        return palette.accent
    return palette.of(known.verdict) if known.verdict else palette.muted


def outcome_cell(known: KnownMessage, palette: Palette) -> Text:
    style = palette.accent if putting_back(known) else outcome_style(known, palette)
    return mail_text(latest_outcome(known), style)


def label_cell(known: KnownMessage, palette: Palette) -> Text:
    """An arrow for a correction, a tick for a confirmation, and neither for a quiet label."""
    if not (known.label and known.source):
        return Text()
    if known.source.quiet:
        return Text(f"  {LABEL_WORDS[known.label]}", palette.muted)
    corrects = known.verdict not in (None, Verdict(known.label))
    return Text(
        f"{'→' if corrects else '✓'} {LABEL_WORDS[known.label]}",
        palette.of(known.label) + Style(bold=corrects),
    )


def bar(fraction: float, width: int, style: Style, palette: Palette) -> Text:
    whole, half = divmod(max(round(min(fraction, 1) * width * 2), 1), 2)
    return Text.assemble(("━" * whole + "╸" * half, style), ("─" * (width - whole - half), palette.faint))


def clue_bar(clue: Clue, width: int, palette: Palette) -> Text:
    """Its length follows the log-odds, since 0.999 counts for far more than 0.9."""
    rarer = max(min(clue.probability, 1 - clue.probability), 1e-9)
    style = palette.leaning(clue.probability) if clue.used else palette.muted
    return bar(math.log((1 - rarer) / rarer) / _FULL_LOG_ODDS, width, style, palette)


def token_cell(token: str, palette: Palette) -> Text:
    """With its origin, such as `subject:`, set back."""
    text = mail_text(token)
    if origin := re.match(r"[a-z-]+:(?=.)", text.plain):
        text.stylize(palette.muted, 0, origin.end())
    return text
