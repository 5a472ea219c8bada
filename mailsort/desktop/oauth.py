"""OAuth 2 tokens for XOAUTH2: keeping a grant, refreshing it and revoking it."""

import json
import logging
import shlex
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from authlib.common.errors import AuthlibBaseError
from authlib.integrations.requests_client import OAuth2Session
from requests import RequestException

from mailsort.desktop.keychain import read_secret, require_keyring, store_secret
from mailsort.desktop.secret_files import read_file, require_writable, write_file
from mailsort.errors import SecretUnavailableError, ServerError, SignInError, UsageError
from mailsort.settings.schema import Account, OAuth
from mailsort.text import printable

TIME_LIMIT = 30
# Any other error lasts until a person acts, and they must hear of it.
_PASSING = {"temporarily_unavailable", "server_error", "internal_failure", "slow_down", "rate_limit_exceeded"}
_CLIENT_FAULTS = {"invalid_client", "unauthorized_client", "invalid_request", "invalid_scope"}
_CLIENT_GONE = {"deleted_client", "disabled_client"}
# Entra's security defaults and conditional access: AADSTS530035, AADSTS53003 and their kin.
_BLOCKED_BY_POLICY = "AADSTS5300"
_NEEDS_ADMINISTRATOR = ("AADSTS65001", "AADSTS90094", "AADSTS90095")

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Endpoints:
    scope: str
    redirect_host: str
    authorize_url: str
    token_url: str
    device_url: str | None
    revoke_url: str | None


@dataclass(frozen=True)
class Grant:
    """What the keyring or the token file holds for an account."""

    refresh_token: str = field(repr=False)
    client_secret: str | None = field(repr=False)


@dataclass(frozen=True)
class Access:
    token: str = field(repr=False)
    expires_at: float | None


# For each account, the stored grant and its successor, when that could not be stored.
_unsaved: dict[str, tuple[Grant, Grant]] = {}


def endpoints_of(oauth: OAuth) -> Endpoints:
    if oauth.provider == "google":
        # Google's device flow refuses the mail scope.
        return Endpoints(
            scope="https://mail.google.com/",
            redirect_host="127.0.0.1",
            authorize_url=oauth.authorize_url or "https://accounts.google.com/o/oauth2/v2/auth",
            token_url=oauth.token_url or "https://oauth2.googleapis.com/token",
            device_url=oauth.device_url,
            revoke_url=oauth.revoke_url or "https://oauth2.googleapis.com/revoke",
        )
    # Microsoft has no endpoint for revoking, and registers plain-http redirects only as "localhost".
    base = f"https://login.microsoftonline.com/{oauth.tenant}/oauth2/v2.0"
    return Endpoints(
        scope="https://outlook.office.com/IMAP.AccessAsUser.All offline_access",
        redirect_host="localhost",
        authorize_url=oauth.authorize_url or f"{base}/authorize",
        token_url=oauth.token_url or f"{base}/token",
        device_url=oauth.device_url or f"{base}/devicecode",
        revoke_url=oauth.revoke_url,
    )


def oauth_of(account: Account) -> OAuth:
    assert account.oauth, "only an account with an oauth table gets here"
    return account.oauth


@contextmanager
def sign_in_service(account: Account, client_secret: str | None) -> Iterator[OAuth2Session]:
    """A client for the account's sign-in service, with its failures turned into advice."""
    oauth = oauth_of(account)
    method = "client_secret_post" if client_secret else "none"
    client = OAuth2Session(
        oauth.client_id,
        client_secret,
        token_endpoint_auth_method=method,
        revocation_endpoint_auth_method=method,
        scope=endpoints_of(oauth).scope,
        code_challenge_method="S256",
        default_timeout=TIME_LIMIT,
    )
    # A redirect would carry the secrets in the form to wherever it points.
    client.max_redirects = 0
    try:
        with client:
            yield client
    except AuthlibBaseError as error:
        raise refusal(account, error.error, error.description) from None
    except (ValueError, TypeError, KeyError):
        raise ServerError(
            "The sign-in service gave an answer that makes no sense; try again later."
        ) from None
    except RequestException as error:
        problem = f"The sign-in service failed or cannot be reached ({type(error).__name__})"
        raise ServerError(f"{problem}; check the network and try again.") from None


def refusal(account: Account, code: object, description: object) -> ServerError:
    login = f"run `mailsort login {shlex.quote(account.name)}`"
    said = printable(": ".join([str(code), *str(description or "").splitlines()[:1]]))[:200]
    # An error that is not a word comes from a gateway in front of the service.
    if not isinstance(code, str) or code in _PASSING or not code.isidentifier():
        return ServerError(f"The sign-in service failed ({said}); try again later.")
    if _BLOCKED_BY_POLICY in said:
        return SignInError(
            f"The directory's security policy blocks this sign-in ({said}); "
            "use --paste in place of --device, or ask its administrator."
        )
    if any(each in said for each in _NEEDS_ADMINISTRATOR):
        return SignInError(
            f"The app lacks consent ({said}); at work or school, ask an administrator to grant "
            f"admin consent to IMAP.AccessAsUser.All, then {login}."
        )
    if code in _CLIENT_GONE:
        again = f"mailsort setup --account {shlex.quote(account.name)} --client-id ID"
        return SignInError(
            f"The OAuth client is deleted or off ({said}); make a new one, then run `{again}`."
        )
    if code in _CLIENT_FAULTS:
        return SignInError(f"The OAuth client was refused ({said}); check its id and secret, then {login}.")
    return SignInError(f"Access was refused, revoked or has expired ({said}); {login}.")


def access_in(token: Mapping[str, Any]) -> Access:
    lifetime = token.get("expires_in")
    return Access(str(token["access_token"]), time.time() + float(lifetime) if lifetime else None)


def require_storage(account: Account) -> None:
    """Raises unless a grant could be stored. A missing keyring never leads to a file by itself."""
    if file := oauth_of(account).token_file:
        require_writable(file)
        if (read_file(file, "token_file") or b"").strip() and not _in_token_file(account):
            raise UsageError(f"{file} holds something else, which would be lost; name a new token file.")
    else:
        require_keyring(account, "oauth")


def _in_token_file(account: Account) -> dict[str, Any]:
    file = oauth_of(account).token_file
    try:
        held = json.loads((file and read_file(file, "token_file")) or "")
    except ValueError:
        return {}
    return held if isinstance(held, dict) and held.keys() == {"mailbox", "grant"} else {}


def stored_grant(account: Account) -> Grant | None:
    try:
        if oauth_of(account).token_file:
            held = _in_token_file(account)
            return Grant(**held["grant"]) if held.get("mailbox") == _mailbox(account) else None
        return Grant(**json.loads(read_secret(account, "oauth") or ""))
    except (ValueError, TypeError):
        return None


def store_grant(account: Account, grant: Grant) -> None:
    if file := oauth_of(account).token_file:
        write_file(file, json.dumps({"mailbox": _mailbox(account), "grant": asdict(grant)}))
    else:
        store_secret(account, "oauth", json.dumps(asdict(grant)))


def _mailbox(account: Account) -> str:
    # As in the keyring, so that a changed host is never sent another server's token.
    return f"{account.username}@{account.host}".lower()


def refresh(account: Account) -> Access:
    """A new access token. A refresh token that comes with it replaces the stored one."""
    stored = stored_grant(account)
    if stored is None:
        login = f"mailsort login {shlex.quote(account.name)}"
        where = oauth_of(account).token_file or "The keyring"
        raise SecretUnavailableError(f"{where} holds no OAuth grant for {account.username}; run `{login}`.")
    try:
        return _refresh(account, stored)
    except SignInError:
        # Another mailsort process may have rotated the token since it was read.
        newer = stored_grant(account)
        if newer is None or newer == stored:
            raise
        return _refresh(account, newer)


def _refresh(account: Account, stored: Grant) -> Access:
    predecessor, successor = _unsaved.get(account.name, (None, stored))
    grant = successor if predecessor == stored else stored
    with sign_in_service(account, grant.client_secret) as client:
        token = client.refresh_token(endpoints_of(oauth_of(account)).token_url, grant.refresh_token)
        access = access_in(token)
    grant = replace(grant, refresh_token=token.get("refresh_token") or grant.refresh_token)
    if grant != stored:
        _unsaved[account.name] = (stored, grant)
        try:
            store_grant(account, grant)
            del _unsaved[account.name]
        except SecretUnavailableError as error:
            log.warning("%s: the new refresh token is only in memory for now. %s", account.name, error)
    return access


def revoke(account: Account, grant: Grant) -> bool:
    """Ask the provider to end the grant. False if it offers no way to ask."""
    url = endpoints_of(oauth_of(account)).revoke_url
    if url is None:
        return False
    with sign_in_service(account, grant.client_secret) as client:
        response = client.revoke_token(url, grant.refresh_token, token_type_hint="refresh_token")
        # Google answers so for a grant that has already ended.
        if not (response.status_code == 400 and response.json().get("error") == "invalid_token"):
            response.raise_for_status()
    return True
