"""Reaching a server and signing in. No secret is sent before the server has proved who it is."""

import base64
import errno
import imaplib
import os
import re
import socket
import ssl
import sys
from contextlib import suppress

from imapclient import IMAPClient

from mailsort.desktop.credentials import Credentials, remedy_for
from mailsort.errors import ConfigError, ServerError, SignInError
from mailsort.imap.refusals import DoubtfulSignInError, RefusedError, SignInPostponedError
from mailsort.imap.session import Session
from mailsort.imap.usage import Usage
from mailsort.imap.wire import Wire
from mailsort.settings.schema import Account

TIMEOUT_SECONDS = 30
# From macOS 15, a background program may be kept from the local network though Terminal is not (TN3179).
LOCAL_NETWORK_REMEDY = "allow Python under System Settings, Privacy & Security, Local Network"

# Exchange's words for a wrong account or scope, and also for a block that passes.
_NOT_CONNECTED = "authenticated but not connected"
# Proton Bridge's for a wrong name or password, and also for any while it starts.
_NO_SUCH_USER = "no such user"
_WRONG_SECRET = re.compile(r"invalid|incorrect|wrong|locked|disabled", re.IGNORECASE)


def connect(account: Account, credentials: Credentials, usage: Usage | None = None) -> Session:
    """A session that works. Give each connection of a long run the same `usage`."""
    wire = Wire(_reach(account), usage or Usage())
    try:
        _sign_in(wire, account, credentials)
        return Session(wire, account.username)
    except BaseException as error:
        wire.close(politely=False)
        if isinstance(error, RefusedError) and _NOT_CONNECTED in error.reply.lower():
            raise DoubtfulSignInError(
                f"{account.host} accepted the sign-in but opens no mailbox for {account.username} "
                f"({error.reply}); if that lasts, check that IMAP is on for this mailbox, and that the "
                "sign-in is its owner's and has the IMAP scope."
            ) from None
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
        # No secret has been sent, so imaplib's words, which are the server's greeting, are safe to show.
        if isinstance(error, imaplib.IMAP4.error) and error.args:
            words = error.args[0].decode(errors="replace") if isinstance(error.args[0], bytes) else str(error)
            refusal = RefusedError(account.host, "the connection", words.removeprefix("* BYE ")[:300])
            if refusal.passing or words.startswith("* BYE"):
                raise SignInPostponedError(account.host, refusal, refusal.reply) from None
        raise error if isinstance(error, ServerError) else ServerError(_why(error, where)) from None
    return client


def _tls_context(account: Account) -> ssl.SSLContext:
    try:
        context = ssl.create_default_context(cafile=account.ca_file or bundled_authorities())
    except OSError as error:
        raise ConfigError(
            f"The ca_file {account.ca_file} cannot be used ({error.strerror}); name a PEM certificate."
        ) from None
    # Python 3.13 changed both defaults. Strict checks refuse most home-made authorities, and without
    # partial chains a server's own certificate cannot be the ca_file.
    context.verify_flags = context.verify_flags & ~ssl.VERIFY_X509_STRICT | ssl.VERIFY_X509_PARTIAL_CHAIN
    return context


def bundled_authorities() -> str | None:
    """certifi's file, if this Python finds no root certificates, as python.org's for macOS does not."""
    paths = ssl.get_default_verify_paths()
    if sys.platform == "win32" or paths.cafile or (paths.capath and os.listdir(paths.capath)):
        return None
    import certifi

    return certifi.where()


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
        case OSError(errno=errno.EHOSTUNREACH) if sys.platform == "darwin":
            return f"Cannot reach {where} ({error.strerror}); for a server at home, {LOCAL_NETWORK_REMEDY}."
        case OSError():
            return f"Cannot reach {where} ({error.strerror}); check the host, the port and the network."
    return f"{where} hung up or does not speak IMAP; check the port and security, or try again later."


def _sign_in(wire: Wire, account: Account, credentials: Credentials) -> None:
    user, secret = account.username, credentials.secret
    wire.read_capabilities()
    offered = wire.capabilities
    login_will_do = (user + secret).isascii() and "LOGINDISABLED" not in offered
    try:
        if credentials.is_token:
            wire.authenticate("XOAUTH2", _sasl_response(account, credentials))
        elif "AUTH=PLAIN" in offered and not login_will_do:
            wire.authenticate("PLAIN", _sasl_response(account, credentials))
        elif "LOGINDISABLED" in offered:
            raise SignInError(f"{account.host} takes no password here; it may want TLS, or OAuth.")
        else:
            wire.login(user, secret)
    except RefusedError as error:
        raise _why_refused(error, account, credentials) from None
    except SignInError:
        raise
    except ServerError as error:
        if _quotes(str(error), account, credentials):
            raise ServerError(f"{account.host} hung up during the sign-in; try again.") from None
        raise


def _why_refused(error: RefusedError, account: Account, credentials: Credentials) -> ServerError:
    host, user, remedy = account.host, account.username, remedy_for(account)
    reply = "its reply is withheld" if _quotes(error.reply, account, credentials) else error.reply
    if _NOT_CONNECTED in error.reply.lower():
        return RefusedError(host, error.command, reply)
    if _NO_SUCH_USER in error.reply.lower():
        return DoubtfulSignInError(
            f"{host} does not know {user}, or is still starting ({reply}); "
            f"if that lasts, check the username and {remedy}."
        )
    passing = error.passing or "[SERVERBUG]" in error.reply.upper()
    if error.throttled or (passing and not _WRONG_SECRET.search(error.reply)):
        return SignInPostponedError(host, error, reply)
    kind = "token" if credentials.is_token else "password"
    return SignInError(f"{host} refused the {kind} for {user} ({reply}); {remedy}.")


def _quotes(reply: str, account: Account, credentials: Credentials) -> bool:
    """Whether the server echoes the secret in any form that it was sent in, even cut short."""
    secret = credentials.secret
    escaped = secret.replace("\\", "\\\\").replace('"', '\\"')
    encoded = base64.b64encode(_sasl_response(account, credentials).encode()).decode()
    return any(form[:16] in reply for form in (secret, escaped, encoded))


def _sasl_response(account: Account, credentials: Credentials) -> str:
    if credentials.is_token:
        return f"user={account.username}\1auth=Bearer {credentials.secret}\1\1"
    return f"\0{account.username}\0{credentials.secret}"
