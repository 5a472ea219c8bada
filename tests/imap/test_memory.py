"""What the mailbox in memory offers beyond the contract."""

import pytest

from mailsort import clock
from mailsort.imap.mailbox import INBOX
from mailsort.imap.memory import MemoryMailbox, MemoryServer

ALL, SPAM = "[Gmail]/All Mail", "[Gmail]/Spam"


def test_labels_share_one_message_and_spam_hides_it_everywhere_else():
    server, raw = MemoryServer(labels=True), b"Subject: a\r\n\r\nb"
    server.create("Unsure")

    def places():
        return dict(server.find(raw))

    server.copy(INBOX, server.append(raw), "Unsure")
    server.set_flags("Unsure", 1, ["\\Seen"])
    assert [server.contents(name)[0].flags for name in places()] == [{"\\Seen"}] * 3
    server.move(INBOX, 1, ALL)
    assert places() == {ALL: 1, "Unsure": 1}
    server.copy("Unsure", 1, SPAM)
    assert places() == {SPAM: 1}
    server.move(SPAM, 1, INBOX)
    assert places() == {INBOX: 2, ALL: 2}


def test_times_follow_the_clock_and_a_hook_can_stop_a_call_that_has_acted():
    def stop(moment, method, arguments):
        if (moment, method) == ("after", "send"):
            raise InterruptedError

    mailbox = MemoryMailbox(hook=stop)
    with clock.following(lambda: 1000):
        uid = mailbox.server.append(b"Subject: a\r\n\r\nb")
    mailbox.open(INBOX, write=True)
    with clock.following(lambda: 2000), pytest.raises(InterruptedError):
        mailbox.send([uid], "Junk")
    [moved] = mailbox.server.contents("Junk")
    assert (moved.received_at, moved.saved_at, mailbox.server.contents()) == (1000, 2000, [])
