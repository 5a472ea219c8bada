"""Pictures of fixed decisions at a fixed time. `pytest tests/tui --snapshot-update` takes them again."""

import time

import pytest

from mailsort.scoring.method import Lesson
from mailsort.terms import DAY, Label, Source
from mailsort_tui.app import MailsortApp
from tests.support.cabinet import HAMMY, SPAMMY, WEAK
from tests.support.terminal import WIDE, press, see, settle

NOON = 1_780_315_200
MAIL = [
    ("Allotment Club", "Minutes and the garden budget", HAMMY, None),
    ("Prize Desk", "Your jackpot is unclaimed", SPAMMY, None),
    ("Accounts", "Invoice 2291", WEAK, Label.SPAM),
    ("読書会", "次回の予定について", {"agenda": 0.01, "minutes": 0.1}, None),
    ("Print Shop", "Your order", WEAK, None),
    ("A Friend", "Fwd: you are a lottery winner", SPAMMY | HAMMY | {"link:example.net": 0.8}, None),
]


@pytest.fixture
def settings(cabinet, monkeypatch):
    """The counts are written directly, with plain words, so that no tokenizer has a say."""
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "UTC")
        time.tzset()
        for age, (sender, subject, tokens, label) in zip((3, 2, 2, 1, 0.1, 0), MAIL, strict=True):
            patch.setattr("time.time", lambda age=age: NOON - age * DAY)
            id = cabinet.decided(tokens, subject=subject, sender=f"{sender} <post@example.org>")
            if label:
                cabinet.store.ledger.add(id, label, Source.DRAGGED)
                cabinet.store.ledger.keep_lesson(id, Lesson({"invoice": 1}))
                cabinet.store.counts.add(Lesson({"invoice": 1}), label)
        cabinet.store.counts.add(Lesson({"unrelated": 1}), Label.HAM)
        yield cabinet.settings
    time.tzset()


@pytest.mark.parametrize(
    ("keys", "size", "phrases"),
    [
        pytest.param([], WIDE, ["1 of 6", "Moved to Unsure: signs of both"], id="decisions-wide"),
        pytest.param(["t", "x"], (80, 24), ["both-below-q", "ham_esf=1"], id="evidence-light"),
        pytest.param(["2"], (80, 24), ["It waits in Unsure", "Subject: Fwd"], id="review"),
        pytest.param(["4", "4", "x"], (80, 24), ["both below q", "Press e"], id="overview"),
    ],
)
def test_looks(snap_compare, settings, keys, size, phrases):
    async def arrange(pilot):
        await settle(pilot)
        await press(pilot, *keys)
        await see(pilot, *phrases)
        await settle(pilot)

    assert snap_compare(MailsortApp(settings), terminal_size=size, run_before=arrange)
