"""`login`, `doctor`, `service` and `completion`."""

import json
import os
import socketserver
import subprocess
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest

from mailsort.settings.editing import update_config
from mailsort.settings.reading import load_settings
from mailsort.setup import doctor
from mailsort.setup.doctor import examine
from mailsort.store.lock import agent_lock
from mailsort.store.store import Store
from tests.support.dovecot import Dovecot

HOME = ("accounts", "home")


@pytest.fixture
def configured(desktop, tls_dovecot):
    server = {"host": tls_dovecot.host, "port": tls_dovecot.tls_port, "ca_file": tls_dovecot.ca_file}
    update_config(desktop.config, HOME, {**server, "username": desktop.user})
    return desktop


def findings(desktop, exit_code):
    lines = desktop.run("doctor", "--json", exit_code=exit_code).stdout.splitlines()
    found = {finding["check"]: finding for finding in map(json.loads, lines)}
    assert all(each["remedy"] for each in found.values() if each["status"] in ("warning", "failed"))
    return found


def test_login_keeps_only_a_password_that_is_not_refused(configured):
    desktop = configured
    os.utime(desktop.config, (0, 0))
    desktop.run("login", answers=["secret"])
    assert desktop.config.stat().st_mtime > 0, "a waiting agent is told"
    desktop.run("login", "home", "--password-stdin", stdin="wrong\n", exit_code=3)
    assert list(desktop.keyring.entries.values()) == ["secret"]
    update_config(desktop.config, HOME, {"port": 1})
    assert "could not be tried" in desktop.run("login", desktop.user, "--password-stdin", stdin="new\n").said
    assert list(desktop.keyring.entries.values()) == ["new"]
    desktop.run("login", "--remove")
    assert not desktop.keyring.entries


def test_login_needs_one_account_that_uses_the_keyring(configured):
    work = {"host": "127.0.0.1", "username": "me", "password_command": ["true"]}
    update_config(configured.config, ("accounts", "work"), work)
    assert "home, work" in configured.run("login", exit_code=2).said
    assert "password_command" in configured.run("login", "work", exit_code=2).said


def test_doctor_passes_a_finished_setup(configured):
    desktop = configured
    update_config(desktop.config, ("learning",), {"min_labels": 0})
    desktop.run("setup", "--account", "home", "--password-stdin", "--service", stdin="secret")
    assert findings(desktop, 0)["service"]["status"] == "warning"
    with agent_lock(load_settings(desktop.config).database):
        found = findings(desktop, 0)
        said = desktop.run("doctor").stdout
        assert said.startswith("All is well.") and "ok       sign-in" in said
        with Store.open(load_settings(desktop.config).database) as store:
            store.accounts.note_error("home", "The server is throttling; wait.")
        assert "The server is throttling" in desktop.run("doctor", exit_code=3).stdout.splitlines()[0]
    said = desktop.run("doctor").stdout
    assert said.startswith("Mail is not being sorted.") and "The server is throttling" in said
    checks = "config secret connection sign-in capabilities folders database learning service"
    assert {name: each["status"] for name, each in found.items()} == dict.fromkeys(checks.split(), "ok")


@pytest.mark.parametrize(
    ("changes", "check", "remedy", "exit_code"),
    [
        ({"password_command": None}, "secret", "mailsort login home", 3),
        ({"password_command": ["echo", "hunter2"]}, "sign-in", "password_command", 3),
        ({"ca_file": None}, "connection", "ca_file", 3),
        ({"port": 1}, "connection", "port", 3),
        ({"sent_folder": "Nowhere"}, "folders", "sent_folder", 2),
        ({"file_into": ["Nowhere"]}, "folders", "file_into", 2),
        ({"password_command": None, "password_file": "absent"}, "secret", "path", 3),
    ],
)
def test_doctor_names_the_one_fault_and_changes_nothing(
    configured, person, changes, check, remedy, exit_code
):
    update_config(configured.config, HOME, {"password_command": ["echo", "secret"]} | changes)
    found = findings(configured, exit_code)
    assert [name for name, each in found.items() if each["status"] == "failed"] == [check]
    assert remedy in found[check]["remedy"] and found[check]["account"] == "home"
    assert "hunter2" not in str(found) and "Unsure" not in person.folders()
    assert not load_settings(configured.config).database.exists()


class NotConnected(socketserver.StreamRequestHandler):
    """As Exchange does with a token for the wrong account."""

    def handle(self):
        self.wfile.write(b"* OK ready\r\n")
        for line in self.rfile:
            tag, command = line.split()[:2]
            if command == b"CAPABILITY":
                self.wfile.write(b"* CAPABILITY IMAP4rev1\r\n")
            accepted = command in (b"CAPABILITY", b"LOGIN")
            reply = b" OK done" if accepted else b" BAD User is authenticated but not connected."
            self.wfile.write(tag + reply + b"\r\n")


def test_a_sign_in_is_not_good_when_every_command_is_then_refused(desktop):
    with socketserver.TCPServer(("127.0.0.1", 0), NotConnected) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        account = {
            "host": "127.0.0.1",
            "port": server.server_address[1],
            "security": "none",
            "username": "me",
        }
        update_config(desktop.config, HOME, account | {"password_command": ["echo", "secret"]})
        finding = findings(desktop, 3)["sign-in"]
        said = desktop.run("setup", "me", exit_code=3).said
        server.shutdown()
    assert finding["status"] == "failed" and "authenticated but not connected" in finding["detail"]
    assert "Signed in" not in said


def test_doctor_reports_a_bad_config_and_a_damaged_database(desktop):
    desktop.write_config("notfy = true")
    assert findings(desktop, 2)["config"]["remedy"] == 'Did you mean "notify"?'
    desktop.write_config('database = "m.db"')
    desktop.config.with_name("m.db").write_bytes(b"not a database" * 99)
    found = findings(desktop, 2)
    assert "mailsort setup" in found["config"]["remedy"] and "mailsort restore" in found["database"]["remedy"]


def test_doctor_warns_of_a_poor_server_and_too_few_labels(desktop):
    desktop.write_config("[learning]\nstarter = false\n")
    with Dovecot(capability="IMAP4rev1") as server:
        flags = ["--host", server.host, "--port", server.port, "--security", "NONE", "--password-stdin"]
        desktop.run("setup", desktop.user, *flags, stdin="secret")
        found = findings(desktop, 0)
    assert "neither MOVE nor UIDPLUS" in found["capabilities"]["detail"]
    assert "20 more spam" in found["learning"]["remedy"]


def test_doctor_names_what_mox_learns_from_unsure(new_world, proxy):
    assert "server" not in [each.check for each in examine(lambda: new_world.settings)]
    proxy.on_reply = lambda line: line.replace(b"Dovecot (Debian) ready.", b"mox imap")
    [finding] = [each for each in examine(lambda: new_world.settings) if each.check == "server"]
    assert "NeutralMailboxRegexp" in finding.remedy


@pytest.mark.parametrize(("address", "named"), [("192.168.1.5", True), ("127.0.0.1", False)])
def test_on_macos_doctor_names_the_local_network(new_world, monkeypatch, address, named):
    # Only doctor's own look-up sees the address: the connection goes to Dovecot on loopback.
    monkeypatch.setattr(doctor, "sys", SimpleNamespace(platform="darwin"))
    monkeypatch.setattr(
        doctor, "socket", SimpleNamespace(getaddrinfo=lambda *_: [(0, 0, 0, "", (address, 0))])
    )
    assert any("Local Network" in str(each.remedy) for each in examine(lambda: new_world.settings)) == named


def test_the_service_is_printed_installed_and_removed(configured):
    desktop = configured
    printed = desktop.run("service", "install", "--print").stdout
    assert str(desktop.config) in printed and not desktop.manager_calls
    assert "not installed" in desktop.run("service", "status", exit_code=1).stdout
    desktop.run("service", "install")
    status = json.loads(desktop.run("service", "status", "--json").stdout)
    assert status["state"] == "running" and Path(status["file"]).read_text() == printed
    assert "stopped until the next login" in desktop.run("service", "stop").said
    for request in ("start", "restart"):
        assert "is running" in desktop.run("service", request).said
    desktop.run("service", "uninstall")
    assert not Path(status["file"]).exists()
    desktop.write_config("")
    assert "mailsort setup" in desktop.run("service", "install", exit_code=2).said


def test_bash_completes_a_command(desktop):
    script = f"{desktop.run('completion', 'bash').stdout}\nCOMP_WORDS=(mailsort service unin); COMP_CWORD=2\n"
    script += "_mailsort_completion mailsort; echo $COMPREPLY"
    variables = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    assert subprocess.check_output(["bash", "-c", script], env=variables, text=True) == "uninstall\n"
    assert "#compdef mailsort" in desktop.run("completion", "zsh").stdout
    assert "complete " in desktop.run("completion", "fish").stdout
