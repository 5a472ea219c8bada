"""A domain's DNS and web servers, on loopback. While they stand, no look-up goes anywhere else."""

import socket
import socketserver
import ssl
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import dns.message
import dns.rdatatype
import dns.resolver
import dns.rrset
import trustme

DOMAIN = "example.org"
_WEB_HOSTS = (DOMAIN, f"autoconfig.{DOMAIN}")


class LookUps:
    def __init__(self, folder):
        self.records = {}
        """By name and kind, as in a zone file."""
        self.pages = {}
        """By host and path: a body, or a status and where it redirects to."""
        self.asked = []
        authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        authority.issue_cert(*_WEB_HOSTS).configure_cert(context)
        self._ca_file = folder / "web-ca.pem"
        authority.cert_pem.write_to_path(self._ca_file)
        self._dns = socketserver.UDPServer(("127.0.0.1", 0), _Names)
        self._web = ThreadingHTTPServer(("127.0.0.1", 0), _Pages)
        self._web.socket = context.wrap_socket(self._web.socket, server_side=True)

    def __enter__(self):
        for server in (self._dns, self._web):
            server.domain = self
            threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        return self

    def __exit__(self, *exception):
        for server in (self._dns, self._web):
            server.shutdown()
            server.server_close()

    def take_over(self, monkeypatch):
        self.records, self.pages, self.asked = {}, {}, []
        resolver = dns.resolver.Resolver(configure=False)
        resolver.port, resolver.nameservers = self._dns.server_address[1], ["127.0.0.1"]
        monkeypatch.setattr(dns.resolver, "default_resolver", resolver)
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(self._ca_file))
        monkeypatch.setenv("no_proxy", "*")
        look_up = socket.getaddrinfo

        def guarded(host, port, *arguments, **options):
            if host in _WEB_HOSTS and port == 443:
                host, port = self._web.server_address
            elif host not in ("127.0.0.1", "localhost"):
                self.asked.append(f"{host}:{port}")
                raise socket.gaierror(socket.EAI_NONAME, "not loopback")
            return look_up(host, port, *arguments, **options)

        monkeypatch.setattr(socket, "getaddrinfo", guarded)
        return self


class _Names(socketserver.BaseRequestHandler):
    def handle(self):
        data, sender = self.request
        query = dns.message.from_wire(data)
        name, kind = query.question[0].name, dns.rdatatype.to_text(query.question[0].rdtype)
        key = (name.to_text(omit_final_dot=True), kind)
        self.server.domain.asked.append(key)
        reply = dns.message.make_response(query)
        if values := self.server.domain.records.get(key):
            reply.answer.append(dns.rrset.from_text_list(name, 60, "IN", kind, values))
        sender.sendto(reply.to_wire(), self.client_address)


class _Pages(BaseHTTPRequestHandler):
    def do_GET(self):
        key = self.headers["Host"] + self.path.partition("?")[0]
        self.server.domain.asked.append(key)
        page = self.server.domain.pages.get(key, (404, ""))
        status, location, body = (200, "", page.encode()) if isinstance(page, str) else (*page, b"")
        self.send_response(status)
        self.send_header("Location", location)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass
