"""Stand-ins for providers: a Dovecot, a proxy that adds their documented habits, and nothing of theirs."""

import re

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
