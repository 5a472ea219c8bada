import socket
import sys
import threading

import pytest
from imapclient import IMAPClient

from mailsort.demo.server import EmbeddedServer
from mailsort.errors import UsageError


def signed_in(server):
    client = IMAPClient(server.host, server.port, ssl=False, timeout=30)
    client.login(server.username, server.password)
    return client


def test_each_server_has_an_empty_mailbox_of_its_own():
    with EmbeddedServer() as one, EmbeddedServer() as other, signed_in(one) as a, signed_in(other) as b:
        a.append("INBOX", b"Subject: hello\r\n\r\n")
        assert [client.select_folder("INBOX")[b"EXISTS"] for client in (a, b)] == [1, 0]
        assert [name for _, _, name in b.list_folders()] == ["INBOX"]


def test_it_stops_quietly_under_an_idling_client(caplog):
    threads = set(threading.enumerate())
    with EmbeddedServer() as server:
        client = signed_in(server)
        client.select_folder("INBOX")
        client.idle()
    client.shutdown()
    assert set(threading.enumerate()) <= threads
    assert [record for record in caplog.records if record.name.startswith(("asyncio", "pymap"))] == []
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection((server.host, server.port))


def test_without_pymap_it_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pymap.backend.dict", None)
    with pytest.raises(UsageError, match=r"pip install '\.\[demo\]'"), EmbeddedServer():
        pass
