"""A private Dovecot on loopback. Any user name signs in with PASSWORD, and gets a new mailbox."""

import getpass
import grp
import os
import shutil
import socket
import subprocess
import tempfile
import time
import uuid
from pathlib import Path

import pytest
import trustme

PASSWORD = "secret"
FAST_FOLDER = "/dev/shm" if os.access("/dev/shm", os.W_OK) else "/tmp"

_MAILBOXES = {name: f"\\{name}" for name in ("Junk", "Trash", "Sent", "Archive")}
_CONFIG = """
base_dir = {folder}/run
state_dir = {folder}/state
log_path = {folder}/log
protocols = imap
listen = 127.0.0.1
disable_plaintext_auth = no
auth_mechanisms = plain
auth_username_chars =
auth_failure_delay = 0
mail_fsync = never
mail_max_userip_connections = 100
mail_location = maildir:{folder}/mail/%u
first_valid_uid = 1
{passdb}
userdb {{
  driver = static
  args = uid={user} gid={group} home={folder}/mail/%u
}}
service anvil {{
  chroot =
  unix_listener anvil-auth-penalty {{
    mode = 0
  }}
}}
service imap-login {{
  chroot =
  service_count = 0
  inet_listener imap {{
    port = {port}
  }}
  inet_listener imaps {{
    port = {tls_port}
  }}
}}
service imap {{
  # Spares starting a process for each connection.
  service_count = 1000
  process_limit = 200
}}
namespace inbox {{
  inbox = yes
  prefix = {prefix}
  separator = .
{mailboxes}
}}
"""


def require(found, what):
    """Skip for want of something on a developer's machine, but never in CI."""
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Dovecot:
    host = "127.0.0.1"
    keywords = True

    def __init__(
        self,
        *,
        capability=None,
        tls=False,
        prefix="",
        special_use=True,
        mailboxes=None,
        password=PASSWORD,
        passdb=None,
        extra="",
    ):
        """`capability` makes it pose as a poorer server. With `tls`, `port` offers STARTTLS."""
        self._program = shutil.which("dovecot", path=f"{os.environ['PATH']}:/usr/sbin")
        require(self._program, "Dovecot")
        self.password, self.prefix = password, prefix
        self.purges = not capability or "MOVE" in capability or "UIDPLUS" in capability
        self.port, self.tls_port = free_port(), free_port() if tls else 0
        # Short, because it holds sockets; open to all, because Dovecot drops its privileges.
        self.folder = Path(tempfile.mkdtemp(prefix="dovecot-", dir=FAST_FOLDER))
        self.folder.chmod(0o755)
        (self.folder / "mail").mkdir()
        (self.folder / "mail").chmod(0o777)
        as_root = os.geteuid() == 0
        user, group = (
            ("nobody", "nogroup") if as_root else (getpass.getuser(), grp.getgrgid(os.getgid()).gr_name)
        )
        blocks = [
            f'mailbox "{name}" {{\n auto = subscribe\n special_use = {use if special_use else ""}\n}}'
            for name, use in (mailboxes or _MAILBOXES).items()
        ]
        config = _CONFIG.format(
            passdb=passdb or f"passdb {{\n  driver = static\n  args = password={password}\n}}",
            mailboxes="\n".join(blocks),
            folder=self.folder,
            user=user,
            group=group,
            prefix=prefix,
            port=self.port,
            tls_port=self.tls_port,
        )
        if not as_root:
            config += f"default_internal_user = {user}\ndefault_login_user = {user}\n"
            config += f"default_internal_group = {group}\n"
        if capability:
            config += f"imap_capability = {capability}\n"
        config += self._certify() if tls else "ssl = no\n"
        (self.folder / "dovecot.conf").write_text(config + extra + "\n", encoding="utf-8")
        self.start()

    def _certify(self):
        authority = trustme.CA()
        self.ca_file, certificate = self.folder / "ca.pem", self.folder / "server.pem"
        authority.cert_pem.write_to_path(self.ca_file)
        authority.issue_cert(self.host).private_key_and_cert_chain_pem.write_to_path(certificate)
        return f"ssl = yes\nssl_cert = <{certificate}\nssl_key = <{certificate}\n"

    def start(self):
        command = [self._program, "-F", "-c", self.folder / "dovecot.conf"]
        self._process = subprocess.Popen(command, start_new_session=True)
        while self._process.poll() is None:
            try:
                socket.create_connection((self.host, self.port)).close()
                return
            except OSError:
                time.sleep(0.02)
        pytest.fail("Dovecot did not start")

    def stop(self):
        # Its children are in the process group that was made for it.
        os.killpg(self._process.pid, 9)
        self._process.wait()
        (self.folder / "run" / "master.pid").unlink(missing_ok=True)

    def new_user(self):
        return f"{uuid.uuid4().hex[:12]}@example.org"

    def maildir(self, user, folder="INBOX"):
        name = folder.removeprefix(self.prefix)
        return self.folder / "mail" / user / ("" if folder == "INBOX" else f".{name}")

    def renumber(self, user, folder):
        """Give the folder a new UIDVALIDITY and new UIDs, as losing its index does."""
        uid_list = self.maildir(user, folder) / "dovecot-uidlist"
        fields = uid_list.read_text().partition("\n")[0].split()
        values = {field[0]: field[1:] for field in fields[1:]}
        values |= {"V": int(values["V"]) + 1000, "N": 1}
        uid_list.write_text(f"3 {' '.join(f'{key}{value}' for key, value in values.items())}\n")
        for file in [
            *uid_list.parent.glob("dovecot.index*"),
            *self.maildir(user).glob("dovecot.list.index*"),
        ]:
            file.unlink()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder, ignore_errors=True)
