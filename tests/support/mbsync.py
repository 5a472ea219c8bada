"""A person whose mail client works offline: real mbsync, and a Maildir in which a drag moves a file."""

import re
import shutil
import subprocess

from tests.support.dovecot import require
from tests.support.person import Person

CONFIG = """
FSync no

IMAPStore far
Host {server.host}
Port {server.port}
User {user}
Pass {server.password}
SSLType None
AuthMechs LOGIN

MaildirStore near
Path {folder}/
Inbox {folder}/INBOX
SubFolders Verbatim

Channel mail
Far :far:
Near :near:
Patterns *
Create Near
Expunge Both
SyncState *
"""


def as_written(raw):
    """Without the field that mbsync adds to each message that it copies."""
    return re.sub(rb"(?m)^X-TUID: .*\n", b"", raw)


class MbsyncUser(Person):
    def __init__(self, server, user, folder):
        require(shutil.which("mbsync"), "mbsync")
        super().__init__(server, user)
        self._maildir, self._config = folder / "maildir", folder / "mbsyncrc"
        self._maildir.mkdir(parents=True)
        self._config.write_text(CONFIG.format(server=server, user=user, folder=self._maildir))

    def sync(self, *folders):
        channel = f"mail:{','.join(folders)}" if folders else "mail"
        done = subprocess.run(["mbsync", "-q", "-c", self._config, channel], capture_output=True, timeout=60)
        assert done.returncode == 0, done.stderr

    def contents(self, folder, deleted=False):
        return [(uid, as_written(raw), flags) for uid, raw, flags in super().contents(folder, deleted)]

    def drag_offline(self, raw, source, target):
        self.sync(source, target)
        wanted = raw.replace(b"\r\n", b"\n")
        [file] = [f for f in (self._maildir / source).glob("*/*") if as_written(f.read_bytes()) == wanted]
        # As a mail reader does it: the new name holds no UID, so mbsync takes it for a new message.
        file.rename(self._maildir / target / file.parent.name / re.sub(r",U=\d+", "", file.name))

    def drag(self, raw, source, target, way="mbsync"):
        self.drag_offline(raw, source, target)
        self.sync(source, target)
