"""From an invented letter to a whole message, with the headers that its way here would have given it."""

import html
import re
from dataclasses import dataclass
from datetime import datetime
from email.charset import QP, Charset
from email.header import Header
from email.message import Message
from email.mime.multipart import MIMEMultipart
from email.mime.text import MIMEText
from email.utils import format_datetime, formataddr
from random import Random

from mailsort.demo.server import EmbeddedServer

_CHOICE = re.compile(r"\{([^{}]+)\}")
_LINK = re.compile(r"\[([^\]]+)\]\((http[^)]+)\)")
_UTF8 = Charset("utf-8")
_UTF8.body_encoding = QP

_UNSUBSCRIBE = {"List-Unsubscribe": "<https://DOMAIN/leave>"}
# By route: the host that hands the message over, what the receiver's checks say, and any more fields.
_ROUTES: dict[str, tuple[str, str, dict[str, str]]] = {
    "personal": ("out.DOMAIN", "pass", {"User-Agent": "{Letterbox 12|Webmail 4|Pocket Mail 9}"}),
    "office": ("mail.DOMAIN", "pass", {"Organization": "Fernwork", "Content-Language": "en-GB"}),
    "service": ("mta{#}.sendwell.example", "pass", {"Auto-Submitted": "auto-generated"}),
    "list": ("mta{#}.sendwell.example", "pass", {"List-Id": "<letters.DOMAIN>", **_UNSUBSCRIBE}),
    "bulk": ("mta{#}.{sendwell|blastmail}.example", "pass", {"Precedence": "bulk", **_UNSUBSCRIBE}),
    "botnet": ("vps{###}.hosting.example", "{pass|none|fail}", {"X-Priority": "{1|3}"}),
}


@dataclass(frozen=True)
class Letter:
    """Its texts may hold choices and links, as mail/ham.toml explains."""

    sender: str
    route: str
    subject: str
    body: str
    html: bool = False
    attachment: dict[str, str] | None = None


def compose(letter: Letter, sent: datetime, random: Random) -> bytes:
    def fill(text: str) -> str:
        return _CHOICE.sub(lambda found: _choose(found[1], random), text)

    name, _, address = fill(letter.sender).removesuffix(">").partition(" <")
    domain, subject = address.partition("@")[2], fill(letter.subject)
    relay, check, more_fields = _ROUTES[letter.route]
    relay, check, date = fill(relay).replace("DOMAIN", domain), fill(check), format_datetime(sent)
    fields = {
        "Return-Path": f"<{address}>",
        "Received": f"from {relay} ({relay} [192.0.2.{random.randrange(1, 255)}])\n"
        f"\tby mx.example.org with ESMTPS id {random.getrandbits(40):010X};\n\t{date}",
        "Authentication-Results": f"mx.example.org; spf={check}; dkim={check}; dmarc={check}",
        "From": formataddr((name, address)),
        "To": EmbeddedServer.username,
        "Subject": subject if subject.isascii() else Header(subject, "utf-8").encode(),
        "Date": date,
        "Message-ID": f"<{random.getrandbits(64)}@{domain}>",
        **{field: fill(value).replace("DOMAIN", domain) for field, value in more_fields.items()},
    }

    body = fill(letter.body)
    content = _text(_LINK.sub(r"\1: \2", body), "plain")
    if letter.html:
        content = _multipart("alternative", random, content, _text(_as_html(body), "html"))
    if letter.attachment:
        file = _text(fill(letter.attachment["text"]), letter.attachment["kind"])
        file.add_header("Content-Disposition", "attachment", filename=fill(letter.attachment["name"]))
        content = _multipart("mixed", random, content, file)
    header = "".join(f"{field}: {value}\n" for field, value in fields.items())
    return (header.encode() + content.as_bytes()).replace(b"\n", b"\r\n")


def _choose(choices: str, random: Random) -> str:
    if set(choices) == {"#"}:
        return "".join(random.choices("123456789", k=len(choices)))
    return random.choice(choices.split("|"))


def _as_html(body: str) -> str:
    linked = _LINK.sub(r'<a href="\2">\1</a>', html.escape(body, quote=False))
    paragraphs = "\n".join(f"<p>{text}</p>".replace("\n", "<br>") for text in linked.split("\n\n"))
    return f'<html><body style="font-family: sans-serif">\n{paragraphs}\n</body></html>'


def _text(text: str, kind: str) -> Message:
    return MIMEText(f"{text}\n", kind, _UTF8)  # type: ignore[arg-type]  # the stubs omit Charset


def _multipart(kind: str, random: Random, *parts: Message) -> Message:
    return MIMEMultipart(kind, f"=_{random.getrandbits(64)}", parts)
