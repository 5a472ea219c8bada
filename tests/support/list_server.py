"""A sender's unsubscribe server on loopback, and a stand-in resolver. No other address can be reached."""

import socket
import sqlite3
import ssl
import threading
from contextlib import closing, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import trustme

from mailsort.desktop import one_click
from mailsort.terms import DAY
from tests.support import letters

HOST, SENDER, LOOPBACK = "leave.shop.example", "news@shop.example", "127.0.0.1"
COVERED = "from:list-unsubscribe:list-unsubscribe-post"


def offer(link, checks="dkim=pass header.d=shop.example", signed=COVERED, post=True, write=letters.ham):
    fields = [
        f"Authentication-Results: mx.example.org; {checks}",
        f"DKIM-Signature: v=1; d=shop.example; s=a; h={signed}; b=AA",
        f"List-Unsubscribe: <mailto:off@shop.example>, <{link}>",
        *(["List-Unsubscribe-Post: List-Unsubscribe=One-Click"] if post else []),
    ]
    return "".join(f"{field}\r\n" for field in fields).encode() + write(sender=SENDER)


def backdate_leaving(world, days):
    """Dovecot gives no mail a date in the future, so the unsubscribing is moved into the past."""
    with closing(sqlite3.connect(world.database)) as database, database:
        database.execute("UPDATE unsubscribed SET at = at - ?", [days * DAY])


def stand_in_resolver(monkeypatch, answers):
    """HOST has these addresses. Returns the connections that were refused for leaving loopback."""
    resolve, connect, strayed = socket.getaddrinfo, socket.create_connection, []

    def getaddrinfo(host, port, *arguments, **options):
        if host == LOOPBACK:
            return resolve(host, port, *arguments, **options)
        if host != HOST:
            raise socket.gaierror
        return [(socket.AF_INET, socket.SOCK_STREAM, 0, "", (address, port)) for address in answers]

    def create_connection(address, *arguments, **options):
        if address[0] != LOOPBACK or address[1] in (80, 443):
            strayed.append(address)
            raise ConnectionRefusedError
        return connect(address, *arguments, **options)

    monkeypatch.setattr(socket, "getaddrinfo", getaddrinfo)
    monkeypatch.setattr(socket, "create_connection", create_connection)
    return strayed


@contextmanager
def list_server(monkeypatch, folder):
    """It passes for a public host. Set `status`, or `stalls`; read `requests`."""
    state, over = SimpleNamespace(status=200, stalls=False, requests=[]), threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            state.requests.append((self.command, self.path, body, {name.lower() for name in self.headers}))
            self.wfile.write(b"HTTP/1.1 %d Done\r\nLocation: /again\r\nSet-Cookie: a=b\r\nX: " % state.status)
            while state.stalls and not over.wait(0.05):
                self.wfile.write(b"x")
            self.wfile.write(b"x\r\n\r\n")

        do_GET = do_POST

    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert(HOST).configure_cert(context)
    authority.cert_pem.write_to_path(folder / "list-ca.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(folder / "list-ca.pem"))
    is_public = one_click.is_public
    monkeypatch.setattr(one_click, "is_public", lambda address: address == LOOPBACK or is_public(address))
    stand_in_resolver(monkeypatch, [LOOPBACK])
    with ThreadingHTTPServer((LOOPBACK, 0), Handler) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        server.handle_error = lambda *_: None  # a client that hangs up is part of the tests
        state.link = f"https://{HOST}:{server.server_port}/leave?id=7"
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield state
        finally:
            over.set()
            server.shutdown()
