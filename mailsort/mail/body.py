"""What a mail client shows of a tree of parts."""

import re
from collections.abc import Sequence

from mailsort.mail.charsets import choose_codec, clean, decode
from mailsort.mail.headers import Fields, decode_value, is_plain
from mailsort.mail.html.markup import Page, read_html
from mailsort.mail.invitations import event_texts
from mailsort.mail.limits import MAX_GUESSED_PARTS, SelectorBudget
from mailsort.mail.mime import AMP_TYPE, NESTED_TYPES, Part
from mailsort.mail.transfer import decode_transfer

_CALENDAR_TYPES = ("text/calendar", "application/ics", "text/x-vcalendar")
_MAX_INVITATIONS = 3
_LOOKS_LIKE_HTML = re.compile(r"<(?:a href|br|p>|b>|div|span)", re.IGNORECASE)
_META_CHARSET = re.compile(rb"""charset\s*=["'\s]*([\w-]+)""", re.IGNORECASE)
_URL_TAIL = r"""[^\s<>"，。、（）「」]*[^\s<>"，。、（）「」'.,;:!?)\]*]"""
# Starting at the punctuation lets the search skip ordinary text quickly.
_BARE_URL = re.compile(rf"://(?i:(?<=(http)://)|(?<=(https)://)|(?<=(ftp)://))({_URL_TAIL})")
_BARE_HOST = re.compile(rf"\.(?<=[wW]{{3}}\.)(?<![\w/.@=-]....)(?=\w){_URL_TAIL}")


def read_body(shown: Sequence[Part], parts: Sequence[Part]) -> Page:
    """`shown` are read in turn, and `parts` are all that is in them."""
    budget = SelectorBudget()
    page = _join([show(part, budget) for part in shown])
    if calendars := [part for part in parts if _is_calendar(part)][:_MAX_INVITATIONS]:
        texts = dict.fromkeys(text for part in calendars for text in event_texts(_decoded(part)))
        events = [_page(text, bool(_LOOKS_LIKE_HTML.search(text)), budget) for text in texts]
        # A calendar shows the event above the message, which often repeats it.
        page = _join([*(event for event in events if event.text not in page.text), page])
    if not page.text:
        files = [part for part in parts if part.is_attachment and part.content_type.startswith("text/")]
        page = _join([page, *(_read(part, budget) for part in files if not _is_calendar(part))])
    return page


def show(part: Part, budget: SelectorBudget) -> Page:
    if not part.children:
        return _read(part, budget) if part.readable and not part.attached else Page()
    if part.content_type in NESTED_TYPES:
        return _join([_caption(part.children[0]), show(part.children[0], budget)])
    if part.content_type != "multipart/alternative":
        return _join([show(child, budget) for child in part.children])
    # Clients show the last that has HTML. If that is all pictures it still gives its links.
    choices = sorted(part.children, key=_richness)
    pages = [show(choices.pop(), budget)]
    while choices and not pages[-1].text:
        pages.append(show(choices.pop(), budget))
    return _join(pages)


def decode_fields(fields: Fields, message: Part) -> Fields:
    """The same list if there is nothing to decode."""
    values = "".join([value for _, value in fields])
    if is_plain(values):
        return fields
    charset = "" if values.isascii() else _header_charset(values.encode("latin-1"), message)
    return [
        (name, value if _quotes_the_sender(name, value) else decode_value(value, charset))
        for name, value in fields
    ]


def _quotes_the_sender(name: str, value: str) -> bool:
    """An encoded word in an address that the server reports on must not turn into a result."""
    return (
        "=?" in value[1:]
        and value.isascii()
        and value.isprintable()
        and name.lower().endswith("authentication-results")
    )


def _is_calendar(part: Part) -> bool:
    return part.content_type in _CALENDAR_TYPES or part.filename.lower().endswith(".ics")


def _richness(part: Part) -> tuple[bool, bool]:
    types = {inner.content_type for inner in part.walk()}
    return "text/html" in types, AMP_TYPE in types


def _caption(message: Part) -> Page:
    fields = [(name.title(), value) for name, value in message.fields if name.lower() in ("from", "subject")]
    return Page("\n".join(f"{name}: {value}" for name, value in decode_fields(fields, message)))


def _read(part: Part, budget: SelectorBudget) -> Page:
    text, html = _decoded(part), part.content_type.endswith("html")
    if not html:
        if "\r" in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        if part.parameters.get("delsp", "").lower() == "yes":
            text = text.replace(" \n", "")
    return _page(text, html, budget)


def _page(text: str, html: bool, budget: SelectorBudget) -> Page:
    page = read_html(text, budget) if html else Page(clean(text).strip())
    # The text of a link is only what it claims.
    linked = {*dict(page.links), *_bare_urls(" ".join(text for _, text in page.links))} if page.links else ()
    page.links += [(url, "") for url in _bare_urls(page.text) if url not in linked]
    return page


def _decoded(part: Part) -> str:
    return decode(*_content(part), guess=part.number <= MAX_GUESSED_PARTS)


def _content(part: Part) -> tuple[bytes, str]:
    """A text part's bytes, and the charset that it claims."""
    data = decode_transfer(part.body, part.encoding)
    label = part.parameters.get("charset", "")
    if not label and part.content_type == "text/html" and (meta := _META_CHARSET.search(data, 0, 2048)):
        label = meta[1].decode()
    return data, label


def _bare_urls(text: str) -> list[str]:
    urls = [f"{a or b or c}://{tail}" for a, b, c, tail in _BARE_URL.findall(text)]
    return urls + [f"http://www{tail}" for tail in _BARE_HOST.findall(text)]


def _join(pages: list[Page]) -> Page:
    if len(pages) == 1:
        return pages[0]
    return Page(
        "\n\n".join(page.text for page in pages if page.text),
        "\n\n".join(page.hidden_text for page in pages if page.hidden_text),
        [link for page in pages for link in page.links],
        {tag for page in pages for tag in page.tags},
        [alt for page in pages for alt in page.alt_texts],
        [cut for page in pages for cut in page.cuts],
    )


def _header_charset(values: bytes, message: Part) -> str:
    """Raw 8-bit fields are short to guess from, and mostly share the body's charset."""
    guess = message.number <= MAX_GUESSED_PARTS
    body = next((part for part in message.walk() if part.readable), None)
    data, label = _content(body) if body else (b"", "")
    if not data.isascii():
        label = choose_codec(data, label, guess)
    # Fields in UTF-8 are told apart one by one later, and may stand beside others that are not.
    codec = choose_codec(values, label, guess)
    return label if codec == "utf_8" else codec
