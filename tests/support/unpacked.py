"""Private Cyrus and Courier servers on loopback, from the packages that unpack-servers.sh unpacks."""

import getpass
import os
import shlex
import shutil
import signal
import socket
import subprocess
import sysconfig
import tempfile
import threading
import time
import uuid
from contextlib import suppress
from pathlib import Path

import pytest

from tests.support.dovecot import FAST_FOLDER, PASSWORD, free_port, require
from tests.support.person import Person

ROOT = Path(os.environ.get("MAILSORT_SERVERS", "/var/tmp/mailsort-servers"))
_ARCH = sysconfig.get_config_var("MULTIARCH")
_LIBRARIES = {"LD_LIBRARY_PATH": f"{ROOT}/usr/lib/{_ARCH}:{ROOT}/lib/{_ARCH}:{ROOT}/usr/lib"}
_FOLDERS = ("Junk", "Trash", "Sent", "Archive")


class _Unpacked:
    host, password, prefix, keywords, purges = "127.0.0.1", PASSWORD, "INBOX.", True, True

    def __init__(self):
        name = type(self).__name__
        require((ROOT / "unpacked").exists(), f"{name} (see tests/support/unpack-servers.sh)")
        self.folder = Path(tempfile.mkdtemp(prefix=f"{name.lower()}-", dir=FAST_FOLDER))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder, ignore_errors=True)


class Cyrus(_Unpacked):
    """In Debian's layout: the person's folders are under "INBOX.", and shared ones have no prefix."""

    def __init__(self):
        super().__init__()
        self.port, folder, programs = free_port(), self.folder, ROOT / "usr/lib/cyrus/bin"
        owner = "nobody" if os.geteuid() == 0 else getpass.getuser()
        plugins = f"{ROOT}/usr/lib/{_ARCH}/sasl2"
        self._environment = os.environ | _LIBRARIES | {"SASL_PATH": plugins, "CYRUS_USER": owner}
        settings = {
            "configdirectory": folder,
            "defaultpartition": "mail",
            "partition-mail": folder / "mail",
            "sievedir": folder / "sieve",
            "idlesocket": folder / "socket/idle",
            "cyrus_user": owner,
            "servername": "localhost",
            "admins": "admin",
            "altnamespace": "no",
            "unixhierarchysep": "no",
            "allowplaintext": "yes",
            "sasl_pwcheck_method": "auxprop",
            "sasl_auxprop_plugin": "sasldb",
            "sasl_sasldb_path": folder / "passwords",
            "sasl_mech_list": "PLAIN",
            "autocreate_quota": 0,
            "autocreate_inbox_folders": "|".join(_FOLDERS),
        }
        config, services = folder / "imapd.conf", folder / "cyrus.conf"
        config.write_text("".join(f"{key}: {value}\n" for key, value in settings.items()))
        services.write_text(
            f'START {{\n recover cmd="{programs}/ctl_cyrusdb -r -C {config}"\n}}\n'
            f'DAEMON {{\n idled cmd="{programs}/idled -C {config}"\n}}\n'
            f'SERVICES {{\n imap cmd="{programs}/imapd -C {config}" listen="{self.host}:{self.port}" '
            'proto="tcp4"\n}\n'
        )
        for name in ("db", "socket", "mail", "sieve"):
            (folder / name).mkdir()
        self.new_user("admin")
        for path in (folder, *folder.iterdir()):
            shutil.chown(path, owner)
        command = [programs / "master", "-C", config, "-M", services, "-p", folder / "master.pid"]
        self._process = subprocess.Popen(command, env=self._environment, start_new_session=True)
        while self._process.poll() is None:
            with suppress(OSError), socket.create_connection((self.host, self.port)) as connection:
                connection.settimeout(20)
                assert connection.recv(4) == b"* OK"
                return
            time.sleep(0.02)
        pytest.fail("Cyrus did not start")

    def new_user(self, name=None):
        name = name or f"u{uuid.uuid4().hex[:12]}"
        command = [ROOT / "usr/sbin/saslpasswd2", "-pcf", self.folder / "passwords", "-u", "localhost", name]
        subprocess.run(command, input=PASSWORD.encode(), env=self._environment, check=True)
        return name

    def stop(self):
        # Its children are in the process group that was made for it.
        os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()


class Courier(_Unpacked):
    """Its sign-in needs a daemon of the system's, so that is played here. The real imapd does the rest."""

    _CAPABILITIES = "IMAP4rev1 UIDPLUS CHILDREN NAMESPACE IDLE"

    def __init__(self):
        super().__init__()
        self._listener = socket.create_server((self.host, 0))
        self.port, self._processes = self._listener.getsockname()[1], []
        # Without a file watcher to talk to, imapd stalls for ten seconds at each lock.
        self._environment = _LIBRARIES | {"GAM_CLIENT_ID": self.folder.name}
        watcher = [ROOT / "usr/libexec/gam_server", "--notimeout"]
        self._processes.append(subprocess.Popen(watcher, env=self._environment))
        threading.Thread(target=self._accept, daemon=True).start()

    def new_user(self):
        name = uuid.uuid4().hex[:12]
        for maildir in ("", *(f".{folder}" for folder in _FOLDERS)):
            for part in ("new", "cur", "tmp"):
                (self.folder / name / maildir / part).mkdir(parents=True)
        return name

    def _accept(self):
        with suppress(OSError):
            while True:
                threading.Thread(target=self._sign_in, args=self._listener.accept()[:1], daemon=True).start()

    def _sign_in(self, client):
        with suppress(OSError), client, client.makefile("rb", buffering=0) as lines:
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            client.sendall(b"* OK Courier-IMAP ready.\r\n")
            for line in lines:
                match shlex.split(line.decode()):
                    case [tag, "CAPABILITY"]:
                        client.sendall(f"* CAPABILITY {self._CAPABILITIES}\r\n{tag} OK Done\r\n".encode())
                    case [tag, "LOGIN", user, password] if password == PASSWORD:
                        self._hand_over(client, tag, user)
                        return
                    case [tag, *_]:
                        client.sendall(f"{tag} NO Login failed.\r\n".encode())

    def _hand_over(self, client, tag, user):
        environment = self._environment | {
            "IMAPLOGINTAG": tag,
            "AUTHENTICATED": user,
            "TCPREMOTEIP": self.host,
            "TCPREMOTEPORT": "1",
            "IMAP_CAPABILITY": self._CAPABILITIES,
            "IMAP_KEYWORDS": "1",
            "IMAP_ACL": "1",
            "IMAP_USELOCKS": "1",
            "IMAP_IDLE_TIMEOUT": "60",
        }
        command = [ROOT / "usr/bin/imapd", self.folder / user]
        self._processes.append(
            subprocess.Popen(command, stdin=client, stdout=client, stderr=subprocess.DEVNULL, env=environment)
        )

    def stop(self):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()
        for process in self._processes:
            process.kill()
            process.wait()


class CourierUser(Person):
    def connect(self):
        """Courier takes no new mail into a folder that is open read-only, so none is opened that way."""
        super().connect()
        select = self.client.select_folder
        self.client.select_folder = lambda name, readonly=False: select(name)
