"""A person with a mail client."""

import re
from contextlib import suppress
from datetime import datetime

from imapclient import IMAPClient

from mailsort.imap.mailbox import SORTED_KEYWORD

_NOT_THE_PERSONS = {b"\\Recent", SORTED_KEYWORD.encode()}
WAYS = ("move", "copy", "copy-unpurged", "append")


def message_id(raw):
    return re.search(rb"(?im)^Message-ID: *(<.*?>)", raw)[1].decode()


class Person:
    def __init__(self, server, user):
        self._server, self._user = server, user
        self.connect()

    def connect(self):
        self.client = IMAPClient(self._server.host, self._server.port, ssl=False, timeout=20)
        self.client.socket().setsockopt(6, 1, 1)  # TCP_NODELAY
        if self._server.password.isascii():
            self.client.login(self._user, self._server.password)
        else:
            self.client.plain_login(self._user, self._server.password)

    def close(self):
        with suppress(OSError, IMAPClient.Error):
            self.client.logout()

    def name(self, folder):
        return folder if folder == "INBOX" else self._server.prefix + folder

    def folders(self):
        listed = self.client.list_folders()
        names = [name for flags, _, name in listed if b"\\noselect" not in map(bytes.lower, flags)]
        return [name.removeprefix(self._server.prefix) for name in names]

    def create(self, folder):
        self.client.create_folder(self.name(folder))

    def rename(self, folder, name):
        self.step_aside()
        self.client.rename_folder(self.name(folder), self.name(name))

    def subscribed(self):
        return [name.removeprefix(self._server.prefix) for _, _, name in self.client.list_sub_folders()]

    def put(self, raw, folder="INBOX", flags=(), received=None):
        self.client.append(self.name(folder), raw, flags, received and datetime.fromtimestamp(received))
        return raw

    def contents(self, folder, deleted=False):
        """UID, bytes and flags of each message."""
        if not self.client.select_folder(self.name(folder), readonly=True)[b"EXISTS"]:
            return []
        fetched = self.client.fetch(
            self.client.search("ALL" if deleted else "UNDELETED"), ["BODY.PEEK[]", "FLAGS"]
        )
        return [(uid, m[b"BODY[]"], set(m[b"FLAGS"]) - _NOT_THE_PERSONS) for uid, m in fetched.items()]

    def everything(self, deleted=False):
        """For each message's bytes, the folder and flags of every copy."""
        found = {}
        for folder in sorted(self.folders()):
            for _, raw, flags in self.contents(folder, deleted):
                found.setdefault(raw, []).append((folder, flags))
        return found

    def where(self, raw):
        return [folder for folder, _ in self.everything().get(raw, [])]

    def _open_at(self, raw, folder):
        uid = next(uid for uid, found, _ in self.contents(folder) if found == raw)
        self.client.select_folder(self.name(folder))
        return uid, set(self.client.get_flags([uid])[uid]) - {b"\\Recent"}

    def flags(self, raw, folder):
        """With mailsort's own keyword, which `contents` leaves out."""
        return self._open_at(raw, folder)[1]

    def flag(self, raw, folder, flag):
        self.client.add_flags([self._open_at(raw, folder)[0]], [flag])

    def copy(self, raw, source, target):
        self.client.copy([self._open_at(raw, source)[0]], self.name(target))

    def drag(self, raw, source, target, way="move"):
        uid, flags = self._open_at(raw, source)
        # The raw commands work even where the server poses as one that lacks them.
        if way == "move":
            assert (
                self.client._imap.uid("MOVE", str(uid), self.client._normalise_folder(self.name(target)))[0]
                == "OK"
            )
            return
        if way == "append":
            self.client.append(self.name(target), raw, flags)
        else:
            self.client.copy([uid], self.name(target))
        self._delete(uid, purge=way != "copy-unpurged")

    def delete(self, raw, folder):
        self._delete(self._open_at(raw, folder)[0], purge=True)

    def _delete(self, uid, purge):
        self.client.add_flags([uid], ["\\Deleted"])
        if purge:
            self.client._imap.uid("EXPUNGE", str(uid))

    def step_aside(self):
        """Leave whatever folder is open, so that it can be renamed or rebuilt."""
        self.close()
        self.connect()
