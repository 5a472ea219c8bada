"""Finding an address's IMAP server: by its domain's autoconfig file, SRV records (RFC 6186) and MX host.

Only set-up does this. It asks DNS and the domain's own web servers, over HTTPS, and nobody else.
"""

import threading
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import urlencode, urljoin
from xml.etree import ElementTree

import dns.exception
import dns.resolver
import requests

from mailsort.settings.addresses import is_host, is_within
from mailsort.settings.schema import Security
from mailsort.setup.providers import Provider, provider_of_mx, provider_of_server

TIME_LIMIT = 5.0
"""For each look-up."""
MAX_BYTES = 100_000
_MAX_REDIRECTS = 3
_SOCKET_TYPES: dict[str, Security] = {"SSL": "tls", "TLS": "tls", "STARTTLS": "starttls"}
_SERVICES: dict[str, Security] = {"_imaps._tcp": "tls", "_imap._tcp": "starttls"}


@dataclass(frozen=True)
class FoundServer:
    host: str
    port: int
    security: Security
    source: str
    """In words."""
    vouched: bool
    """False where only DNS, which can be forged, names a host outside the domain (RFC 6186, section 6)."""
    username: str | None = None
    provider: Provider | None = None


def find_server(address: str) -> FoundServer | None:
    """Never one without encryption."""
    try:
        domain = address.rpartition("@")[2].lower().rstrip(".").encode("idna").decode()
    except UnicodeError:
        return None
    for look_up in (_by_autoconfig(address, domain), _by_srv(domain), _by_mx(domain)):
        for found in look_up:
            if is_host(found.host) and found.host.isascii() and 0 < found.port < 65536:
                provider = found.provider or provider_of_server(found.host, found.port)
                return replace(found, provider=provider, vouched=found.vouched or provider is not None)
    return None


def _by_autoconfig(address: str, domain: str) -> Iterator[FoundServer]:
    for folder in (f"autoconfig.{domain}", f"{domain}/.well-known/autoconfig"):
        document = _download(f"https://{folder}/mail/config-v1.1.xml?{urlencode({'emailaddress': address})}")
        yield from sorted(_servers_in(document, address, domain), key=lambda found: found.security != "tls")


def _servers_in(document: bytes, address: str, domain: str) -> Iterator[FoundServer]:
    def field(server: ElementTree.Element, name: str) -> str:
        text = (server.findtext(f"{{*}}{name}") or "").strip().replace("%EMAILADDRESS%", address)
        return text.replace("%EMAILLOCALPART%", address.rpartition("@")[0]).replace("%EMAILDOMAIN%", domain)

    if b"<!ENTITY" in document.replace(b"\0", b""):  # entities can unfold to any size
        return
    try:
        root = ElementTree.fromstring(document.lstrip())
    except (ElementTree.ParseError, ValueError, LookupError):
        return
    for server in root.iterfind(".//{*}incomingServer[@type='imap']"):
        security, port = _SOCKET_TYPES.get(field(server, "socketType").upper()), field(server, "port")
        username = field(server, "username")
        if security and port.isdecimal() and len(port) <= 5 and username.isprintable():
            host, source = field(server, "hostname").lower(), f"the autoconfig file of {domain}"
            yield FoundServer(host, int(port), security, source, True, username or None)


def _download(url: str) -> bytes:
    """Nothing, unless it all comes in time and over HTTPS."""
    bodies: list[bytes] = []

    def fetch(url: str) -> None:
        for _ in range(_MAX_REDIRECTS + 1):
            # With an `auth` of its own, requests sends no password from ~/.netrc.
            with requests.get(
                url, timeout=TIME_LIMIT, stream=True, allow_redirects=False, auth=lambda request: request
            ) as response:
                if response.status_code == 200:
                    body = b""
                    for piece in response.iter_content(8192):
                        if len(body := body + piece) > MAX_BYTES:
                            return
                    bodies.append(body)
                url = urljoin(url, response.headers.get("Location", ""))
                if not response.is_redirect or not url.startswith("https://"):
                    return

    def fetch_quietly() -> None:
        with suppress(OSError, ValueError):
            fetch(url)

    # The library's own limit is on each read, which a slow server can keep to for ever.
    thread = threading.Thread(target=fetch_quietly, daemon=True)
    thread.start()
    thread.join(TIME_LIMIT)
    return bodies[0] if bodies else b""


def _by_srv(domain: str) -> Iterator[FoundServer]:
    for service, security in _SERVICES.items():
        for record in sorted(_records(f"{service}.{domain}", "SRV"), key=lambda r: (r.priority, -r.weight)):
            host = record.target.to_text().lower().rstrip(".")  # "." says that there is no such service
            yield FoundServer(
                host, record.port, security, f"the SRV record of {domain}", is_within(host, domain)
            )


def _by_mx(domain: str) -> Iterator[FoundServer]:
    # Only the first: a backup MX may be another provider's.
    for record in sorted(_records(domain, "MX"), key=lambda record: record.preference)[:1]:
        if provider := provider_of_mx(record.exchange.to_text().lower().rstrip(".")):
            source = f"the MX record of {domain}"
            yield FoundServer(provider.host, provider.port, provider.security, source, True, None, provider)


def _records(name: str, kind: str) -> list[Any]:
    try:
        return list(dns.resolver.resolve(f"{name}.", kind, lifetime=TIME_LIMIT))
    except (dns.exception.DNSException, OSError):
        return []
