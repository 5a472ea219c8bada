"""What a release left behind in format_N/: its database, config and mailbox, and what it printed of them."""

import gzip
import itertools
import json
import tomllib
from contextlib import contextmanager
from pathlib import Path

from click.testing import CliRunner

from mailsort import clock
from mailsort.cli.main import mailsort as group
from mailsort.store.store import Store
from tests.promises.mailboxes import load_mailbox
from tests.support.memory_world import MemoryWorld


class LeftBehind:
    def __init__(self, format):
        self.format, self.folder = format, Path(__file__).with_name(f"format_{format}")
        self.record = json.loads(gzip.decompress((self.folder / "record.json.gz").read_bytes()))
        self.mail = {name: raw.encode() for name, raw in self.record["mail"].items()}
        log = self.record["log"]
        self.labels = {line["id"]: (line["label"], line["label_source"]) for line in log if line["label"]}

    def unpack(self, name, target):
        target.write_bytes(gzip.decompress((self.folder / f"{name}.gz").read_bytes()))
        return target

    @contextmanager
    def world(self, folder):
        """The world as that release left it, an hour later."""
        later = itertools.count(self.record["made_at"] + 3600, 0.001)
        with MemoryWorld(folder) as world, clock.following(later.__next__):
            config = tomllib.loads((self.folder / "config.toml").read_text())
            world.configure("accounts.home", **config["accounts"]["home"] | {"port": world.server.port})
            for table in config.keys() - {"database", "accounts"}:
                world.configure(table, **config[table])
            self.unpack("mailsort.db", world.database)
            load_mailbox(world.memory, self.record["mailbox"])
            world.copy = world.database.with_name(f"mailsort.db.format-{self.format}")
            world.left = self
            yield world


FORMAT_1, FORMAT_2 = LeftBehind(1), LeftBehind(2)


def run(world, *arguments):
    done = CliRunner().invoke(group, ["--config", str(world.config), *map(str, arguments)])
    assert done.exit_code == 0, (done.stderr, done.exception)
    return done


def json_lines(world, *arguments):
    return [json.loads(line) for line in run(world, *arguments, "--json").stdout.splitlines()]


def labels(database):
    with Store.open(database) as store:
        return {row.message: (row.label, row.source) for row in store.ledger.rows()}
