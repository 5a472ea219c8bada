"""A year of filing two real lists, with no correction. One post in sixteen is read on the phone first."""

import itertools
import re
import time

import pytest

from mailsort import clock
from mailsort.mail.identity import identify
from mailsort.terms import DAY
from tests.support.corpora import corpus
from tests.support.memory_world import MemoryWorld

LISTS = {"Fork": b"fork.xent.com>", "Ilug": b"ilug.linux.ie>"}
HISTORY, WEEKS, POSTS_A_WEEK = 30, 52, 4


@pytest.mark.sweep
def test_filing_does_not_fade(tmp_path):
    mail = [(label, re.sub(rb"\r*\n", b"\r\n", path.read_bytes())) for label, path in corpus("spamassassin")]
    ham = {identify(raw): raw for label, raw in mail if label == "ham"}.values()
    posts = {folder: iter([raw for raw in ham if id in raw[:8000]]) for folder, id in LISTS.items()}
    others = (raw for raw in ham if not any(id in raw[:8000] for id in LISTS.values()))
    filed = {folder: [0, 0, 0, 0] for folder in LISTS}
    with MemoryWorld(tmp_path, file_into=list(LISTS)) as world:
        person, spam = world.person, (raw for label, raw in mail if label == "spam")
        for folder in LISTS:
            person.create(folder)
        for folder, source in {**posts, "INBOX": others, "Junk": spam}.items():
            for raw in itertools.islice(source, HISTORY):
                person.put(raw, folder, ["\\Seen"], time.time() - 10 * DAY)
        world.cycle()
        for week in range(WEEKS):
            person.put(next(others), flags=["\\Seen"], received=clock.now())
            new = [(folder, next(posts[folder])) for folder in LISTS for _ in range(POSTS_A_WEEK)]
            for at, (_, raw) in enumerate(new):
                read_first = (week * POSTS_A_WEEK + at % POSTS_A_WEEK) % 16 == 15
                person.put(raw, flags=["\\Seen"] if read_first else [], received=clock.now())
            world.cycle()
            for folder, raw in new:
                [(place, _)] = world.memory.find(raw)
                filed[folder][week // 13] += place == folder
                if place != "Ilug":  # one of the folders is never opened
                    person.flag(raw, place, "\\Seen")
            world.cycle()
            world.wait(7 * DAY)
    print(f"Filed in each quarter, of {13 * POSTS_A_WEEK}: {filed}")
    assert all(count >= 45 for quarters in filed.values() for count in quarters)
