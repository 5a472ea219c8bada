"""The demo's mailbox as everyone but mailsort reaches it: the provider, and the owner's mail client."""

import socket
from collections.abc import Sequence
from datetime import datetime

from imapclient import IMAPClient

from mailsort.demo.server import EmbeddedServer
from mailsort.imap.connect import TIMEOUT_SECONDS
from mailsort.mail.parse import parse

INBOX, ARCHIVE, SPAM, NEWSLETTERS, RECEIPTS = "INBOX", "Archive", "Spam", "Newsletters", "Receipts"

_ID_FIELD = "[HEADER.FIELDS (MESSAGE-ID)]"


class DemoAccount:
    def __init__(self, server: EmbeddedServer) -> None:
        self._client = IMAPClient(server.host, server.port, ssl=False, timeout=TIMEOUT_SECONDS)
        # imaplib ends each message with a write of its own, which would wait 40 ms for an ACK.
        self._client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._client.login(server.username, server.password)
        for folder in (ARCHIVE, SPAM, NEWSLETTERS, RECEIPTS):
            self._client.create_folder(folder)

    def close(self) -> None:
        self._client.shutdown()

    def deliver(
        self, raw: bytes, folder: str = INBOX, flags: Sequence[str] = (), received: datetime | None = None
    ) -> None:
        self._client.append(folder, raw, flags, received or datetime.now().astimezone())

    def drag(self, message_id: str, target: str) -> None:
        folder, uid = self.places()[message_id]
        self._client.select_folder(folder)
        self._client.move([uid], target)

    def places(self) -> dict[str, tuple[str, int]]:
        """The folder and UID of each message, by its Message-ID."""
        places = {}
        for _, _, folder in self._client.list_folders():
            self._client.select_folder(folder, readonly=True)
            for uid, fields in self._client.fetch(self._client.search(), [f"BODY.PEEK{_ID_FIELD}"]).items():
                places[message_id_of(fields[f"BODY{_ID_FIELD}".encode()])] = folder, uid
        return places


def message_id_of(raw: bytes) -> str:
    message_id = parse(raw).message_id
    assert message_id, "every sample has one"
    return message_id
