"""What the corpora lack: the server's checks, impostors, and replies to the person's own mail.

Each function takes a message with CRLF line ends, and gives it another header.
"""

import re
from email.utils import parseaddr

from mailsort.mail.parse import parse

SERVER = "mx.mailbox.example"

_FIELD = re.compile(rb"(?m)^([!-9;-~]+):.*\n(?:[ \t].*\n)*")
_CONTENT = re.compile(rb"(?i)subject|date|to|mime-version|content-.*")
_REPLACED_IN_A_REPLY = re.compile(rb"(?i)in-reply-to|references")


def checked(raw: bytes, *, strict: bool) -> bytes:
    """Mail passes for its own domain. A post passes for its list, and fails if its domain is `strict`."""
    message = parse(raw)
    domain = message.sender_address.rpartition("@")[2]
    if not domain or message.header("Authentication-Results"):
        return raw
    if found := re.search(r"\.([\w-]+\.[\w.-]+)>", message.header("List-Id")):
        return _results(found[1], "fail" if strict else "none", domain) + raw
    return _results(domain, "pass", domain) + raw


def impostor(raw: bytes, number: int) -> bytes:
    """A copy of good mail. By turns it forges the address, borrows the name, or imitates the domain."""
    message = parse(raw)
    name, (user, _, domain) = parseaddr(message.sender)[0], message.sender_address.rpartition("@")
    sent_from = f"sender{number}.example"
    if number % 3 == 1 and name:
        user, domain = "office", sent_from
    elif number % 3 == 2:
        *_, firm, ending = f".{domain}".split(".")
        domain = sent_from = f"{firm}{firm[-1:]}.{ending}"
    results = _results(sent_from, "pass" if sent_from == domain else "fail", domain)
    fields = f'From: "{name}" <{user}@{domain}>\r\nMessage-ID: <{number}@{sent_from}>\r\n'
    return results + fields.encode(errors="replace") + _filtered(raw, _CONTENT, keep=True)


def enquiry_and_reply(raw: bytes, number: int, owner: str) -> tuple[bytes, bytes]:
    """The person writes to an office, and this message is made the answer from someone else there."""
    domain, id = parse(raw).sender_address.rpartition("@")[2] or "office.example", f"<ask{number}@{SERVER}>"
    enquiry = (
        f"From: {owner}\r\nTo: info@{domain}\r\nSubject: A question\r\nMessage-ID: {id}\r\n\r\nHello\r\n"
    )
    reply = f"In-Reply-To: {id}\r\n".encode() + _filtered(raw, _REPLACED_IN_A_REPLY, keep=False)
    return enquiry.encode(errors="replace"), reply


def _results(passed: str, dmarc: str, author: str) -> bytes:
    checks = (
        f"spf=pass smtp.mailfrom={passed}; dkim=pass header.d={passed}; dmarc={dmarc} header.from={author}"
    )
    return f"Authentication-Results: {SERVER}; {checks}\r\n".encode(errors="replace")


def _filtered(raw: bytes, names: re.Pattern[bytes], *, keep: bool) -> bytes:
    """With only the fields of these names, or with only the others."""
    header, _, body = raw.partition(b"\r\n\r\n")
    fields = [it[0] for it in _FIELD.finditer(header + b"\r\n") if bool(names.fullmatch(it[1])) == keep]
    return b"".join(fields) + b"\r\n" + body
