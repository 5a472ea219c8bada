"""How the files beside this one were made. They are a record: never make them again.

With tests/promises/ copied into a checkout of release 1.0 (commit 7f3632d), and Dovecot installed:

    PYTHONPATH=. python THIS_FILE FOLDER_TO_WRITE
"""

import gzip
import json
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from unittest.mock import patch

import mailsort
from mailsort.errors import ServerError
from mailsort.lab import tuning
from mailsort.lab.corpus import Example
from mailsort.store.schema import FORMAT
from mailsort.terms import DAY
from tests.promises.mailboxes import save_mailbox
from tests.support import letters
from tests.support.dovecot import Dovecot
from tests.support.generated_mail import generate
from tests.support.proxy import CUT_AFTER, Proxy
from tests.support.world import World


def live(world, proxy):
    """Returns the messages that the tests ask after, by name."""
    person, earlier = world.person, generate(200, overlap=0.4)
    # Labelled over a year ago, so that the first prune grooms them.
    with (
        patch("time.time", return_value=time.time() - 400 * DAY),
        mailsort.Classifier(world.config) as old,
    ):
        old.learn(letters.letter(["zymurgy", "quokka"]), "ham")
        for label, raw in earlier[:12]:
            old.learn(raw, label)
    person.put(letters.ham(sender="me@example.org", to="pal@example.com"), "Sent")
    world.trained()

    mail = {name: person.put(letters.spam()) for name in ("sorted", "rescued", "undone", "forgotten")}
    mail |= {name: person.put(letters.ham()) for name in ("kept", "filed")}
    mail |= {name: person.put(letters.strange()) for name in ("unsure", "dragged")}
    world.cycle()
    person.drag(mail["dragged"], "Unsure", "Junk")
    person.drag(mail["filed"], "INBOX", "Archive")
    world.cycle()
    world.cli("forget", world.known(mail["forgotten"]).id)

    mail["in flight"] = person.put(letters.spam())
    person.drag(mail["rescued"], "Junk", "INBOX")
    proxy.on_command = lambda command: CUT_AFTER if command.startswith("UID MOVE") else None
    with suppress(ServerError):
        world.cycle()
    world.cli("undo", world.known(mail["undone"]).id)
    found = tuning.tune([Example(*pair) for pair in earlier], world.settings.scoring)
    tuning.adopt(world.settings, {key: found.best.values[key] for key in ("strength", "ham_esf", "spam_esf")})
    return mail


def main(target):
    assert FORMAT == 1, "run this with release 1.0"
    with (
        tempfile.TemporaryDirectory() as folder,
        Dovecot() as server,
        Proxy(server.port) as proxy,
        World(server, Path(folder), "me@example.org", port=proxy.port) as world,
    ):
        mail = live(world, proxy)
        log = world.json_lines("log")
        record = {
            "made_at": time.time(),
            "mail": {name: raw.decode() for name, raw in mail.items()},
            "mailbox": save_mailbox(world.person),
            "log": log,
            "explain": [world.json_lines("explain", line["id"])[0] for line in log if line["verdict"]],
        }
        world.cli("backup", world.folder / "backup.db")
        shutil.copy(world.config, target / "config.toml")
        (target / "record.json.gz").write_bytes(gzip.compress(json.dumps(record).encode()))
        for name in ("mailsort.db", "backup.db"):
            (target / f"{name}.gz").write_bytes(gzip.compress((world.folder / name).read_bytes()))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
