"""From bytes to a Message. Any bytes will do: what cannot be read is left out."""

from itertools import starmap

from mailsort.mail.body import decode_fields, read_body, show
from mailsort.mail.headers import Fields, is_plain, read_fields, unwrap
from mailsort.mail.html.markup import Page
from mailsort.mail.limits import (
    FIRST_BYTES,
    MAX_ALT_CHARS,
    MAX_BYTES,
    MAX_LINKS,
    MAX_TEXT_CHARS,
    SelectorBudget,
)
from mailsort.mail.lookalikes import read_through
from mailsort.mail.message import Attachment, Link, Message
from mailsort.mail.mime import Part, read_tree
from mailsort.mail.wrappers import unwrap_report


def parse(raw: bytes) -> Message:
    """Read as much of a message as the agent would fetch of it."""
    whole = len(raw) < FIRST_BYTES or wants_more(raw[:FIRST_BYTES])
    raw = raw[: MAX_BYTES if whole else FIRST_BYTES]
    outer, cuts = read_tree(raw)
    top, report, route = unwrap_report(outer) or (outer, [], [])
    shown = [*report, top]
    parts = [inner for part in shown for inner in part.walk()]
    page = read_body(shown, parts)
    _add_alt_texts(page)
    links = tuple(dict.fromkeys(page.links))

    if not whole:
        cuts.append(f"reading stopped after {FIRST_BYTES // 1024} KiB, inside an attachment")
    if len(raw) == MAX_BYTES:
        cuts.append(f"only the first {MAX_BYTES // 1024} KiB were read")
    if max(len(page.text), len(page.hidden_text)) > MAX_TEXT_CHARS:
        cuts.append(f"only the first {MAX_TEXT_CHARS:,} characters of text were read")
    if len(links) > MAX_LINKS:
        cuts.append(f"only the first {MAX_LINKS:,} links were read")
    fields = route + top.fields
    headers = decode_fields(fields, top)
    text, mixed_scripts = read_through(page.text[:MAX_TEXT_CHARS])
    if headers is not fields and not mixed_scripts:
        subject = next((value for name, value in headers if name.lower() == "subject"), "")
        _, mixed_scripts = read_through(subject)
    return Message(
        raw=raw,
        headers=tuple(headers),
        text=text,
        hidden_text=page.hidden_text[:MAX_TEXT_CHARS],
        links=tuple(starmap(Link, links[:MAX_LINKS])),
        attachments=tuple(
            Attachment(part.content_type, part.filename) for part in parts if part.is_attachment
        ),
        part_types=tuple(part.content_type for part in parts),
        html_tags=frozenset(page.tags),
        cuts=tuple(dict.fromkeys(cuts + page.cuts)),
        wrapper_headers=() if top is outer else tuple(decode_fields(outer.fields, outer)),
        address_fields=None if headers is fields else _address_fields(fields),
        mixed_scripts=mixed_scripts,
    )


def parse_header(header: bytes) -> Message:
    """For a header that was fetched alone. It gives the same fields as `parse`, in less time."""
    fields = read_fields(unwrap(header))
    if not is_plain("".join([value for _, value in fields])):
        return parse(header)
    return Message(header, tuple(fields), "")


def wants_more(prefix: bytes) -> bool:
    """Whether to read on. Not if there is text to score and the bytes that follow are an attachment's."""
    top, _ = read_tree(prefix)
    if unwrapped := unwrap_report(top):
        top = unwrapped.original
    *above, last = top.walk()
    if not (last.open_ended and last.body and last.is_attachment):
        return True
    return any(_awaits_html(part) for part in above) or not show(top, SelectorBudget()).text


def _awaits_html(part: Part) -> bool:
    """Of alternatives, a client shows the last that it can."""
    if part.content_type != "multipart/alternative" or not part.children or not part.children[-1].open_ended:
        return False
    return not any(inner.content_type == "text/html" for inner in part.children[-1].walk())


def _add_alt_texts(page: Page) -> None:
    """They are seen only until the pictures load, so they come last, and too few to serve as padding."""
    if page.alt_texts:
        alt = "\n".join(dict.fromkeys(page.alt_texts))
        if len(alt) > MAX_ALT_CHARS:
            alt = alt[:MAX_ALT_CHARS].rsplit(maxsplit=1)[0]
        page.text = f"{page.text}\n{alt}".lstrip("\n")


def _address_fields(fields: Fields) -> tuple[tuple[str, str], ...]:
    return tuple(field for field in fields if field[0].lower() in ("from", "to", "cc", "bcc"))
