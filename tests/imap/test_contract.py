"""What the agent relies on, held against the mailbox in memory and every real server."""

import time
from contextlib import ExitStack
from datetime import date, timedelta
from types import SimpleNamespace

import pytest

from mailsort.demo.server import EmbeddedServer
from mailsort.desktop.credentials import Credentials
from mailsort.imap.connect import connect
from mailsort.imap.folders import lay_out
from mailsort.imap.mailbox import INBOX, SORTED_KEYWORD, Search
from mailsort.imap.memory import MemoryMailbox, MemoryServer
from mailsort.imap.refusals import RefusedError
from mailsort.mail.limits import FIRST_BYTES, MAX_BYTES
from mailsort.settings.schema import Account
from mailsort.terms import DAY, Marks
from tests.support import letters
from tests.support.dovecot import Dovecot
from tests.support.person import Person, message_id
from tests.support.unpacked import Courier, CourierUser, Cyrus

IN_MEMORY = {
    "memory": {},
    "memory-no-move": {"move": False, "savedate": False, "objectid": False},
    "memory-bare": {"move": False, "uidplus": False, "keywords": False, "condstore": False},
}
REAL = {
    "dovecot": Dovecot,
    "dovecot-bare": lambda: Dovecot(capability="IMAP4rev1"),
    "cyrus": Cyrus,
    "courier": Courier,
    "pymap": None,  # it has one user, so each test starts its own
}


class InMemory:
    """The few things that these tests ask of a `Person`."""

    def __init__(self, server):
        self._server = server

    def name(self, folder):
        return folder

    def put(self, raw, folder=INBOX, flags=(), received=None):
        self._server.append(raw, folder, flags, received)
        return raw

    def _uid(self, raw, folder):
        return dict(self._server.find(raw))[folder]

    def flag(self, raw, folder, flag):
        self._server.set_flags(folder, self._uid(raw, folder), [flag])

    def delete(self, raw, folder):
        self._server.expunge(folder, [self._uid(raw, folder)])

    def contents(self, folder, deleted=False):
        mail = self._server.contents(folder)
        return [(m.uid, m.raw, m.flags) for m in mail if deleted or "\\Deleted" not in m.flags]


@pytest.fixture(scope="module", params=[*IN_MEMORY, *REAL])
def kind(request):
    with ExitStack() as stack:
        start = REAL.get(request.param)
        yield request.param, start and stack.enter_context(start())


@pytest.fixture
def site(kind):
    name, server = kind
    if name in IN_MEMORY:
        server = MemoryServer(**IN_MEMORY[name])
        yield SimpleNamespace(
            mailbox=MemoryMailbox(server),
            person=InMemory(server),
            keywords=server.keywords,
            rename=server.rename,
        )
        return
    with ExitStack() as stack:
        if server:
            user = server.new_user()
        else:
            server = stack.enter_context(EmbeddedServer())
            server.prefix, server.keywords, user = "", False, server.username
        person = (CourierUser if name == "courier" else Person)(server, user)
        stack.callback(person.close)
        if name == "pymap":
            person.create("Junk")
        account = Account("a", server.host, server.port, user, "none")
        mailbox = stack.enter_context(connect(account, Credentials(server.password)))
        rename = person.client.rename_folder
        yield SimpleNamespace(mailbox=mailbox, person=person, keywords=server.keywords, rename=rename)


@pytest.fixture
def mailbox(site):
    return site.mailbox


@pytest.fixture
def person(site):
    return site.person


def texts(person, folder, deleted=False):
    return [raw for _, raw, _ in sorted(person.contents(folder, deleted))]


def test_folders_are_listed_created_and_found(mailbox, person):
    def layout():
        return lay_out(mailbox.listing(), mailbox.namespaces, Account("a", "example.org", 993, "me"))

    unsure = person.name("Unsure")
    assert (layout().spam, layout().missing, layout().shared) == (person.name("Junk"), [unsure], set())
    mailbox.create(unsure)
    mailbox.subscribe(unsure)
    assert (layout().missing, mailbox.other_readers(unsure), mailbox.open(unsure).size) == ([], [], 0)
    for refused in (lambda: mailbox.create(unsure), lambda: mailbox.open(person.name("Nowhere"))):
        with pytest.raises(RefusedError) as refusal:
            refused()
        assert refusal.value.kind == "lasting"
    assert mailbox.open(INBOX).size == 0


def test_a_folders_id_follows_it_through_a_rename(site, mailbox, person):
    old, new = person.name("Bills"), person.name("Счета")
    mailbox.create(old)
    id = mailbox.folder_id(old)
    site.rename(old, new)
    assert (id is not None) == mailbox.can("OBJECTID")
    assert (mailbox.folder_id(new), mailbox.folder_id(old)) == (id, None)
    assert id is None or id != mailbox.folder_id(INBOX)


def test_a_status_changes_when_its_folder_does_and_only_then(mailbox, person):
    junk, raw = person.name("Junk"), letters.spam()
    person.put(letters.spam(), "Junk")
    person.contents("Junk")
    seen = [mailbox.statuses([junk, person.name("Nowhere")])]
    for change in (
        lambda: person.put(raw, "Junk"),
        lambda: person.flag(raw, "Junk", "\\Seen"),
        lambda: person.delete(raw, "Junk"),
    ):
        change()
        seen.append(mailbox.statuses([junk]))
    assert len({status[junk] for status in seen}) == 4
    assert seen[0].keys() == {junk}
    person.put(letters.ham())
    mailbox.open(junk)
    assert mailbox.statuses([junk]) == seen[-1]


def test_uids_rise_and_are_never_given_twice(mailbox, person):
    first = person.put(letters.ham())
    before = mailbox.open(INBOX)
    [old] = mailbox.search(Search())
    person.delete(first, INBOX)
    person.put(letters.ham())
    after = mailbox.open(INBOX)
    [new] = mailbox.search(Search())
    assert (after.uidvalidity, after.size) == (before.uidvalidity, 1)
    assert old < (before.uidnext or new) <= new < (after.uidnext or new + 1)


def test_search(mailbox, person):
    old = person.put(letters.ham(), flags=["\\Seen"], received=time.time() - 9 * DAY)
    person.put(letters.ham(), flags=["\\Deleted"])
    person.put(letters.ham())
    mailbox.open(INBOX)
    read, deleted, new = mailbox.search(Search())
    for wanted, found in {
        Search(after_uid=read): [deleted, new],
        Search(after_uid=new): [],
        Search(undeleted=True): [read, new],
        Search(seen=True): [read],
        Search(undeleted=True, seen=False): [new],
        Search(since=date.today() - timedelta(3)): [deleted, new],
        Search(message_id=message_id(old)): [read],
        Search(message_id='<"none"\r\n@example.org>'): [],
    }.items():
        assert mailbox.search(wanted) == found, wanted


def test_fetching_gives_the_bytes_dates_and_marks_and_marks_nothing(site, mailbox, person):
    received = int(time.time()) - 9 * DAY
    raw = person.put(letters.ham(), flags=["\\Flagged", *(["$Junk"] * site.keywords)], received=received)
    marks = Marks.FLAGGED | Marks.JUNK * site.keywords
    mailbox.open(INBOX, write=True)
    [uid] = mailbox.search(Search())
    text, header = mailbox.fetch_texts([uid])[uid], mailbox.fetch_headers([uid])[uid]
    assert (text.raw, header.raw) == (raw, raw[: raw.index(b"\r\n\r\n") + 4])
    assert (text.marks, text.received_at, mailbox.fetch_dates([uid])) == (marks, received, {uid: received})
    assert text.saved_at > received + DAY if mailbox.can("SAVEDATE") else text.saved_at is None
    assert mailbox.fetch_marks([uid]) == {uid: marks}


def test_only_the_start_of_a_long_message_is_fetched(mailbox, person):
    raw = person.put(letters.ham() + b"Some more words to read.\r\n" * 12_000)
    mailbox.open(INBOX)
    [text] = mailbox.fetch_texts(mailbox.search(Search())).values()
    assert len(text.raw) in (FIRST_BYTES, MAX_BYTES)
    assert raw.startswith(text.raw)


def test_mail_that_is_gone_is_left_out_and_is_no_error(mailbox, person):
    mail = [person.put(letters.ham()) for _ in range(2)]
    mailbox.open(INBOX)
    gone, kept = mailbox.search(Search())
    person.delete(mail[0], INBOX)
    mailbox.open(INBOX, write=True)
    found = mailbox.fetch_texts([gone, kept])
    assert (found.keys(), found.unreadable, mailbox.fetch_marks([gone, kept]).keys()) == ({kept}, {}, {kept})
    assert mailbox.fetch_texts([]) == mailbox.fetch_marks([]) == {}
    assert kept in mailbox.send([gone, kept], person.name("Junk"))
    assert texts(person, "Junk") == mail[1:]


def test_a_move_keeps_date_and_marks_and_touches_no_other_mail(site, mailbox, person):
    received, junk = int(time.time()) - 9 * DAY, person.name("Junk")
    raw = person.put(letters.spam(), flags=["\\Flagged"], received=received)
    marked = person.put(letters.ham(), flags=["\\Deleted"])
    mailbox.open(INBOX, write=True)
    uids = mailbox.search(Search(undeleted=True))
    mailbox.set_sorted_keyword(uids, True)
    assert mailbox.send(uids, junk) == set(uids)
    if not mailbox.can("MOVE"):
        assert texts(person, INBOX) == [raw]
        mailbox.remove_originals(uids)
    purges = mailbox.can("MOVE") or mailbox.can("UIDPLUS")
    assert (texts(person, INBOX), texts(person, INBOX, True)) == ([], [marked] if purges else [raw, marked])

    mailbox.open(junk, write=True)
    [(uid, moved)] = mailbox.fetch_texts(mailbox.search(Search())).items()
    assert (moved.raw, moved.received_at) == (raw, received)
    assert moved.marks == Marks.FLAGGED | Marks.SORTED * site.keywords
    mailbox.set_sorted_keyword([uid], False)
    assert mailbox.fetch_marks([uid]) == {uid: Marks.FLAGGED}


def test_a_move_to_nowhere_is_refused_and_loses_nothing(mailbox, person):
    raw = person.put(letters.spam())
    mailbox.open(INBOX, write=True)
    with pytest.raises(RefusedError) as refusal:
        mailbox.send(mailbox.search(Search()), person.name("Nowhere"))
    assert (refusal.value.kind, texts(person, INBOX)) == ("lasting", [raw])


def test_an_appended_message_is_unread_and_has_the_line_ends_of_mail(mailbox, person):
    mailbox.open(INBOX)
    mailbox.append(INBOX, "Subject: Digest\n\nGrüße\n".encode())
    [(_, raw, flags)] = person.contents(INBOX)
    assert (raw, flags) == ("Subject: Digest\r\n\r\nGrüße\r\n".encode(), set())
    with pytest.raises(RefusedError):
        mailbox.append(person.name("Nowhere"), raw)


def test_a_message_is_claimed_once(site, mailbox, person):
    for _ in range(2):
        person.put(letters.ham())
    mailbox.open(INBOX, write=True)
    first, second = mailbox.search(Search())
    assert mailbox.claim([first]) == {first}
    assert mailbox.claim([first, second]) == ({second} if site.keywords else {first, second})


def test_a_claim_is_lost_to_another_between_its_look_and_its_store(new_world, proxy):
    raw = new_world.person.put(letters.ham())
    proxy.on_command = lambda command: (
        ("STORE" in command and new_world.person.flag(raw, INBOX, SORTED_KEYWORD)) or None
    )
    with connect(new_world.settings.accounts["home"], Credentials(new_world.server.password)) as mailbox:
        mailbox.open(INBOX, write=True)
        assert mailbox.claim(mailbox.search(Search())) == set()
