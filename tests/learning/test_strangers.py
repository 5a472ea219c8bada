"""The strangers' cutoff, and a language that has been seen only in spam."""

import random
from dataclasses import replace
from pathlib import Path

import pytest

from mailsort.learning.filter import Filter
from mailsort.mail.kind import kind_of
from mailsort.mail.parse import parse
from mailsort.routing.decision import Decision
from mailsort.routing.route import INBOX, SPAM, UNSURE, Facts
from mailsort.routing.router import Router
from mailsort.scoring.method import Judgement
from mailsort.senders.profile import Profile, Standing
from mailsort.settings.reading import load_settings
from mailsort.settings.schema import Learning, Settings
from mailsort.settings.scoring import Scoring
from mailsort.store.store import Store
from mailsort.terms import Kind, Label, Reason, Source, Step, Verdict
from tests.support import letters

SETTINGS = Settings(Path("unused.toml"), Path("unused.db"), learning=Learning(starter=False))
GOOD = [f"{word}{ending}" for word in letters.HAM_WORDS for ending in "abcde"]
BAD = [f"{word}{ending}" for word in letters.SPAM_WORDS for ending in "abcde"]


@pytest.fixture
def store():
    with Store.scratch() as store:
        yield store


def taught(store, settings=SETTINGS, senders=30, words_of=lambda sender: GOOD, disguised=True):
    filter, chance = Filter(store, settings), random.Random(1)
    for n in range(30):
        sender = n % senders
        ham = letters.letter(chance.sample(words_of(sender), 40), f"a@firm{sender}.example")
        filter.teacher.learn(parse(ham), Label.HAM, Source.TRAINED)
        spam = letters.letter(chance.sample(BAD, 40), f"a@spammer{n}.example")
        filter.teacher.learn(parse(spam), Label.SPAM, Source.TRAINED)
    if disguised:
        spam = letters.letter(chance.sample(words_of(0), 20), "a@disguised.example")
        filter.teacher.learn(parse(spam), Label.SPAM, Source.SETTLED)
    return filter


def route(filter, log_odds, sender="a@new.example"):
    words = Judgement(Verdict.HAM, Reason.HAM_CUTOFF, 0.01, log_odds)
    return tuple(Router(filter).decide(parse(letters.ham(sender=sender)), words=words).route)


def test_a_stranger_must_score_as_good_strangers_do_and_a_known_sender_need_not(store):
    filter = taught(store)
    assert route(filter, -3) == (Step.STRANGER_CUTOFF, UNSURE)
    assert route(filter, -3, "a@firm7.example") == (Step.KNOWN_SENDER, INBOX)
    assert route(filter, -8.1) == (Step.WORDS, INBOX)


def test_it_holds_back_no_good_mail_where_no_spam_comes_near(store):
    assert route(taught(store, disguised=False), -3) == (Step.WORDS, INBOX)


def test_it_is_measured_as_if_the_sender_had_not_been_learned(store):
    filter = taught(store, senders=15, words_of=lambda n: [f"{chr(97 + n)}{word}" for word in GOOD])
    assert all(filter.judge.score(parse(it.raw)).log_odds < -8 for it in list(store.ledger.labelled())[:60:2])
    assert filter.strangers.cutoff() > -8


def test_a_few_senders_give_no_cutoff_until_more_have_written(store):
    filter = taught(store, senders=9)
    assert filter.strangers.cutoff() is None
    assert taught(store).strangers.cutoff() == -8


def test_a_cutoff_in_the_config_holds_for_all_though_it_be_the_default(store, tmp_path):
    config = tmp_path / "config.toml"
    config.write_text("[scoring]\nham_cutoff = 0.12\n")
    filter = taught(store, replace(SETTINGS, scoring=load_settings(config).scoring))
    assert route(filter, -3) == (Step.WORDS, INBOX)


def test_with_no_spam_to_go_by_it_is_only_half_as_strict(store):
    filter = Filter(store, replace(SETTINGS, learning=Learning()))
    for n in range(30):
        words = [*GOOD[n % 6 * 10 :][:10], "I think the meeting went fine, but we probably need the draft"]
        filter.teacher.learn(parse(letters.letter(words, f"a@firm{n}.example")), Label.HAM, Source.TRAINED)
    assert filter.strangers.cutoff() == -4


@pytest.mark.parametrize("standing", [Standing.STRANGER, Standing.KEPT])
@pytest.mark.parametrize(
    ("reason", "log_odds", "to"),
    [
        (Reason.BETWEEN_CUTOFFS, 0.5, INBOX),
        (Reason.BETWEEN_CUTOFFS, 1.5, UNSURE),
        (Reason.BOTH_BELOW_Q, 0.5, UNSURE),
    ],
)
def test_a_lenient_cutoff_lets_in_doubtful_mail_but_not_mixed_mail(standing, reason, log_odds, to):
    words, sender = (
        Judgement(Verdict.UNSURE, reason, 0.7, log_odds),
        Profile("a@b.example", standing=standing),
    )
    facts = Facts(words, sender, Kind.PERSONAL, stranger_cutoff=1)
    assert Decision.of(facts, kind_of(parse(letters.ham()))).route.to == to


ORDINARY = {
    "German": "der die das und ist nicht wir sie ihr mit für auf ein eine zu den von bitte sehr haben",
    "Russian": "и в не на что мы вы это по для как от вас ваш у за из но все при",
}


@pytest.mark.parametrize("language", ORDINARY)
def test_a_language_alone_proves_nothing_but_spam_in_it_is_still_caught(store, language):
    filter = taught(store, replace(SETTINGS, scoring=Scoring(thick_threshold=1e6)))
    ordinary = ORDINARY[language].split()
    pitches = [random.Random(n).sample(ordinary, 15) for n in range(12)]
    bulk = (
        b"X-Mailer: Blaster 3\r\nPrecedence: bulk\r\nOrganization: Offers\r\nReply-To: x@offers.example\r\n"
    )
    for n, words in enumerate(pitches):
        raw = bulk + letters.letter(words, f"a@pitch{n}.example")
        filter.teacher.learn(parse(raw), Label.SPAM, Source.DRAGGED)

    def routed(words, fields=b""):
        decision = Router(filter).decide(parse(fields + letters.letter(words, "anna@far.example")))
        assert decision.words.verdict is Verdict.SPAM
        return tuple(decision.route)

    own_words = ordinary + [word + word[::-1] + word for word in ordinary[:10]]
    assert routed(own_words) == (Step.LANGUAGE_ALONE, UNSURE)
    vouched = b"Authentication-Results: mx.example.org; dmarc=pass header.from=far.example\r\n"
    client = bulk.replace(b"Precedence", b"Importance")
    assert routed(own_words, vouched + client) == (Step.LANGUAGE_ALONE, UNSURE)
    assert routed(own_words, bulk) == routed(pitches[0]) == (Step.WORDS, SPAM)
