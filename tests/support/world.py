"""One mailbox on a real server, its owner, and a mailsort of its own."""

import json
import subprocess
import sys
import time
import uuid
from contextlib import ExitStack, contextmanager

from mailsort import clock
from mailsort.agent.runner import run_once
from mailsort.agent.sorter import RunOptions
from mailsort.settings.reading import load_settings
from mailsort.store.store import Store
from tests.support import letters
from tests.support.person import Person, message_id

HISTORY = 6


def eventually(condition, seconds=40):
    """Wait for a state. The limit only ends a test that has failed."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return result


def toml_table(name, values):
    lines = (f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in values.items())
    return f"[{name}]\n{''.join(lines)}"


class World:
    def __init__(self, server, folder, user=None, **account):
        self.server, self.folder = server, folder
        self.user = user or f"{uuid.uuid4().hex[:12]}@example.org"
        self.person, self._closing = self._person(), ExitStack()
        folder.mkdir(parents=True, exist_ok=True)
        self.config, self.database = folder / "config.toml", folder / "mailsort.db"
        self.tables = {
            "accounts.home": {
                "host": server.host,
                "port": server.port,
                "username": self.user,
                "security": "none",
                "password_command": ["echo", server.password],
                "poll_seconds": 1,
            },
            "learning": {"min_labels": HISTORY},
        }
        self.configure("accounts.home", **account)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._closing.close()
        self.person.close()

    def _person(self):
        return Person(self.server, self.user)

    def second_machine(self):
        """Another mailsort on the same mailbox."""
        return self._closing.enter_context(World(self.server, self.folder / "second", self.user))

    def wait(self, seconds):
        """Put mailsort's clock forward."""
        ahead = clock.now() - time.time() + seconds
        self._closing.enter_context(clock.following(lambda: time.time() + ahead))

    def configure(self, table, **values):
        self.tables.setdefault(table, {}).update(values)
        tables = "".join(toml_table(name, values) for name, values in self.tables.items())
        draft = self.config.with_suffix(".new")
        draft.write_text(f'database = "mailsort.db"\n{tables}', encoding="utf-8")
        draft.replace(self.config)

    @property
    def settings(self):
        return load_settings(self.config)

    def fill_history(self, spam_folder="Junk"):
        self.old_ham = [self.person.put(letters.ham(), "INBOX", ["\\Seen"]) for _ in range(HISTORY)]
        self.old_spam = [self.person.put(letters.spam(), spam_folder) for _ in range(HISTORY)]

    def trained(self):
        """After a first run that had enough to learn from."""
        self.fill_history()
        self.cycle()
        return self

    def cycle(self, **options):
        """`mailsort run --once`, in this process."""
        run_once(self.settings, RunOptions(**options))

    def sorted(self, raw):
        """Deliver a message and let the agent see it."""
        self.person.put(raw)
        self.cycle()
        return raw

    def renumber(self, *folders):
        self.person.close()
        for folder in folders:
            self.server.renumber(self.user, folder)
        self.person.connect()
        for folder in folders:  # Dovecot hands out the new UIDs when the folder is next opened
            self.person.client.select_folder(self.person.name(folder), readonly=True)

    def back_up_mailbox(self):
        subprocess.run(["cp", "-a", self.server.maildir(self.user), self.folder / "mailbox"], check=True)
        return self.folder / "mailbox"

    def restore_mailbox(self, backup):
        self.person.close()
        mailbox = self.server.maildir(self.user)
        mailbox.rename(f"{mailbox}.lost")
        subprocess.run(["cp", "-a", backup, mailbox], check=True)
        self.person.connect()

    def known(self, raw):
        with Store.open(self.database) as store:
            return next((m for m in store.messages.newest(None) if m.message_id == message_id(raw)), None)

    def label(self, raw):
        """Such as "ham dragged", or None."""
        known = self.known(raw)
        return known and known.label and f"{known.label} {known.source}"

    def question(self, raw):
        """Why the person is being asked about it, or None."""
        id = self.known(raw).id
        with Store.open(self.database) as store:
            question = store.questions.get(id)
        return question and question.reason

    def problem(self):
        with Store.open(self.database) as store:
            return store.accounts.get("home").last_error

    def model(self):
        """All that has been learned."""
        with Store.open(self.database) as store:
            labels = {m.message_id: (m.label, m.source) for m in store.messages.newest(None) if m.label}
            return labels, store.counts.totals(), store.counts.everything()

    def assert_sound(self):
        with Store.open(self.database) as store:
            assert store.upkeep.faults() == []

    def command(self, *arguments):
        return [sys.executable, "-m", "mailsort", "--config", str(self.config), *map(str, arguments)]

    def cli(self, *arguments, exit_code=0):
        done = subprocess.run(self.command(*arguments), capture_output=True, text=True, timeout=120)
        assert done.returncode == exit_code, done.stderr
        assert "Traceback" not in done.stderr
        return done

    def json_lines(self, *arguments):
        return [json.loads(line) for line in self.cli(*arguments, "--json").stdout.splitlines()]

    @property
    def agent_log(self):
        return (self.folder / "agent.log").read_text()

    @contextmanager
    def agent(self, *arguments):
        """`mailsort run`, as a process."""
        with (self.folder / "agent.log").open("a") as log:
            process = subprocess.Popen(self.command("run", *arguments), stderr=log)
        try:
            yield process
        finally:
            process.kill()
            process.wait()
