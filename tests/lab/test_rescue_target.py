"""What rescue brings out, in the mailbox simulation."""

from pathlib import Path

import pytest

from mailsort.lab.corpus import Example
from mailsort.lab.simulation import senders
from mailsort.lab.simulation.habits import Habits
from mailsort.lab.simulation.weeks import simulate
from mailsort.settings.schema import Settings
from mailsort.terms import Label
from tests.support.corpora import corpus
from tests.support.memory_world import MemoryWorld

pytestmark = pytest.mark.sweep


@pytest.mark.parametrize(
    ("name", "skip", "corrects", "ham_out"),
    [
        ("enron-text", 3000, 1, 0.8),
        ("enron-text", 3000, 0.5, 0.8),
        # The two worst stretches that are known.
        ("enron-text", 1000, 0.5, 0.7),
        ("spamassassin", 5200, 1, 0.65),
    ],
)
def test_most_good_mail_comes_out_and_hardly_any_spam(name, skip, corrects, ham_out):
    mail = [Example(label, path.read_bytes()) for label, path in corpus(name)[skip : skip + 700]]
    habits = Habits(junks_ham=0.1, junks_spam=0.9, corrects=corrects, rescue=True)
    got = simulate(mail, habits, Settings(path=Path(), database=Path()))
    assert got.ham_rescued >= ham_out * got.ham_junked_by_provider > 0
    assert got.spam_rescued <= 0.02 * got.spam_junked_by_provider


@pytest.mark.parametrize("earlier", ["failed too", "had no policy", "were not checked"])
def test_posts_to_a_known_list_come_out_though_they_fail_dmarc(tmp_path, earlier):
    posts, spam = (
        [path.read_bytes() for label, path in corpus("list")[1500:2100] if label is kind]
        for kind in (Label.HAM, Label.SPAM)
    )
    with MemoryWorld(tmp_path, rescue=True, authserv_ids=[senders.SERVER]) as world:
        for raw in posts[:100]:
            raw = (
                raw if earlier == "were not checked" else senders.checked(raw, strict=earlier == "failed too")
            )
            world.person.put(raw, "INBOX", ["\\Seen"])
        for raw in spam[:30]:
            world.person.put(senders.checked(raw, strict=False), "Junk")
        world.cycle()
        junked = [senders.checked(raw, strict=True) for raw in posts[100:140] + spam[30:50]]
        assert all(b"dmarc=fail" in raw for raw in junked[:40])
        for raw in junked:
            world.person.put(raw, "Junk")
        world.cycle()
        out = [world.person.where(raw) != ["Junk"] for raw in junked]
    assert sum(out[:40]) >= 32
    assert out[40:] == [False] * 20
