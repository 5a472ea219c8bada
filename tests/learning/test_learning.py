import time
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import get_args

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mailsort.learning.filter import Filter
from mailsort.mail.parse import parse
from mailsort.routing.router import Router
from mailsort.settings.schema import Learning, Retention, Senders, Settings
from mailsort.settings.scoring import MethodName, Scoring
from mailsort.store.store import Store
from mailsort.terms import DAY, Label, Source
from tests.support import letters

SETTINGS = Settings(Path("unused.toml"), Path("unused.db"))
MAIL = [parse(write()) for write in (letters.ham, letters.spam, letters.strange) for _ in range(3)]
STEPS = st.lists(
    st.tuples(st.sampled_from(MAIL), st.sampled_from([*Label, None]), st.sampled_from(Source), st.booleans()),
    max_size=25,
)


def new_filter(**tables):
    return Filter(Store.scratch(), replace(SETTINGS, **tables))


def counts_of(filter):
    return filter.store.counts.totals(), filter.store.counts.everything()


def teach(filter, pairs=6):
    for _ in range(pairs):
        filter.teacher.learn(parse(letters.ham()), Label.HAM, Source.TRAINED)
        filter.teacher.learn(parse(letters.spam()), Label.SPAM, Source.TRAINED)
    return filter


@pytest.mark.parametrize("method", ["fisher", "winnow"])
@settings(derandomize=True, deadline=None, max_examples=40, database=None)
@given(steps=STEPS)
def test_any_learning_relabelling_and_withdrawal_leaves_a_recount(method, steps):
    filter = new_filter(scoring=Scoring(method=method), retention=Retention(rare_token_days=1e-9))
    with filter.store:
        for message, label, source, prune in steps:
            filter.teacher.learn(message, label, source)
            if prune:
                filter.upkeep.prune()
        recount = {label: Counter() for label in Label}
        for _, label, lesson in filter.store.ledger.lessons():
            recount[label].update(lesson.tokens)
        spam, ham = recount[Label.SPAM], recount[Label.HAM]
        assert counts_of(filter)[1] == {token: (spam[token], ham[token]) for token in spam + ham}
        assert filter.store.upkeep.faults() == []
        for message in MAIL:
            filter.teacher.learn(message, None, Source.DRAGGED)
        assert counts_of(filter) == ((0, 0), {})


@settings(derandomize=True, deadline=None, max_examples=20, database=None)
@given(steps=STEPS)
def test_counts_held_in_memory_learn_and_judge_the_same(steps):
    plain, bulk = new_filter(), new_filter()
    with plain.store, bulk.store, bulk.model.bulk():
        for message, label, source, _ in steps:
            assert plain.teacher.learn(message, label, source) == bulk.teacher.learn(message, label, source)
            assert (
                plain.judge.score(message)
                == bulk.judge.score(message)
                == plain.judge.explain(message).judgement
            )
        assert counts_of(plain) == counts_of(bulk)


@pytest.mark.parametrize("method", get_args(MethodName))
def test_the_telling_counts_alone_give_the_same_judgements(method):
    filter = teach(new_filter(scoring=Scoring(method=method), learning=Learning(starter=False)))
    with filter.store:
        telling = filter.judge.telling_counts()
        assert filter.judge.score_each(MAIL, telling) == [filter.judge.score(message) for message in MAIL]
        assert (telling.tallies != counts_of(filter)[1]) == (method == "fisher")


@pytest.mark.parametrize(
    ("first", "second", "stands"),
    [
        ((Label.HAM, Source.DRAGGED), (Label.SPAM, Source.SETTLED), 0),
        ((Label.SPAM, Source.SETTLED), (Label.HAM, Source.DRAGGED), 1),
        ((Label.HAM, Source.FIRST_RUN), (Label.HAM, Source.MARKED), 1),
        ((Label.HAM, Source.TRAINED), (Label.HAM, Source.DRAGGED), 0),
        ((Label.HAM, Source.DRAGGED), (Label.SPAM, Source.MARKED), 1),
        ((Label.HAM, Source.DRAGGED), (Label.HAM, Source.MARKED), 1),
    ],
)
def test_a_stated_label_overrides_a_quiet_one_and_never_the_reverse(first, second, stands):
    filter = new_filter()
    for label, source in (first, second):
        filter.teacher.learn(MAIL[0], label, source)
    assert [(entry.label, entry.source) for entry in filter.store.ledger.labelled()] == [
        (first, second)[stands]
    ]


def test_another_method_rebuilds_the_counts_from_the_ledger():
    fisher = teach(new_filter())
    before = counts_of(fisher)
    osb = Filter(fisher.store, replace(SETTINGS, scoring=Scoring(method="osb")))
    assert osb.judge.score(parse(letters.spam())).log_odds > 0
    assert counts_of(osb) != before
    assert fisher.judge.score(parse(letters.spam())).verdict == "spam"
    assert counts_of(fisher) == before


def test_rare_old_tokens_are_groomed_away_and_common_ones_stay(monkeypatch):
    filter = teach(new_filter())
    filter.teacher.learn(parse(letters.letter(["zymurgy", "jackpot"])), Label.HAM, Source.DRAGGED)
    common = filter.store.counts.lookup(["jackpot"])
    filter.upkeep.prune()
    assert filter.store.counts.lookup(["zymurgy"])
    later = time.time() + 400 * DAY
    monkeypatch.setattr(time, "time", lambda: later)
    filter.upkeep.prune()
    assert filter.store.counts.lookup(["zymurgy", "jackpot"]) == common
    assert filter.store.upkeep.faults() == []


def test_unlearning_an_unknown_message_stores_nothing():
    filter = new_filter()
    assert not filter.teacher.learn(MAIL[0], None, Source.TRAINED)
    assert list(filter.store.messages.newest(None)) == []


def test_only_a_quiet_label_can_be_withdrawn_for_the_person():
    filter = new_filter()
    filter.teacher.learn(MAIL[0], Label.HAM, Source.SETTLED, "read-and-left")
    filter.teacher.learn(MAIL[1], Label.HAM, Source.DRAGGED)
    assert [filter.store.ledger.rule(id) for id in (1, 2)] == ["read-and-left", None]
    assert [filter.teacher.withdraw(id, "doubted") for id in (1, 2)] == [True, False]
    assert [row.message for row in filter.store.ledger.rows()] == [2]


def test_the_ledger_keeps_to_its_limit_and_keeps_stated_labels_longest():
    filter = new_filter(retention=Retention(max_labels=100))
    filter.teacher.learn(MAIL[0], Label.HAM, Source.DRAGGED)
    for _ in range(60):
        filter.teacher.learn(parse(letters.strange()), Label.HAM, Source.SETTLED)
    filter.upkeep.prune()
    assert filter.store.ledger.sizes() == (0, 50)
    assert next(filter.store.ledger.labelled()).source is Source.DRAGGED
    assert filter.store.upkeep.faults() == []


@pytest.mark.parametrize(
    ("write", "sender", "verdict", "reason"),
    [
        (letters.spam, "a@mail.good.example", "ham", "allow-list"),
        (letters.ham, "pest@good.example", "spam", "block-list"),
        (letters.ham, "A@Bad.Example", "spam", "block-list"),
        (letters.spam, "saint@bad.example", "ham", "allow-list"),
        (letters.ham, "pal@bad.example", "unsure", "correspondent"),
        (letters.spam, "a@notgood.example", "spam", "spam-cutoff"),
        (letters.spam, "good.example", "spam", "spam-cutoff"),
    ],
)
def test_the_most_particular_sender_rule_decides(write, sender, verdict, reason):
    senders = Senders(allow=("good.example", "saint@bad.example"), block=("bad.example", "pest@good.example"))
    filter = teach(new_filter(senders=senders))
    filter.store.correspondents.add("me@example.org", ["pal@bad.example", "pest@good.example"], 1)
    judgement = Router(filter).decide(parse(write(sender=sender))).treated
    assert (judgement.verdict, judgement.reason) == (verdict, reason)
