"""A running agent on a network that misbehaves."""

import os
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager

import pytest

from mailsort.agent import watcher
from mailsort.agent.sorter import RunOptions
from mailsort.errors import ServerError, SignInError
from mailsort.imap import connect
from tests.support import letters
from tests.support.dovecot import PASSWORD, Dovecot, free_port
from tests.support.proxy import Proxy
from tests.support.world import World, eventually


@contextmanager
def watching(world):
    settings = world.settings
    running = watcher.Watcher(settings, settings.accounts["home"], RunOptions())
    thread = threading.Thread(target=running.run, daemon=True)
    thread.start()
    try:
        yield running
    finally:
        running.stop.set()
        thread.join()


@pytest.fixture
def idle_world(world, proxy):
    """Only IDLE can bring it news."""
    world.configure("accounts.home", poll_seconds=3600)
    return world


def assert_sorts(world):
    raw = world.person.put(letters.spam())
    eventually(lambda: world.person.where(raw) == ["Junk"], seconds=20)


def test_idle_brings_new_mail_and_a_waiting_agent_sends_nothing(idle_world, proxy):
    with watching(idle_world):
        eventually(lambda: proxy.count("IDLE"))
        assert_sorts(idle_world)
        eventually(lambda: proxy.commands[-1] == "IDLE")
    assert proxy.count("IDLE") <= 3


def test_news_that_comes_with_the_start_of_idle_is_not_missed(idle_world, proxy):
    mail = []

    def deliver_first(command):
        if command == "IDLE" and not mail:
            mail.append(idle_world.person.put(letters.spam()))

    proxy.on_command = deliver_first
    proxy.on_reply = lambda line: (
        line + b"* 7 EXISTS\r\n" if line.startswith(b"+") and not proxy.count("UID MOVE") else line
    )
    with watching(idle_world):
        eventually(lambda: proxy.count("UID MOVE"), seconds=20)
    assert idle_world.person.where(mail[0]) == ["Junk"]


@pytest.mark.parametrize(
    "trouble",
    [Proxy.cut, Proxy.fall_silent, lambda proxy: proxy.say(b"* BYE going down\r\n")],
    ids=["dropped", "half-open", "bye"],
)
def test_it_connects_again(idle_world, proxy, monkeypatch, trouble):
    monkeypatch.setattr(watcher, "IDLE_ROUND_SECONDS", 0.5)
    monkeypatch.setattr(connect, "TIMEOUT_SECONDS", 2)
    with watching(idle_world):
        eventually(lambda: proxy.count("IDLE"))
        connections = proxy.connections
        trouble(proxy)
        assert_sorts(idle_world)
    assert proxy.connections > connections


def test_waking_from_sleep_leads_straight_to_a_cycle(idle_world, proxy, monkeypatch):
    with watching(idle_world):
        eventually(lambda: proxy.count("IDLE"))
        idle_world.person.drag(idle_world.old_ham[0], "INBOX", "Junk")
        wall_clock = watcher.time.time
        monkeypatch.setattr(watcher.time, "time", lambda: wall_clock() + 8 * 3600)
        eventually(lambda: idle_world.label(idle_world.old_ham[0]) == "spam dragged", seconds=20)


def test_it_outlasts_a_restart_of_the_server(tmp_path):
    with Dovecot() as server, World(server, tmp_path) as world, watching(world.trained()) as running:
        assert_sorts(world)
        server.stop()
        eventually(lambda: running.error)
        server.start()
        world.person.connect()
        assert_sorts(world)


def test_a_server_that_refuses_idle_is_polled(world, proxy):
    proxy.on_command = lambda command: "NO not today" if command == "IDLE" else None
    with watching(world):
        eventually(lambda: proxy.count("IDLE"))
        assert_sorts(world)
    assert proxy.count("IDLE") == 1


def waits_between_tries(world, tries):
    settings, waits = world.settings, []
    running = watcher.Watcher(settings, settings.accounts["home"], RunOptions())

    def wait(seconds):
        waits.append(seconds)
        if len(waits) == tries:
            running.stop.set()

    running.stop.wait = wait
    running.run()
    return running.error, waits


def test_an_unreachable_server_is_tried_ever_less_often_up_to_a_minute(new_world):
    new_world.configure("accounts.home", port=free_port())
    error, waits = waits_between_tries(new_world, 9)
    assert type(error) is ServerError
    assert all(
        low <= wait <= low * 1.2 for low, wait in zip([1, 2, 4, 8, 16, 32, 60, 60, 60], waits, strict=True)
    )


def test_a_refused_password_is_not_hammered(new_world):
    new_world.configure("accounts.home", password_command=["echo", "wrong"])
    error, waits = waits_between_tries(new_world, 3)
    assert type(error) is SignInError
    assert all(low <= wait for low, wait in zip([300, 600, 1200], waits, strict=True))


@pytest.mark.parametrize("silent", [False, True])
@pytest.mark.parametrize(("sign", "exit_code"), [(signal.SIGTERM, 0), (signal.SIGINT, 130)])
def test_a_signal_ends_it_in_idle_even_on_a_dead_connection(idle_world, proxy, sign, exit_code, silent):
    with idle_world.agent() as process:
        eventually(lambda: proxy.count("IDLE"))
        if silent:
            proxy.fall_silent()
        process.send_signal(sign)
        assert process.wait(20) == exit_code
    assert "Traceback" not in idle_world.agent_log


def test_one_account_in_trouble_does_not_stall_another(world, dovecot, tmp_path):
    with World(dovecot, tmp_path / "other") as other, Proxy(dovecot.port) as mute:
        mute.on_reply = lambda line: b""
        world.configure("accounts.mute", **other.tables["accounts.home"] | {"port": mute.port})
        world.configure("accounts.work", **other.tables["accounts.home"])
        with world.agent():
            eventually(lambda: "Unsure" in other.person.folders())
            eventually(lambda: world.json_lines("status")[0]["accounts"][2]["last_cycle"])
            assert_sorts(world)
            assert_sorts(other)  # with what the first account taught


def test_a_changed_config_takes_effect_and_a_broken_one_is_passed_over(world):
    world.configure("accounts.home", password_command=["echo", "wrong"])
    with world.agent():
        eventually(lambda: "refused the password" in world.agent_log)
        world.configure("accounts.home", password_command=["echo", PASSWORD])
        eventually(lambda: "watching" in world.agent_log)
        world.config.write_text("nonsense")
        eventually(lambda: "old one stays" in world.agent_log)
        assert_sorts(world)
    assert PASSWORD not in world.agent_log
    assert not any(word in world.agent_log for word in letters.SPAM_WORDS)


def test_new_lists_of_senders_take_effect_on_the_same_connection(world, proxy):
    with world.agent():
        eventually(lambda: "watching" in world.agent_log)
        connections = proxy.connections
        world.configure("senders", block=["example.net"])
        eventually(lambda: "senders have changed" in world.agent_log)
        cycles = proxy.count("LIST")
        eventually(lambda: proxy.count("LIST") > cycles + 2)
        raw = world.person.put(letters.ham())
        eventually(lambda: world.person.where(raw) == ["Junk"])
    assert proxy.connections == connections


def test_with_no_config_it_logs_to_standard_output_takes_up_a_new_config_and_stops_cleanly(world):
    config, secret = world.folder / "other.toml", world.folder / "secret"
    secret.write_text(PASSWORD)
    account = {
        "HOST": world.server.host,
        "PORT": world.server.port,
        "SECURITY": "none",
        "USERNAME": world.user,
    }
    account |= {"PASSWORD_FILE": secret, "DATABASE": world.folder / "other.db"}
    variables = os.environ | {f"MAILSORT_{key}": str(value) for key, value in account.items()}
    command = [sys.executable, "-m", "mailsort", "run", "--log-file", "-"]
    with (
        (world.folder / "agent.log").open("w") as log,
        subprocess.Popen(command, env=variables, stdout=log) as process,
    ):
        try:
            eventually(lambda: "watching" in world.agent_log)
            config.write_text("[learning]\nsettle_days = 5\n")
            eventually(lambda: world.agent_log.count("watching") == 2)
        finally:
            process.terminate()
    assert process.returncode == 0


@pytest.mark.parametrize("security", ["tls", "starttls"])
def test_tls_is_verified_before_any_password_is_sent(tls_dovecot, tmp_path, security):
    port = tls_dovecot.tls_port if security == "tls" else tls_dovecot.port
    with World(tls_dovecot, tmp_path, security=security, port=port) as world:
        world.fill_history()
        for account in ({}, {"ca_file": str(tls_dovecot.ca_file), "host": "localhost"}):
            world.configure("accounts.home", **account)
            assert "is not trusted" in world.cli("run", "--once", exit_code=3).stderr
        signed_in = (tls_dovecot.folder / "log").read_text().count(f"Login: user=<{world.user}>")
        assert signed_in == 1  # the person
        world.configure("accounts.home", host=tls_dovecot.host, poll_seconds=3600)
        world.cycle()
        with watching(world):
            assert_sorts(world)
            assert_sorts(world)


def test_a_missing_starttls_lets_no_password_out(new_world, proxy):
    new_world.configure("accounts.home", security="starttls")
    assert "does not offer STARTTLS" in new_world.cli("run", "--once", exit_code=3).stderr
    assert set(proxy.commands) <= {"CAPABILITY"}


def test_a_second_agent_is_refused_while_commands_still_work(world):
    with world.agent():
        eventually(lambda: "watching" in world.agent_log)
        second = subprocess.run(world.command("run"), capture_output=True, text=True, timeout=60)
        assert (second.returncode, "already running" in second.stderr) == (1, True)
        (world.folder / "a.eml").write_bytes(letters.ham())
        assert world.json_lines("train", "--ham", world.folder / "a.eml")[0]["ham"] == 1
        assert world.json_lines("status")[0]["agent_running"]
        assert_sorts(world)
    assert not world.json_lines("status")[0]["agent_running"]


def test_a_server_that_repeats_its_size_at_every_idle_causes_no_busy_loop(idle_world, proxy):
    proxy.on_reply = lambda line: line + b"* 6 EXISTS\r\n" if line.startswith(b"+") else line
    with watching(idle_world):
        eventually(lambda: proxy.count("IDLE"))
        assert_sorts(idle_world)
    assert proxy.count("IDLE") <= 3
