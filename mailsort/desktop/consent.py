"""How a person gives an OAuth grant: in a browser here or elsewhere, or with a code on any device."""

import queue
import secrets
import socketserver
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler
from typing import Any
from urllib.parse import parse_qsl

from authlib.common.errors import AuthlibBaseError

from mailsort.desktop.oauth import Access, Grant, access_in, endpoints_of, oauth_of, refusal, sign_in_service
from mailsort.errors import SignInError, UsageError
from mailsort.settings.schema import Account

TIME_LIMIT = 600.0
_DEVICE_GRANT = "urn:ietf:params:oauth:grant-type:device_code"
_TOO_LATE = "The sign-in was not finished in time; run the command again."


def consent_in_browser(
    account: Account,
    client_secret: str | None,
    show: Callable[[str], object],
    paste: Callable[[str | None], str] | None = None,
) -> tuple[Grant, Access]:
    """The loopback redirect (RFC 8252) with PKCE. `show` takes the person to the URL that it is given.

    A browser on another machine cannot deliver the redirect. `paste` then asks for the address at which it
    ended, and is told what was wrong with the last answer.
    """
    oauth = oauth_of(account)
    endpoints = endpoints_of(oauth)
    state, verifier = secrets.token_urlsafe(24), secrets.token_urlsafe(48)
    # Without these, Google gives no refresh token to a client that has had one before.
    extra = {"access_type": "offline", "prompt": "consent"} if oauth.provider == "google" else {}
    with _redirect_listener(state) as (port, replies), sign_in_service(account, client_secret) as client:
        client.redirect_uri = f"http://{endpoints.redirect_host}:{port}/"
        url, _ = client.create_authorization_url(
            endpoints.authorize_url, state, verifier, login_hint=account.username, **extra
        )
        show(url)
        reply = _pasted_reply(paste, state, replies) if paste else _await_reply(replies)
        if "code" not in reply:
            raise refusal(account, reply.get("error"), reply.get("error_description"))
        token = client.fetch_token(
            endpoints.token_url, grant_type="authorization_code", code=reply["code"], code_verifier=verifier
        )
        return _granted(token, client_secret)


def consent_by_code(
    account: Account, client_secret: str | None, show: Callable[[str, str], None]
) -> tuple[Grant, Access]:
    """The device flow (RFC 8628). `show` is given the page to visit and the code to type there."""
    oauth = oauth_of(account)
    endpoints = endpoints_of(oauth)
    if endpoints.device_url is None:
        raise UsageError("Google does not allow the device flow for mail; leave out --device.")
    with sign_in_service(account, client_secret) as client:
        form = {"client_id": oauth.client_id, "scope": endpoints.scope}
        offer = client.post(endpoints.device_url, data=form, withhold_token=True).json()
        if "error" in offer:
            raise refusal(account, offer["error"], offer.get("error_description"))
        show(str(offer["verification_uri"]), str(offer["user_code"]))
        deadline = time.monotonic() + float(offer["expires_in"])
        interval = max(float(offer.get("interval", 5)), 0.1)
        while time.monotonic() < deadline:
            time.sleep(interval)
            try:
                token = client.fetch_token(
                    endpoints.token_url, grant_type=_DEVICE_GRANT, device_code=offer["device_code"]
                )
                return _granted(token, client_secret)
            except AuthlibBaseError as error:
                if error.error == "slow_down":
                    interval += 5
                elif error.error != "authorization_pending":
                    raise
    raise SignInError(_TOO_LATE)


def _granted(token: Mapping[str, Any], client_secret: str | None) -> tuple[Grant, Access]:
    if not token.get("refresh_token"):
        raise SignInError("The sign-in service gave no refresh token; let the client have offline access.")
    return Grant(token["refresh_token"], client_secret), access_in(token)


def _reply_in(url: str, state: str) -> dict[str, str] | None:
    """None unless the address answers this very sign-in."""
    reply = dict(parse_qsl(url.partition("?")[2].partition("#")[0]))
    return reply if secrets.compare_digest(reply.get("state", "").encode(), state.encode()) else None


def _pasted_reply(
    paste: Callable[[str | None], str], state: str, replies: queue.Queue[dict[str, str]]
) -> dict[str, str]:
    problem = None
    while True:
        url = "".join(paste(problem).split()).strip("<>\"'")
        if not replies.empty():  # the browser was here after all, or a port is forwarded
            return replies.get()
        reply = _reply_in(url, state)
        if reply and reply.keys() & {"code", "error"}:
            return reply
        if reply:
            problem = "That is the link itself. Open it, allow access, and copy the address that you end at."
        else:
            problem = (
                "That is not the answer to this sign-in. Copy the whole address, from http:// to its end."
            )


def _await_reply(replies: queue.Queue[dict[str, str]]) -> dict[str, str]:
    # Short waits, since Windows does not deliver Ctrl-C during one.
    deadline = time.monotonic() + TIME_LIMIT
    while time.monotonic() < deadline:
        try:
            return replies.get(timeout=0.2)
        except queue.Empty:
            continue
    raise SignInError(_TOO_LATE)


@contextmanager
def _redirect_listener(state: str) -> Iterator[tuple[int, queue.Queue[dict[str, str]]]]:
    replies: queue.Queue[dict[str, str]] = queue.Queue()

    class Handler(BaseHTTPRequestHandler):
        timeout = 10

        def do_GET(self) -> None:
            ours = _reply_in(self.path, state)
            if ours:
                replies.put(ours)
            self.send_response(200 if ours else 400)
            self.send_header("Content-Type", "text/plain")
            self.end_headers()
            self.wfile.write(b"Close this tab and go back to mailsort." if ours else b"Not this sign-in.")

        def log_message(self, format: str, *args: Any) -> None:
            """Say nothing: the request line holds the authorization code."""

    # Threads, since browsers open spare connections and send nothing on them.
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as server:
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield server.server_address[1], replies
        finally:
            server.shutdown()
