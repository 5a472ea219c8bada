"""Reaching a server and signing in. No secret is sent before the server has proved who it is."""

import imaplib
import socket
import ssl
from contextlib import suppress

from imapclient import IMAPClient

from mailsort.desktop.credentials import Credentials
from mailsort.errors import ConfigError, ServerError, SignInError
from mailsort.imap.refusals import RefusedError
from mailsort.imap.session import Session
from mailsort.imap.wire import Wire
from mailsort.settings.schema import Account

TIMEOUT_SECONDS = 30

# A refusal that says nothing about the password (RFC 5530, and Gmail's wording).
_PASSING = ("[UNAVAILABLE]", "[INUSE]", "[LIMIT]", "[SERVERBUG]", "TOO MANY SIMULTANEOUS")


def connect(account: Account, credentials: Credentials) -> Session:
    wire = Wire(_reach(account))
    try:
        _sign_in(wire, account, credentials)
        return Session(wire, account.username)
    except BaseException:
        wire.close(politely=False)
        raise


def _reach(account: Account) -> IMAPClient:
    where = f"{account.host}:{account.port}"
    context = None if account.security == "none" else _tls_context(account)
    client = None
    try:
        tls = account.security == "tls"
        client = IMAPClient(account.host, account.port, ssl=tls, ssl_context=context, timeout=TIMEOUT_SECONDS)
        if account.security == "starttls":
            if not client.has_capability("STARTTLS"):
                raise ServerError(
                    f'{where} does not offer STARTTLS, so no password was sent; try security = "tls".'
                )
            client.starttls(context)
    except (ServerError, OSError, imaplib.IMAP4.error, UnicodeError) as error:
        if client is not None:
            with suppress(OSError):
                client.shutdown()
        raise error if isinstance(error, ServerError) else ServerError(_why(error, where)) from None
    return client


def _tls_context(account: Account) -> ssl.SSLContext:
    try:
        return ssl.create_default_context(cafile=account.ca_file)
    except OSError as error:
        raise ConfigError(
            f"The ca_file {account.ca_file} cannot be used ({error.strerror}); name a PEM certificate."
        ) from None


def _why(error: Exception, where: str) -> str:
    match error:
        case ssl.SSLCertVerificationError():
            return (
                f"The certificate of {where} is not trusted ({error.verify_message}), "
                "so no password was sent; check the host, or set ca_file for a private certificate."
            )
        case ssl.SSLError():
            return f"TLS with {where} failed ({error.reason}); check the port and security."
        case socket.gaierror() | UnicodeError():
            return f"The server {where} was not found; check the host and the network."
        case TimeoutError():
            return (
                f"{where} did not answer in {TIMEOUT_SECONDS} seconds; check the network, port and security."
            )
        case OSError():
            return f"Cannot reach {where} ({error.strerror}); check the host, the port and the network."
    return f"{where} hung up or does not speak IMAP; check the port and security, or try again later."


def _sign_in(wire: Wire, account: Account, credentials: Credentials) -> None:
    user, secret = account.username, credentials.secret
    wire.command("CAPABILITY")
    offered = b" ".join(wire.raw_replies("CAPABILITY")).upper().split()
    login_will_do = (user + secret).isascii() and b"LOGINDISABLED" not in offered
    try:
        if credentials.is_token:
            wire.authenticate("XOAUTH2", f"user={user}\1auth=Bearer {secret}\1\1")
        elif b"AUTH=PLAIN" in offered and not login_will_do:
            wire.authenticate("PLAIN", f"\0{user}\0{secret}")
        elif b"LOGINDISABLED" in offered:
            raise SignInError(f"{account.host} takes no password here; it may want TLS, or OAuth.")
        else:
            wire.login(user, secret)
    except RefusedError as error:
        reply = "its reply is withheld" if secret in error.reply else error.reply
        if any(sign in error.reply.upper() for sign in _PASSING):
            raise ServerError(
                f"{account.host} cannot sign anyone in just now ({reply}); try again later."
            ) from None
        kind = "token" if credentials.is_token else "password"
        remedy = (
            "check password_command" if account.password_command else f"run `mailsort login {account.name}`"
        )
        raise SignInError(f"{account.host} refused the {kind} for {user} ({reply}); {remedy}.") from None
