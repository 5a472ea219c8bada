"""Stand-ins for providers: a Dovecot, a proxy that adds their documented habits, and nothing of theirs."""

import re

from imapclient import imap_utf7

from mailsort.imap.uids import runs_of, uid_sets
from tests.support.proxy import Proxy


class WantsId(Proxy):
    """Like NetEase: no SELECT before ID, and no UIDNEXT."""

    introduced = False

    def on_command(self, command):
        if command.startswith(("LOGIN", "ID")):
            self.introduced = command.startswith("ID")
        if command.startswith(("SELECT", "EXAMINE")) and not self.introduced:
            return "NO Unsafe Login"
        return None

    def on_reply(self, line):
        return b"" if line.startswith(b"* OK [UIDNEXT") else re.sub(rb"UIDNEXT \d+ ", b"", line)


class Exchange(Proxy):
    """Only the system flags can be stored. As in Exchange 2013, COPYUID comes on a bare line."""

    def on_command(self, command):
        return "NO keywords" if "STORE" in command and not command.endswith("(\\Deleted)") else None

    def on_reply(self, line):
        if code := re.match(rb"\* OK (\[COPYUID .*?\])", line):
            return code[1] + b"\r\n"
        return line.replace(b" \\*)]", b")]")


class SlidingWindow(Proxy):
    """Like Yahoo: the Inbox shows only UIDs from `lowest` up, and COPYUID pairs the UIDs wrongly."""

    lowest = 1
    in_inbox = False

    def on_command(self, command):
        if command.startswith(("SELECT", "EXAMINE")):
            self.in_inbox = command.endswith('"INBOX"')

    def on_reply(self, line):
        line = re.sub(rb"(COPYUID \d+ \S+) [\d:,]+", rb"\1 1", line)
        if not self.in_inbox:
            return line
        if line.startswith(b"* SEARCH"):
            return b"* SEARCH %s\r\n" % b" ".join(uid for uid in line.split()[2:] if int(uid) >= self.lowest)
        if size := re.fullmatch(rb"\* (\d+) EXISTS\r\n", line):
            return b"* %d EXISTS\r\n" % max(int(size[1]) - self.lowest + 1, 0)
        uid = re.match(rb"\* \d+ FETCH \(UID (\d+)", line)
        return b"" if uid and int(uid[1]) < self.lowest else line


ALL_MAIL, STARRED, IMPORTANT = "[Gmail].Alle Nachrichten", "[Gmail].Markiert", "[Gmail].Wichtig"
GMAIL_SPAM = "[Gmail].Unerwünscht"
GMAIL = {
    "capability": "IMAP4rev1 IDLE MOVE UIDPLUS SPECIAL-USE NAMESPACE X-GM-EXT-1",
    "mailboxes": {
        ALL_MAIL: "\\All",
        STARRED: "\\Flagged",
        IMPORTANT: "\\Important",
        GMAIL_SPAM: "\\Junk",
        "[Gmail].Gesendet": "\\Sent",
    },
}
"""Arguments for a Dovecot with Gmail's folders. A label is a copy in that label's folder."""


class MessageLimit(Proxy):
    """Like Yahoo and Stalwart: a command reaches only the newest LIMIT messages, and says OK (RFC 9738)."""

    LIMIT = 4
    _reached = None

    def on_command(self, command):
        self._reached = None
        if named := re.match(r"UID (?:FETCH|STORE|MOVE|COPY) ([\d:,]+) ", command):
            uids = sorted(uid for run in runs_of(named[1]) for uid in run)
            self._reached = uids[-self.LIMIT] if len(uids) > self.LIMIT else None

    def on_reply(self, line):
        if line.startswith(b"* CAPABILITY"):
            return line.rstrip() + b" MESSAGELIMIT=%d\r\n" % self.LIMIT
        if line.startswith(b"* SEARCH") and len(uids := line.split()[2:]) > self.LIMIT:
            self._reached = int(uids[-self.LIMIT])
            return b"* SEARCH %s\r\n" % b" ".join(uids[-self.LIMIT :])
        if self._reached is None:
            return line
        if done := re.match(rb"\w+ OK ", line):
            return done[0] + b"[MESSAGELIMIT %d %d] Done\r\n" % (self.LIMIT, self._reached)
        uid = re.match(rb"\* \d+ FETCH \(UID (\d+)", line)
        return (
            b"* OK left out" + b"\r\n" * line.endswith(b")\r\n")
            if uid and int(uid[1]) < self._reached
            else line
        )


class OnlyRev2(Proxy):
    """A server with IMAP4rev2 alone: no extension is listed, SEARCH gives ESEARCH, and names are UTF-8."""

    def on_reply(self, line):
        line = re.sub(rb"CAPABILITY IMAP4rev1[^\]\r]*", b"CAPABILITY IMAP4rev2 AUTH=PLAIN", line)
        if line.startswith(b"* SEARCH"):
            found = ",".join(uid_sets(map(int, line.split()[2:])))
            return f'* ESEARCH (TAG "a") UID{found and " ALL "}{found}\r\n'.encode()
        return imap_utf7.decode(line).encode() if line.startswith((b"* LIST", b"* STATUS")) else line

    def to_server(self, line):
        return b"".join(
            part if part.isspace() else imap_utf7.encode(part.decode()) for part in re.split(rb"(\s+)", line)
        )
