"""Who else acts in the mailbox: the provider's filter, a phone, a mail client, the person."""

import random
import re
from collections.abc import Iterable
from dataclasses import dataclass
from email.utils import formatdate
from typing import Protocol

from mailsort import clock
from mailsort.imap.mailbox import INBOX
from mailsort.lab.simulation import senders
from mailsort.lab.simulation.habits import Habits
from mailsort.mail.parse import parse
from mailsort.routing.replay import Example
from mailsort.terms import Label

SPAM, UNSURE, ARCHIVE, SENT, TRASH = "Junk", "Unsure", "Archive", "Sent", "Trash"
OWNER = "owner@mailbox.example"

_SUBJECT = re.compile(rb"(?im)^Subject:")
_COPIED_TO_REPORT = re.compile(rb"(?im)^(?:From|To|Date|Subject|Message-ID):.*\n(?:[ \t].*\n)*")
_SPAM_FIELDS = b"X-Spam-Flag: YES\r\nX-Spam-Status: Yes, score=8.1 required=5.0\r\n"
_BOUNDARY = b"=_report_of_the_provider"


class MailAccess(Protocol):
    """How the actors reach the mailbox. `MemoryServer` has it, and a real server can be given it."""

    def append(self, raw: bytes, folder: str, flags: Iterable[str], received_at: float) -> object: ...

    def find(self, raw: bytes) -> list[tuple[str, int]]:
        """The folder and UID of each copy."""

    def set_flags(self, folder: str, uid: int, add: Iterable[str]) -> None: ...

    def move(self, folder: str, uid: int, target: str) -> object: ...


@dataclass(frozen=True, slots=True)
class Delivery:
    number: int
    truth: Label
    raw: bytes
    at: float
    junked: bool
    read_first: bool
    impostor: bool


class Actors:
    def __init__(self, access: MailAccess, habits: Habits) -> None:
        self._access = access
        self._habits = habits
        self._good: list[bytes] = []

    def happens(self, what: str, number: int | str, share: float) -> bool:
        """Each choice has its own seed, so runs with other habits meet the same mail in the same state."""
        return random.Random(f"{self._habits.seed}/{number}/{what}").random() < share

    def deliver(self, number: int, example: Example) -> Delivery:
        """All that happens to a message before the agent can look."""
        habits, is_spam = self._habits, example.label is Label.SPAM
        junked = self.happens("junk", number, habits.junks_spam if is_spam else habits.junks_ham)
        raw = re.sub(rb"\r*\n", b"\r\n", example.raw)
        impostor = is_spam and bool(self._good) and self.happens("impostor", number, habits.impostors)
        if impostor:
            raw = senders.impostor(random.Random(f"{habits.seed}/{number}").choice(self._good), number)
        else:
            raw = self._from_its_sender(number, example.label, raw)
        if junked and habits.marking != "none":
            raw = _wrapped(raw) if habits.marking == "wrap" else _tagged(raw)
        raw = f"Received: by {senders.SERVER} id {number}; {formatdate(clock.now())}\r\n".encode() + raw

        read_first = not junked and self.happens("phone", number, habits.phone_reads)
        flags = ["\\Seen"] if read_first else []
        if habits.client_catches and not junked:
            flags.append(
                "Junk" if is_spam and self.happens("client", number, habits.client_catches) else "NonJunk"
            )
        self._access.append(raw, SPAM if junked else INBOX, flags, clock.now())
        return Delivery(number, example.label, raw, clock.now(), junked, read_first, impostor)

    def _from_its_sender(self, number: int, truth: Label, raw: bytes) -> bytes:
        habits = self._habits
        if truth is Label.HAM and self.happens("solicited", number, habits.solicited):
            sent, raw = senders.enquiry_and_reply(raw, number, OWNER)
            self._access.append(sent, SENT, ["\\Seen"], clock.now())
        if not (habits.impostors or habits.failing_posts):
            return raw  # the server then reports no checks, as in the old corpora
        message = parse(raw)
        if truth is Label.HAM and message.sender_address:
            self._good.append(raw)
        strict = self.happens("dmarc", message.sender_address.rpartition("@")[2], habits.failing_posts)
        return senders.checked(raw, strict=strict)

    def folder_of(self, delivery: Delivery) -> str:
        [(folder, _)] = self._access.find(delivery.raw)
        return folder

    def attend_to(self, delivery: Delivery) -> None:
        """The person sees each message once. A mistake that they pass over then stays for good."""
        habits, number = self._habits, delivery.number
        belongs_in = SPAM if delivery.truth is Label.SPAM else INBOX
        [(folder, uid)] = self._access.find(delivery.raw)
        if folder != belongs_in and self.happens("correct", number, habits.corrects):
            self._access.move(folder, uid, belongs_in)
            [(folder, uid)] = self._access.find(delivery.raw)
        if folder != INBOX:
            return
        self._access.set_flags(folder, uid, ["\\Seen"])
        if delivery.truth is Label.HAM and self.happens("reply", number, habits.replies):
            self._access.set_flags(folder, uid, ["\\Answered"])
            self._access.append(_reply(delivery), SENT, ["\\Seen"], clock.now())
        if delivery.truth is Label.SPAM and self.happens("delete", number, habits.deletes):
            self._access.move(folder, uid, TRASH)
        elif self.happens("file", number, habits.files):
            self._access.move(folder, uid, ARCHIVE)


def _tagged(raw: bytes) -> bytes:
    header, gap, body = raw.partition(b"\r\n\r\n")
    return _SPAM_FIELDS + _SUBJECT.sub(b"Subject: ***SPAM***", header, count=1) + gap + body


def _wrapped(raw: bytes) -> bytes:
    """A report with the original attached, as SpamAssassin makes."""
    header = raw.partition(b"\r\n\r\n")[0] + b"\r\n"
    lines = [
        b"".join(_COPIED_TO_REPORT.findall(header)) + b"MIME-Version: 1.0",
        b'Content-Type: multipart/mixed; boundary="%s"\r\n' % _BOUNDARY,
        b"--" + _BOUNDARY,
        b"Content-Type: text/plain\r\n",
        b"The filter on mx.mailbox.example takes this message for spam. The original is attached.",
        b"--" + _BOUNDARY,
        b"Content-Type: message/rfc822; x-spam-type=original\r\n",
        raw,
        b"--%s--\r\n" % _BOUNDARY,
    ]
    return _tagged(b"\r\n".join(lines))


def _reply(delivery: Delivery) -> bytes:
    fields = f"From: {OWNER}\r\nTo: {parse(delivery.raw).sender_address}\r\nSubject: Re: your message\r\n"
    return f"{fields}Message-ID: <reply{delivery.number}@mailbox.example>\r\n\r\nThanks.\r\n".encode(
        errors="replace"
    )
