"""RFC 8058's one request. Whoever wrote the mail chose the link, so it must not reach the local network."""

import http.client
import ipaddress
import socket
import ssl
import threading
from contextlib import closing, suppress
from urllib.parse import quote, urlsplit

from mailsort.errors import MailsortError, ServerError
from mailsort.mail.unsubscribing import ONE_CLICK

TIME_LIMIT_SECONDS = 15

_NAT64 = ipaddress.IPv6Network("64:ff9b::/96")
_LOCAL_ENDINGS = (".localhost", ".local", ".internal", ".lan", ".home.arpa")


class LocalHostError(MailsortError):
    """The link leads to this machine or its network."""


def host_of(link: str) -> str | None:
    """The host of an http or https link, in ASCII. None if it has none, or could be read in two ways."""
    try:
        parts = urlsplit(link)
        is_plain = link.isprintable() and "@" not in parts.netloc and "\\" not in parts.netloc
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and is_plain:
            return parts.hostname.encode("idna").decode()
    except ValueError:
        pass
    return None


def is_public(address: str) -> bool:
    ip = ipaddress.ip_address(address)
    if isinstance(ip, ipaddress.IPv6Address):
        # These forms carry an IPv4 address, which is where the request ends up.
        inner = ipaddress.IPv4Address(ip.packed[-4:]) if ip in _NAT64 else ip.ipv4_mapped or ip.sixtofour
        if inner is None and ip.is_site_local:
            return False
        ip = inner or ip
    return ip.is_global and not (ip.is_multicast or ip.is_reserved)


def looks_local(host: str) -> bool:
    """Whether the name alone shows that the host is not on the internet."""
    try:
        return not is_public(host)
    except ValueError:
        name = host.rstrip(".")
        # No real domain ends in a digit, but 127.1 and 0x7f.1 are addresses.
        return "." not in name or name.endswith(_LOCAL_ENDINGS) or name.rpartition(".")[2][:1].isdigit()


def post(link: str) -> None:
    """Send the request, with no cookie and no credentials. A redirect is never followed."""
    parts, host = urlsplit(link), host_of(link)
    if parts.scheme != "https" or not host:
        raise MailsortError("One-click unsubscribing needs an https link, so nothing was sent.")
    port = parts.port or 443
    target = quote((parts.path or "/") + (parts.query and f"?{parts.query}"), safe="%/?:@!$&'()*+,;=[]|")
    try:
        status = _status(_connect(_checked_addresses(host, port), port), host, port, target)
    except ssl.SSLCertVerificationError:
        raise ServerError(f"The certificate of {host} is not trusted, so nothing was sent.") from None
    except (OSError, http.client.HTTPException):
        raise ServerError(f"{host} could not be reached, or gave no answer in time.") from None
    if not 200 <= status < 300:
        redirect = ", a redirect, which mailsort does not follow" if 300 <= status < 400 else ""
        raise ServerError(f"{host} did not confirm the request (HTTP {status}{redirect}).")


def _checked_addresses(host: str, port: int) -> list[str]:
    found = [] if looks_local(host) else socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    addresses = [str(address[0]) for *_, address in found]
    if not addresses or not all(map(is_public, addresses)):
        raise LocalHostError(f"{host} is a private or local address, so nothing was sent.")
    return addresses


def _connect(addresses: list[str], port: int) -> socket.socket:
    """To an address that was checked, and not by name: a second look-up could answer differently."""
    *others, last = dict.fromkeys([addresses[0], addresses[-1]])  # IPv6 and IPv4, where there are both
    for address in others:
        with suppress(OSError):
            return socket.create_connection((address, port), TIME_LIMIT_SECONDS / 3)
    return socket.create_connection((last, port), TIME_LIMIT_SECONDS / 3)


def _status(plain: socket.socket, host: str, port: int, target: str) -> int:
    with plain, plain.dup() as spare, closing(http.client.HTTPSConnection(host, port)) as connection:
        # A socket's own timeout starts again with each byte, so a slow drip would never end.
        was_cut = threading.Event()
        limit = threading.Timer(TIME_LIMIT_SECONDS, _cut_off, [spare, was_cut])
        limit.start()
        try:
            plain.settimeout(TIME_LIMIT_SECONDS)
            connection.sock = ssl.create_default_context().wrap_socket(plain, server_hostname=host)
            headers = {"Content-Type": "application/x-www-form-urlencoded", "User-Agent": "mailsort"}
            connection.request("POST", target, ONE_CLICK, headers)
            status = connection.getresponse().status
            if was_cut.is_set():  # an answer that was cut off reads as a whole one
                raise TimeoutError
            return status
        finally:
            limit.cancel()


def _cut_off(sock: socket.socket, was_cut: threading.Event) -> None:
    was_cut.set()  # first, since the reader wakes at once
    with suppress(OSError):
        sock.shutdown(socket.SHUT_RDWR)
