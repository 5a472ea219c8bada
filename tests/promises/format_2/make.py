"""How the files beside this one were made. They are a record: never make them again.

With tests/promises/ copied into a checkout of release 1.1 (commit d1ab7e1), and Dovecot installed:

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

from mailsort.errors import ServerError
from mailsort.store.schema import FORMAT
from mailsort.terms import DAY
from tests.promises.mailboxes import save_mailbox
from tests.support import letters
from tests.support.dovecot import Dovecot
from tests.support.filing_scenarios import fill, post
from tests.support.proxy import CUT_AFTER, Proxy
from tests.support.world import World


def offer():
    raw = letters.ham(sender="Shop <news@shop.example>")
    return raw.replace(b"Subject:", b"List-Unsubscribe: <mailto:leave@shop.example>\r\nSubject:")


def live(world, proxy):
    """Returns the messages that the tests ask after, by name."""
    person = world.person
    person.put(letters.ham(sender="me@example.org", to="pal@example.com"), "Sent")
    fill(world, "Lists", post)
    for _ in range(3):
        person.put(offer(), received=time.time() - 4 * DAY)
    world.configure("accounts.home", file_into=["Lists"])
    world.configure("senders", allow=["aunt@example.com"], block=["pest.example"])
    world.trained()

    mail = {"good in spam": person.put(letters.ham(), "Junk")}
    world.cycle()
    world.configure("accounts.home", rescue=True)
    mail |= {name: person.put(letters.spam()) for name in ("sorted", "put back", "undone", "forgotten")}
    mail |= {name: person.put(letters.ham()) for name in ("kept", "archived")}
    mail |= {name: person.put(letters.strange()) for name in ("unsure", "dragged")}
    mail |= {name: person.put(post()) for name in ("filed", "unfiled")}
    mail["rescued"] = person.put(letters.ham(), "Junk")
    mail["found in spam"] = person.put(letters.spam(), "Junk")
    mail["allowed"] = person.put(letters.spam(sender="aunt@example.com"))
    mail["blocked"] = person.put(letters.ham(sender="news@pest.example"))
    mail["from a correspondent"] = person.put(letters.spam(sender="pal@example.com"))
    mail["old"] = person.put(letters.spam(), received=time.time() - 30 * DAY)
    world.cycle()
    world.cli("pause")
    mail["while paused"] = world.sorted(letters.spam())
    world.cli("resume")
    person.drag(mail["dragged"], "Unsure", "Junk")
    person.drag(mail["archived"], "INBOX", "Archive")
    person.drag(mail["unfiled"], "Lists", "INBOX")
    person.drag(mail["while paused"], "INBOX", "Archive")
    world.cycle()
    world.cli("forget", world.known(mail["forgotten"]).id)
    world.configure("accounts.home", digest="daily")
    world.cli("run", "--once")

    mail["in flight"] = person.put(letters.spam())
    person.drag(mail["put back"], "Junk", "INBOX")
    proxy.on_command = lambda command: CUT_AFTER if command.startswith("UID MOVE") else None
    with suppress(ServerError):
        world.cycle()
    world.cli("undo", world.known(mail["undone"]).id)
    return mail


def main(target):
    assert FORMAT == 2, "run this with release 1.1"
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
            "report": world.json_lines("report")[0],
        }
        shutil.copy(world.config, target / "config.toml")
        (target / "record.json.gz").write_bytes(gzip.compress(json.dumps(record).encode()))
        (target / "mailsort.db.gz").write_bytes(gzip.compress(world.database.read_bytes()))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
