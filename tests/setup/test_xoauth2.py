"""Dovecot's own oauth2 sign-in, which asks the stand-in sign-in service about each token."""

import logging
import subprocess
from contextlib import contextmanager
from threading import Event, Thread

import pytest
import requests

from mailsort.agent.runner import run
from mailsort.agent.sorter import RunOptions
from mailsort.desktop.oauth import Grant, store_grant
from mailsort.settings.editing import update_config
from mailsort.setup import new_secret
from mailsort.setup.dialogue import Dialogue
from tests.support import letters
from tests.support.dovecot import Dovecot
from tests.support.oauth_server import CLIENT_ID, OAuthServer
from tests.support.world import World, eventually

WORK = ("accounts", "work")
PASSDB = """
passdb {{
  driver = oauth2
  mechanisms = xoauth2
  args = {file}
}}
passdb {{
  driver = static
  mechanisms = plain
  args = password=secret
}}"""
INTROSPECTION = """
introspection_mode = post
introspection_url = {url}/introspect
active_attribute = active
active_value = true
"""


@pytest.fixture
def tokens(desktop):
    with OAuthServer(desktop.user) as tokens:
        yield tokens


@pytest.fixture
def server(tokens, tmp_path):
    file = tmp_path / "oauth2.conf"
    file.write_text(INTROSPECTION.format(url=tokens.url))
    with Dovecot(passdb=PASSDB.format(file=file), extra="auth_mechanisms = plain xoauth2") as server:
        yield server


def configure(desktop, server, tokens, provider):
    values = {"host": server.host, "port": server.port, "security": "none", "username": desktop.user}
    update_config(desktop.config, WORK, {**values, "oauth": tokens.table(provider) | {"client_id": "old"}})


def test_google_from_consent_to_revocation(desktop, server, tokens):
    configure(desktop, server, tokens, "google")
    tokens.client_secret = "hunter2"
    said = desktop.run(
        "setup", desktop.user, "--client-id", CLIENT_ID, "--no-service", answers=["hunter2", ""]
    ).said
    said += desktop.run("login").said + desktop.run("doctor").said
    kept = b"".join(file.read_bytes() for file in desktop.home.rglob("*") if file.is_file()) + said.encode()
    assert not [
        each for each in ("hunter2", *tokens.refresh_tokens, *tokens.access_tokens) if each.encode() in kept
    ]
    granted = len(tokens.refresh_tokens)
    desktop.run("login", "--remove")
    assert len(tokens.refresh_tokens) == granted - 1 and not desktop.keyring.entries


def test_microsoft_by_device_code_and_never_with_another_persons_token(desktop, server, tokens):
    configure(desktop, server, tokens, "microsoft")
    setup = ["setup", "--account", "work", "--client-id", CLIENT_ID, "--tenant", "example.org", "--device"]
    tokens.user, tokens.rotates = "other@example.org", True
    assert "refused the token" in desktop.run(*setup, exit_code=3).said and not desktop.keyring.entries
    tokens.user = desktop.user
    assert "WDJB-MJHT" in desktop.run(*setup).said
    assert desktop.accounts["work"].oauth.tenant == "example.org"
    desktop.run("doctor")


def test_with_no_keyring_or_browser_the_redirect_is_pasted_and_a_file_is_asked_about(
    desktop, server, tokens, monkeypatch
):
    def at_the_phone(dialogue, question, default, fault):
        return requests.get(links[-1], allow_redirects=False).headers["Location"]

    links, tokens.rotates, desktop.keyring.failing = [], True, {"probe", "read", "store", "remove"}
    for name in ("BROWSER", "DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("SSH_CONNECTION", "stand-in")
    monkeypatch.setattr(new_secret, "notice", links.append)
    monkeypatch.setattr(Dialogue, "ask", at_the_phone)
    configure(desktop, server, tokens, "microsoft")
    setup = ["setup", "--account", "work", "--client-id", CLIENT_ID]
    assert "--token-file" in desktop.run(*setup, exit_code=3).said and not tokens.requests
    assert "not encrypted" in desktop.run(*setup, answers=["file", ""]).said
    desktop.run("doctor")
    file = desktop.accounts["work"].oauth.token_file
    assert file.stat().st_mode & 0o777 == 0o600 and next(iter(tokens.refresh_tokens)) in file.read_text()
    desktop.run("login", "--token-file", desktop.home / "token", answers=[])
    desktop.run("accounts", "remove", "work")
    assert not (desktop.home / "token").exists() and len(tokens.refresh_tokens) == 1


@contextmanager
def agent(settings):
    stop = Event()
    thread = Thread(target=run, args=(settings, RunOptions(), stop))
    thread.start()
    try:
        yield thread
    finally:
        stop.set()
        thread.join()


def test_the_agent_outlives_its_tokens_and_reports_a_revoked_grant(server, tokens, tmp_path, caplog):
    def sessions():
        return caplog.text.count("watching")

    def end_session():
        command = ["doveadm", "-c", server.folder / "dovecot.conf", "kick", tokens.user]
        subprocess.run(command, check=True, capture_output=True)

    caplog.set_level(logging.INFO, "mailsort")
    tokens.rotates, tokens.lifetime = True, 2
    with World(server, tmp_path / "world", tokens.user) as world:
        oauth = {"password_command": None, "oauth": tokens.table("microsoft")}
        update_config(world.trained().config, ("accounts", "home"), oauth)
        store_grant(world.settings.accounts["home"], Grant(tokens.new_refresh_token(), None))
        with agent(world.settings) as thread:
            eventually(sessions)
            tokens.lifetime = 3600
            eventually(lambda: sessions() == 2)
            assert "WARNING" not in caplog.text

            # Dovecot 2.3 lets a session outlast its token; Gmail and Microsoft end it.
            tokens.access_tokens.clear()
            end_session()
            world.person.connect()
            spam = world.person.put(letters.spam())
            eventually(lambda: world.person.where(spam) == ["Junk"])
            assert sessions() == 3

            tokens.refresh_tokens.clear()
            end_session()
            eventually(lambda: "mailsort login home" in caplog.text)
            assert thread.is_alive()
        world.person.connect()
    assert "access-" not in caplog.text and "refresh-" not in caplog.text
