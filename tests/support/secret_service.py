"""Keyrings for tests: a real GNOME Keyring on a private session bus, and a quick stand-in."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from mailsort.desktop import keychain
from tests.support.dovecot import require
from tests.support.world import eventually

# No service directory, so that nothing starts unless a test starts it.
_BUS = """<busconfig>
  <type>session</type>
  <listen>unix:dir={folder}</listen>
  <policy context="default"><allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/></policy>
</busconfig>"""
_LOGIN = "/org/freedesktop/secrets/collection/login"


class SecretService:
    """Entering starts the bus and points this process at it; `start` then brings the keyring, unlocked."""

    def __init__(self, monkeypatch):
        for program in ("dbus-run-session", "dbus-send", "gnome-keyring-daemon"):
            require(shutil.which(program), program)
        self._monkeypatch = monkeypatch
        self.daemon = None

    def __enter__(self):
        self._folder = Path(tempfile.mkdtemp(prefix="keyring-"))
        config = self._folder / "bus.conf"
        config.write_text(_BUS.format(folder=self._folder))
        stay = "echo $DBUS_SESSION_BUS_ADDRESS; exec cat"
        self._bus = subprocess.Popen(
            ["dbus-run-session", f"--config-file={config}", "--", "sh", "-c", stay],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        )
        self._monkeypatch.setenv("DBUS_SESSION_BUS_ADDRESS", self._bus.stdout.readline().strip())
        self._monkeypatch.delenv("PYTHON_KEYRING_BACKEND", raising=False)
        return self

    def __exit__(self, *exception):
        if self.daemon:
            self.daemon.kill()
            self.daemon.wait()
        self._bus.communicate()
        shutil.rmtree(self._folder)

    def start(self):
        home = str(self._folder)
        bus = {name: os.environ[name] for name in ("PATH", "DBUS_SESSION_BUS_ADDRESS")}
        self.daemon = subprocess.Popen(
            ["gnome-keyring-daemon", "--foreground", "--unlock", "--components=secrets"],
            env={**bus, "HOME": home, "XDG_RUNTIME_DIR": home},
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        with self.daemon.stdin:
            self.daemon.stdin.write(b"keyring password")
        eventually(lambda: _LOGIN in self._send("ReadAlias", "string:default"))

    def lock(self):
        assert _LOGIN in self._send("Lock", f"array:objpath:{_LOGIN}")

    def secrets(self):
        """Every stored secret, read by another route than mailsort's."""
        import secretstorage

        with secretstorage.dbus_init() as bus:
            return [item.get_secret().decode() for item in secretstorage.search_items(bus, {})]

    def _send(self, method, argument):
        target = ["--dest=org.freedesktop.secrets", "/org/freedesktop/secrets"]
        command = [
            "dbus-send",
            "--print-reply",
            *target,
            f"org.freedesktop.Secret.Service.{method}",
            argument,
        ]
        return subprocess.run(command, capture_output=True, text=True).stdout


class MemoryKeyring:
    """Takes the place of the keyring's process, where the keyring is not what is being tested."""

    def __init__(self, monkeypatch):
        self.entries = {}
        self.failing = set()
        """The actions that find no keyring: "probe", "read", "store" and "remove"."""
        monkeypatch.setattr(keychain, "_exchange", self._exchange)

    def _exchange(self, action, entry, secret):
        if action in self.failing:
            return {"problem": "No keyring is running; start one"}
        if action == "store":
            self.entries[entry] = secret
        if action == "remove":
            self.entries.pop(entry, None)
        return {"secret": self.entries.get(entry)}
