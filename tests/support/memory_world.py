"""The same world and the same person on the mailbox in memory, for tests that need no server."""

import copy
from contextlib import contextmanager
from types import SimpleNamespace

from mailsort.agent.sorter import RunOptions, Sorter
from mailsort.imap.mailbox import SORTED_KEYWORD
from mailsort.imap.memory import MemoryMailbox
from mailsort.imap.memory_server import MemoryServer
from mailsort.learning.filter import Filter
from mailsort.store.store import Store
from tests.support.person import Person
from tests.support.world import World


class MemoryPerson(Person):
    def __init__(self, memory):
        self._memory = memory

    def connect(self):
        pass

    def close(self):
        pass

    def name(self, folder):
        return folder

    def folders(self):
        return list(self._memory.folders)

    def subscribed(self):
        return [name for name, folder in self._memory.folders.items() if folder.subscribed]

    def create(self, folder):
        self._memory.create(folder)

    def rename(self, folder, name):
        self._memory.rename(folder, name)

    def put(self, raw, folder="INBOX", flags=(), received=None):
        self._memory.append(raw, folder, [_text(flag) for flag in flags], received)
        return raw

    def contents(self, folder, deleted=False):
        return [
            (mail.uid, mail.raw, {flag.encode() for flag in mail.flags - {SORTED_KEYWORD}})
            for mail in self._memory.contents(folder)
            if deleted or "\\Deleted" not in mail.flags
        ]

    def _open_at(self, raw, folder):
        uid = next(uid for name, uid in self._memory.find(raw) if name == folder)
        return uid, {flag.encode() for flag in self._memory.folders[folder].mail[uid].flags}

    def flag(self, raw, folder, flag):
        self._memory.set_flags(folder, self._open_at(raw, folder)[0], add=[flag])

    def copy(self, raw, source, target):
        self._memory.copy(source, self._open_at(raw, source)[0], target)

    def drag(self, raw, source, target, way="move"):
        uid, flags = self._open_at(raw, source)
        if way == "append":
            self.put(raw, target, flags)
        else:
            self._memory.copy(source, uid, target)
        if way == "copy-unpurged":
            self._memory.set_flags(source, uid, add=["\\Deleted"])
        else:
            self._memory.expunge(source, [uid])

    def delete(self, raw, folder):
        self._memory.expunge(folder, [self._open_at(raw, folder)[0]])


class MemoryWorld(World):
    """`hook` is called before and after each of the agent's calls; see MemoryMailbox."""

    def __init__(self, folder, memory=None, **account):
        self.memory, self.hook = memory or MemoryServer(), None
        purges = bool(self.memory.capabilities & {"MOVE", "UIDPLUS"})
        server = SimpleNamespace(
            host="127.0.0.1",
            port=1,
            password="secret",
            prefix="",
            purges=purges,
            keywords=self.memory.keywords,
        )
        super().__init__(server, folder, "me@example.org", **account)

    def _person(self):
        return MemoryPerson(self.memory)

    def second_machine(self):
        return self._closing.enter_context(MemoryWorld(self.folder / "second", self.memory))

    @contextmanager
    def running(self, **options):
        """The agent on one connection."""
        settings = self.settings
        mailbox = MemoryMailbox(self.memory, lambda *call: self.hook and self.hook(*call))
        with Store.open(self.database) as store:
            store.accounts.register("home", "me@example.org at 127.0.0.1")
            if options.get("backlog"):
                store.backlogs.ask("home")
            yield Sorter(mailbox, Filter(store, settings), settings.accounts["home"], RunOptions(**options))

    def cycle(self, **options):
        with self.running(**options) as sorter:
            sorter.cycle()
            sorter.finish_jobs()

    def renumber(self, *folders):
        for folder in folders:
            self.memory.renumber(folder)

    def back_up_mailbox(self):
        return copy.deepcopy(self.memory.folders)

    def restore_mailbox(self, backup):
        self.memory.folders = backup


def _text(flag):
    return flag.decode() if isinstance(flag, bytes) else flag
