"""Against a stand-in sign-in service on loopback."""

import json
import socket
import time
from dataclasses import replace
from urllib.parse import parse_qs, urlsplit

import pytest
import requests

from mailsort.desktop import consent, oauth
from mailsort.desktop.consent import consent_by_code, consent_in_browser
from mailsort.desktop.credentials import credentials_for
from mailsort.desktop.oauth import Grant, revoke, store_grant, stored_grant
from mailsort.errors import SecretUnavailableError, ServerError, SignInError, UsageError
from mailsort.settings.schema import Account, OAuth
from tests.support.oauth_server import OAuthServer
from tests.support.secret_service import MemoryKeyring


@pytest.fixture
def server():
    with OAuthServer() as server:
        yield server


@pytest.fixture(autouse=True)
def keyring(monkeypatch):
    return MemoryKeyring(monkeypatch)


def account_at(server, provider="microsoft", **changes):
    return Account("work", "127.0.0.1", 993, server.user, oauth=OAuth(**server.table(provider) | changes))


@pytest.fixture
def granted(server):
    account = account_at(server)
    store_grant(account, Grant(server.new_refresh_token(), None))
    return account


@pytest.mark.parametrize(
    ("provider", "secret", "scope", "host"),
    [
        ("google", "client secret", "https://mail.google.com/", "127.0.0.1"),
        ("microsoft", None, "https://outlook.office.com/IMAP.AccessAsUser.All offline_access", "localhost"),
    ],
)
def test_the_browser_flow_proves_itself_with_pkce(server, provider, secret, scope, host, capfd):
    server.client_secret = secret
    grant, access = consent_in_browser(account_at(server, provider), secret, requests.get)
    assert grant == Grant(*server.refresh_tokens, secret) and access.token in server.access_tokens
    asked = dict(server.requests)["authorize"]
    assert (asked["scope"], asked["login_hint"]) == (scope, server.user)
    assert urlsplit(asked["redirect_uri"]).hostname == host
    assert not {"client_secret", "code_verifier"} & set(asked)
    assert "code=" not in capfd.readouterr().err


def test_stray_requests_do_not_end_the_browser_flow(server):
    def browser(url):
        redirect = parse_qs(urlsplit(url).query)["redirect_uri"][0]
        with socket.create_connection(("127.0.0.1", urlsplit(redirect).port)):
            assert requests.get(redirect + "favicon.ico").status_code == 400
            assert requests.get(redirect + "?code=stale&state=old").status_code == 400
            assert requests.get(url).status_code == 200

    grant, _ = consent_in_browser(account_at(server), None, browser)
    assert grant.refresh_token in server.refresh_tokens


def test_a_browser_flow_can_be_declined_abandoned_or_have_the_wrong_secret(server, monkeypatch):
    with pytest.raises(SignInError, match="check its id and secret"):
        consent_in_browser(account_at(server), "wrong", requests.get)
    server.consents = False
    with pytest.raises(SignInError, match="access_denied"):
        consent_in_browser(account_at(server), None, requests.get)
    monkeypatch.setattr(consent, "TIME_LIMIT", 0)
    with pytest.raises(SignInError, match="not finished in time"):
        consent_in_browser(account_at(server), None, print)


def test_the_device_flow_waits_and_slows_down_when_told(server, monkeypatch):
    shown, waits = [], []
    monkeypatch.setattr(time, "sleep", waits.append)
    server.device_answers = ["authorization_pending", "slow_down"]
    grant, _ = consent_by_code(account_at(server), None, lambda *what: shown.extend(what))
    assert shown == [f"{server.url}/enter", "WDJB-MJHT"]
    assert waits == [0.1, 0.1, 5.1] and grant.refresh_token in server.refresh_tokens


def test_the_device_flow_can_be_declined_and_google_has_none(server):
    server.device_answers = ["authorization_declined"]
    with pytest.raises(SignInError, match="authorization_declined"):
        consent_by_code(account_at(server), None, print)
    with pytest.raises(UsageError, match="--device"):
        consent_by_code(account_at(server, "google", device_url=None), None, print)


@pytest.mark.parametrize("rotates", [False, True])
def test_each_connection_gets_a_fresh_token(server, granted, rotates):
    server.rotates = rotates
    before = time.time()
    first, second = credentials_for(granted), credentials_for(granted)
    assert [first.secret, second.secret] == list(server.access_tokens)
    assert second.is_token and before + 3600 <= second.expires_at <= time.time() + 3600
    assert {stored_grant(granted).refresh_token} == server.refresh_tokens


def test_a_rotated_token_outlasts_a_keyring_that_cannot_be_written(server, granted, keyring):
    server.rotates, keyring.failing = True, {"store"}
    credentials_for(granted)
    credentials_for(granted)
    server.rotates, keyring.failing = False, set()
    credentials_for(granted)
    assert {stored_grant(granted).refresh_token} == server.refresh_tokens


def test_a_token_that_another_process_rotated_is_read_again(server, granted, monkeypatch):
    stale_then_fresh = [Grant("used up", None), stored_grant(granted)]
    monkeypatch.setattr(oauth, "stored_grant", lambda account: stale_then_fresh.pop(0))
    assert credentials_for(granted).secret in server.access_tokens


def test_a_revoked_or_missing_grant_asks_for_a_new_login(server, granted, keyring):
    assert revoke(granted, stored_grant(granted)) and revoke(granted, stored_grant(granted))
    with pytest.raises(SignInError, match=r"revoked.*mailsort login work"):
        credentials_for(granted)
    keyring.entries.clear()
    with pytest.raises(SecretUnavailableError, match="mailsort login work"):
        credentials_for(granted)


@pytest.mark.parametrize(
    "outage",
    [
        (503, "<html>down</html>"),
        (200, "<html>a hotel's sign-in page</html>"),
        (200, {}),
        (200, [1]),
        (200, "null"),
        (200, {"access_token": "a", "expires_in": "soon"}),
        (400, {"error": "temporarily_unavailable", "error_description": "\x1b[2J\nmore"}),
        (307, "/elsewhere"),
    ],
)
def test_an_outage_is_worth_a_retry_and_keeps_the_grant(server, granted, keyring, outage):
    server.outage, before = outage, json.dumps(keyring.entries)
    with pytest.raises(ServerError) as caught:
        credentials_for(granted)
    assert type(caught.value) is ServerError and str(caught.value).isprintable()
    assert json.dumps(keyring.entries) == before and len(server.requests) == 1


def test_a_browser_elsewhere_is_answered_by_pasting(server):
    links, problems = [], []

    def paste(problem):
        problems.append(problem)
        ended_at = requests.get(links[0], allow_redirects=False).headers["Location"]
        answers = ["", ended_at[:-5], links[0], f' "{ended_at[:30]} {ended_at[30:]}#" ']
        return answers[len(problems) - 1]

    grant, _ = consent_in_browser(account_at(server), None, links.append, paste)
    assert grant.refresh_token in server.refresh_tokens
    assert problems[0] is None and "whole address" in problems[2] and "link itself" in problems[3]


def test_a_token_file_is_private_follows_rotation_and_serves_one_mailbox(server, tmp_path, keyring):
    file = tmp_path / "tokens" / "work"
    account = account_at(server, token_file=file)
    server.rotates, keyring.failing = True, {"probe", "read", "store"}
    store_grant(account, Grant(server.new_refresh_token(), None))
    file.chmod(0o644)
    with file.open() as before:
        credentials_for(account)
        assert json.load(before)["grant"]["refresh_token"] not in server.refresh_tokens, "replaced whole"
    assert {stored_grant(account).refresh_token} == server.refresh_tokens
    assert [each.stat().st_mode & 0o777 for each in file.parent.iterdir()] == [0o600]
    with pytest.raises(SecretUnavailableError, match="holds no OAuth grant"):
        credentials_for(replace(account, host="other.example.org"))


def test_a_token_file_never_takes_the_place_of_another_file(server, tmp_path):
    (tmp_path / "notes").write_text('{"mine": 1}')
    with pytest.raises(UsageError, match="would be lost"):
        oauth.require_storage(account_at(server, token_file=tmp_path / "notes"))
    with pytest.raises(SecretUnavailableError, match="cannot be written"):
        oauth.require_storage(account_at(server, token_file=tmp_path / "notes" / "token"))


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        ({"error": "deleted_client", "error_description": "The OAuth client was deleted."}, "make a new one"),
        ({"error": "admin_policy_enforced"}, "mailsort login work"),
        ({"error": "invalid_grant", "error_description": "AADSTS530035: Access is blocked."}, "--paste"),
        ({"error": "invalid_grant", "error_description": "AADSTS90094: Needs approval."}, "admin consent"),
    ],
)
def test_a_refusal_that_lasts_is_a_failed_sign_in(server, granted, reply, words):
    server.outage = (401, reply)
    with pytest.raises(SignInError, match=words):
        credentials_for(granted)
