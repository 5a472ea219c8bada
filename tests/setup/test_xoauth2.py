"""Dovecot's own oauth2 sign-in, which asks the stand-in sign-in service about each token."""

import subprocess

import pytest

from mailsort.desktop.oauth import Grant, store_grant
from mailsort.settings.editing import update_config
from tests.support import letters
from tests.support.dovecot import Dovecot
from tests.support.oauth_server import CLIENT_ID, OAuthServer
from tests.support.secret_service import SecretService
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
def tokens(desk):
    with OAuthServer(desk.user) as tokens:
        yield tokens


@pytest.fixture
def server(tokens, tmp_path):
    file = tmp_path / "oauth2.conf"
    file.write_text(INTROSPECTION.format(url=tokens.url))
    with Dovecot(passdb=PASSDB.format(file=file), extra="auth_mechanisms = plain xoauth2") as server:
        yield server


def configure(desk, server, tokens, provider):
    values = {"host": server.host, "port": server.port, "security": "none", "username": desk.user}
    update_config(desk.config, WORK, {**values, "oauth": tokens.table(provider) | {"client_id": "old"}})


def test_google_from_consent_to_revocation(desk, server, tokens):
    configure(desk, server, tokens, "google")
    tokens.client_secret = "hunter2"
    said = desk.run(
        "setup", desk.user, "--client-id", CLIENT_ID, "--no-service", answers=["hunter2", ""]
    ).said
    said += desk.run("login").said + desk.run("doctor").said
    kept = b"".join(file.read_bytes() for file in desk.home.rglob("*") if file.is_file()) + said.encode()
    assert not [
        each for each in ("hunter2", *tokens.refresh_tokens, *tokens.access_tokens) if each.encode() in kept
    ]
    granted = len(tokens.refresh_tokens)
    desk.run("login", "--remove")
    assert len(tokens.refresh_tokens) == granted - 1 and not desk.keyring.entries


def test_microsoft_by_device_code_and_never_with_another_persons_token(desk, server, tokens):
    configure(desk, server, tokens, "microsoft")
    setup = ["setup", "--account", "work", "--client-id", CLIENT_ID, "--tenant", "example.org", "--device"]
    tokens.user, tokens.rotates = "other@example.org", True
    assert "refused the token" in desk.run(*setup, exit_code=3).said and not desk.keyring.entries
    tokens.user = desk.user
    assert "WDJB-MJHT" in desk.run(*setup).said
    assert desk.accounts["work"].oauth.tenant == "example.org"
    desk.run("doctor")


def test_the_agent_outlives_its_tokens_and_reports_a_revoked_grant(server, tokens, tmp_path, monkeypatch):
    monkeypatch.undo()  # The agent is a process of its own, so it needs the real keyring.
    tokens.rotates, tokens.lifetime = True, 3

    def sessions():
        return world.agent_log.count("watching")

    def end_session():
        command = ["doveadm", "-c", server.folder / "dovecot.conf", "kick", tokens.user]
        subprocess.run(command, check=True, capture_output=True)

    with SecretService(monkeypatch) as keyring, World(server, tmp_path / "world", tokens.user) as world:
        keyring.start()
        world.trained()
        update_config(
            world.config, ("accounts", "home"), {"password_command": None, "oauth": tokens.table("microsoft")}
        )
        store_grant(world.settings.accounts["home"], Grant(tokens.new_refresh_token(), None))
        with world.agent() as agent:
            eventually(lambda: sessions() == 1)
            tokens.lifetime = 3600
            eventually(lambda: sessions() == 2)
            assert "warning" not in world.agent_log

            # Dovecot 2.3 lets a session outlast its token; Gmail and Microsoft end it.
            tokens.access_tokens.clear()
            end_session()
            world.person.connect()
            spam = world.person.put(letters.spam())
            eventually(lambda: world.person.where(spam) == ["Junk"])
            assert sessions() == 3

            tokens.refresh_tokens.clear()
            end_session()
            eventually(lambda: "mailsort login home" in world.agent_log)
            assert agent.poll() is None
        world.person.connect()
    assert "access-" not in world.agent_log and "refresh-" not in world.agent_log
