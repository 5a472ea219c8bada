"""The agent on Dovecot, with a server that checks senders and a filter that wraps spam."""

from tests.support import letters
from tests.support.world import eventually

FRIEND = "ann@friends.example"


def checked(raw, result):
    return (
        f"Authentication-Results: mx.example.org; dmarc={result} header.from=friends.example\r\n".encode()
        + raw
    )


def wrapped(raw):
    return (
        b"Received: from localhost by mx.example.org with SpamAssassin\r\n"
        + raw.partition(b"\r\n\r\n")[0].replace(b"Subject:", b"Subject: ***SPAM***")
        + b"\r\nContent-Type: multipart/mixed; boundary=w\r\n\r\n--w\r\n\r\nThis may be spam.\r\n--w\r\n"
        + b"Content-Type: message/rfc822; x-spam-type=original\r\n\r\n"
        + raw
        + b"--w--\r\n"
    )


def test_wrapped_spam_teaches_the_original(new_world):
    for _ in range(6):
        new_world.person.put(letters.ham(), "INBOX", ["\\Seen"])
        new_world.person.put(wrapped(letters.spam()), "Junk")
    new_world.cycle()
    counts = new_world.model()[2]
    assert "jackpot" in counts and "spam" not in counts
    assert new_world.known(new_world.sorted(letters.spam())).verdict == "spam"


def test_a_running_agent_follows_the_lists_and_is_not_fooled_by_from(world):
    def reason_for(raw):
        world.person.put(raw)
        return eventually(lambda: (known := world.known(raw)) and known.reason)

    with world.agent():
        assert reason_for(checked(letters.spam(sender=FRIEND), "pass")) == "spam-cutoff"
        world.cli("senders", "allow", "friends.example")
        assert reason_for(checked(letters.spam(sender=FRIEND), "pass")) == "allow-list"
        assert reason_for(checked(letters.spam(sender=FRIEND), "fail")) == "spam-cutoff"
