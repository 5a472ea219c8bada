"""A sender's record in words, and what it means for their next message."""

from rich.text import Text

from mailsort.senders.profile import Standing
from mailsort.services.sender_records import SenderRecord
from mailsort.views.palette import Palette
from mailsort.views.routes import STANDINGS
from mailsort.views.senders import EFFECTS
from mailsort.views.wording import ago

_NAMES = {
    Standing.OWN: "your own",
    Standing.CONTACT: "in address book",
    Standing.CORRESPONDENT: "you wrote to it",
    Standing.KEPT: "you keep it",
    Standing.JUNKED: "you junked it",
    Standing.KEPT_DOMAIN: "known domain",
    Standing.JUNKED_DOMAIN: "junked domain",
}


def standing_cell(record: SenderRecord, palette: Palette) -> Text:
    standing = record.standing
    unwanted = standing.junked or standing is Standing.BLOCKED
    style = palette.ham if standing.good else palette.spam if unwanted else palette.muted
    return Text(_NAMES.get(standing, standing), style)


def record_text(record: SenderRecord) -> str:
    fact = STANDINGS[record.standing]
    if record.listed_as and not record.is_listed:
        fact += f", as {record.listed_as}"
    wrote = f" You last wrote to them {ago(record.written_at)}." if record.written_at else ""
    return f"{fact[0].upper()}{fact[1:]}. New mail from there {_effect(record.standing)}.{wrote}"


def _effect(standing: Standing) -> str:
    if standing is Standing.BLOCKED:
        return EFFECTS["block"]
    if standing is Standing.ALLOWED:
        return f"{EFFECTS['allow']}, unless it looks forged"
    if standing.good:
        return "goes to Unsure at worst, unless it looks forged"
    if standing.junked:
        return "goes to Spam, unless many people write through that address. Drag one back to end that"
    return "is judged by what it says, unless it passes for someone you know"
