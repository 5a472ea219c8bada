"""From bytes to a Message. Any bytes will do: what cannot be read is left out."""

import re
from itertools import starmap

from mailsort.mail.charsets import choose_codec, clean, decode
from mailsort.mail.headers import Fields, decode_value, is_plain
from mailsort.mail.limits import FIRST_BYTES, MAX_BYTES, MAX_GUESSED_PARTS, MAX_LINKS, MAX_TEXT_CHARS
from mailsort.mail.markup import Page, read_html
from mailsort.mail.message import Attachment, Link, Message
from mailsort.mail.mime import NESTED_TYPES, Part, read_tree
from mailsort.mail.transfer import decode_transfer

_META_CHARSET = re.compile(rb"""charset\s*=["'\s]*([\w-]+)""", re.IGNORECASE)
_URL_TAIL = r"""[^\s<>"，。、（）「」]*[^\s<>"，。、（）「」'.,;:!?)\]*]"""
# Starting at the punctuation lets the search skip ordinary text quickly.
_BARE_URL = re.compile(rf"://(?i:(?<=(http)://)|(?<=(https)://)|(?<=(ftp)://))({_URL_TAIL})")
_BARE_HOST = re.compile(rf"\.(?<=[wW]{{3}}\.)(?<![\w/.@=-]....)(?=\w){_URL_TAIL}")


def parse(raw: bytes) -> Message:
    """Read as much of a message as the agent would fetch of it."""
    whole = len(raw) < FIRST_BYTES or wants_more(raw[:FIRST_BYTES])
    raw = raw[: MAX_BYTES if whole else FIRST_BYTES]
    top, cuts = read_tree(raw)
    parts = list(top.walk())
    page = _show(top)
    if not page.text:
        files = [part for part in parts if part.is_attachment and part.content_type.startswith("text/")]
        page = _join([page, *map(_read, files)])
    links = tuple(dict.fromkeys(page.links))

    if not whole:
        cuts.append(f"reading stopped after {FIRST_BYTES // 1024} KiB, inside an attachment")
    if len(raw) == MAX_BYTES:
        cuts.append(f"only the first {MAX_BYTES // 1024} KiB were read")
    if max(len(page.text), len(page.hidden_text)) > MAX_TEXT_CHARS:
        cuts.append(f"only the first {MAX_TEXT_CHARS:,} characters of text were read")
    if len(links) > MAX_LINKS:
        cuts.append(f"only the first {MAX_LINKS:,} links were read")
    headers = _decode_fields(top.fields, top)
    return Message(
        raw=raw,
        headers=tuple(headers),
        address_fields=None if headers is top.fields else _address_fields(top.fields),
        text=page.text[:MAX_TEXT_CHARS],
        hidden_text=page.hidden_text[:MAX_TEXT_CHARS],
        links=tuple(starmap(Link, links[:MAX_LINKS])),
        attachments=tuple(
            Attachment(part.content_type, part.filename) for part in parts if part.is_attachment
        ),
        part_types=tuple(part.content_type for part in parts),
        html_tags=frozenset(page.tags),
        cuts=tuple(dict.fromkeys(cuts)),
    )


def wants_more(prefix: bytes) -> bool:
    """Whether to read on. Not if there is text to score and the bytes that follow are an attachment's."""
    top, _ = read_tree(prefix)
    *_, last = top.walk()
    return not (last.open_ended and last.body and last.is_attachment and _show(top).text)


def _show(part: Part) -> Page:
    if not part.children:
        return _read(part) if part.readable and not part.attached else Page()
    if part.content_type in NESTED_TYPES:
        return _join([_caption(part.children[0]), _show(part.children[0])])
    if part.content_type != "multipart/alternative":
        return _join([_show(child) for child in part.children])
    # Clients show the last that has HTML. If that is all pictures it still gives its links.
    choices = sorted(part.children, key=_has_html)
    pages = [_show(choices.pop())]
    while choices and not pages[-1].text:
        pages.append(_show(choices.pop()))
    return _join(pages)


def _has_html(part: Part) -> bool:
    return any(inner.content_type == "text/html" for inner in part.walk())


def _caption(message: Part) -> Page:
    fields = [(name.title(), value) for name, value in message.fields if name.lower() in ("from", "subject")]
    return Page("\n".join(f"{name}: {value}" for name, value in _decode_fields(fields, message)))


def _read(part: Part) -> Page:
    text = decode(*_content(part), guess=part.number <= MAX_GUESSED_PARTS)
    if part.content_type == "text/html":
        page = read_html(text)
    else:
        if "\r" in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        if part.parameters.get("delsp", "").lower() == "yes":
            text = text.replace(" \n", "")
        page = Page(clean(text).strip())
    linked = dict(page.links)
    page.links += [(url, "") for url in _bare_urls(page.text) if url not in linked]
    return page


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
    )


def _address_fields(fields: Fields) -> tuple[tuple[str, str], ...]:
    return tuple(field for field in fields if field[0].lower() in ("from", "to", "cc", "bcc"))


def _decode_fields(fields: Fields, message: Part) -> Fields:
    values = "".join([value for _, value in fields])
    if is_plain(values):
        return fields
    charset = "" if values.isascii() else _header_charset(values.encode("latin-1"), message)
    return [(name, decode_value(value, charset)) for name, value in fields]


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
