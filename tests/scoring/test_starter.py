"""The starter, through the judge that the agent uses and with the word counts that ship."""

import math
from dataclasses import replace
from pathlib import Path

import pytest
from scipy.special import gammaincc

from mailsort.lab.starter.build import build, read_source
from mailsort.learning.filter import Filter
from mailsort.learning.starter import MESSAGES, WORDS_FILE, parse_counts, starter_counts, starter_weight
from mailsort.mail.parse import parse
from mailsort.routing.router import Router
from mailsort.scoring.blend import Blend
from mailsort.scoring.fisher import Fisher
from mailsort.scoring.method import MemoryCounts
from mailsort.settings.schema import Learning, Retention, Settings
from mailsort.settings.scoring import Scoring
from mailsort.store.store import Store
from mailsort.terms import Label, Source, Verdict
from mailsort.tokens.signals import SIGNALS
from tests.support.cabinet import record_words
from tests.support.letters import letter

SETTINGS = Settings(Path("unused.toml"), Path("unused.db"))
SCAM = """Dear beneficiary, I am a barrister and solicit your urgent assistance in a confidential transaction.
My late client deposited funds, a sum of ten million dollars, in a foreign bank and died with no next of kin.
Kindly reply with your nationality and occupation to claim this inheritance. It is strictly legitimate and
risk free, and the consignment with your lottery winnings awaits remittance.
Congratulations, yours faithfully"""
NOTE = (
    "I think the meeting went fine, but we probably need to discuss the draft again. Thanks for the comments"
)
FRIEND = "Anna <anna@friends.example>"


def mail(text, sender="stranger@far.example", fields=b""):
    return parse(fields + letter(text.split(), sender=sender))


@pytest.fixture
def filter():
    with Store.scratch() as store:
        yield Filter(store, SETTINGS)


def teach(filter, label, text, times, sender=FRIEND):
    for _ in range(times):
        filter.teacher.learn(mail(text, sender), label, Source.TRAINED)


def test_an_empty_model_sorts_plain_mail(filter):
    judged = [filter.judge.score(mail(text)) for text in (SCAM, NOTE)]
    assert [(one.verdict, one.by_starter) for one in judged] == [(Verdict.SPAM, True), (Verdict.HAM, True)]
    assert filter.judge.without_starter().score(mail(SCAM)).reason == "no-evidence"


def test_it_is_slower_to_say_spam_than_the_persons_own_counts(filter):
    judged = filter.judge.score(mail(SCAM[:200]))
    assert judged.score > Scoring().spam_cutoff
    assert judged.verdict is Verdict.UNSURE


def test_the_persons_good_mail_sharpens_it_before_there_is_any_spam(filter):
    shop = "Your shipment is on its way. Kindly check the invoice for this consignment of watches and pills"
    assert filter.judge.score(mail(shop)).verdict is not Verdict.HAM
    teach(filter, Label.HAM, NOTE, 30)
    teach(filter, Label.HAM, shop, 8, "orders@shop.example")
    assert filter.judge.score(mail(shop, "orders@shop.example")).verdict is Verdict.HAM
    assert filter.judge.score(mail(SCAM)).verdict is Verdict.SPAM


@pytest.mark.parametrize(
    "text",
    [
        "Sehr geehrte Kunden, bitte beachten Sie die Angebote unserer Partner für den neuen Katalog",
        "您好，我们公司下周举办培训课程，欢迎报名参加，详情请看附件，谢谢",
        "Здравствуйте, приглашаем вас на семинар по логистике для вашей компании",
    ],
)
def test_no_language_is_taken_for_spam(filter, text):
    assert filter.judge.score(mail(text)).verdict is not Verdict.SPAM


@pytest.mark.parametrize("spam", [0, 20])
def test_spam_that_a_friend_forwards_stays_out_of_spam(filter, spam):
    teach(filter, Label.HAM, NOTE, 25)
    teach(filter, Label.SPAM, "cheap replica watches and pills", spam, "shop@spam.example")
    assert Router(filter).decide(mail("Look at this! " + SCAM, FRIEND)).treated.verdict is not Verdict.SPAM


def test_a_forged_friend_is_a_stranger(filter):
    teach(filter, Label.HAM, NOTE, 25)
    forged = mail(SCAM, FRIEND, b"Authentication-Results: mx.example.org; dmarc=fail\r\n")
    assert Router(filter).decide(forged).treated.verdict is Verdict.SPAM


def test_spam_alone_does_not_condemn_the_persons_own_route(filter):
    teach(filter, Label.SPAM, SCAM, 25, "shop@spam.example")
    assert filter.judge.score(mail(NOTE)).verdict is Verdict.HAM


def test_its_evidence_is_marked_adds_up_and_is_stored(filter):
    teach(filter, Label.HAM, NOTE, 12)
    message = mail(SCAM)
    explanation = filter.judge.explain(message)
    assert explanation.judgement == filter.judge.score(message)
    assert explanation.starter["beneficiary"] == starter_counts().tallies["beneficiary"]
    used, esf = [clue for clue in explanation.clues if clue.used], explanation.parameters["spam_esf"]
    expected = gammaincc(len(used) * esf, -esf * sum(math.log(1 - clue.probability) for clue in used))
    assert explanation.judgement.log_s == pytest.approx(math.log(expected))

    id = filter.store.messages.remember(message)
    record_words(filter.store, id, "home", explanation)
    stored = filter.store.decisions.explanation(id)
    assert stored.judgement == explanation.judgement
    assert set(stored.starter) == {clue.token for clue in used} & set(explanation.starter)


@pytest.mark.parametrize(
    ("labels", "tables", "weight"),
    [
        ((0, 2000), {}, 1),
        ((50, 2000), {}, 0.5),
        ((100, 100), {}, 0),
        ((6, 6), {"learning": Learning(min_labels=6)}, 0),
        ((0, 6), {"learning": Learning(min_labels=0)}, 1),
        ((50, 50), {"retention": Retention(max_labels=100)}, 0),
        ((0, 0), {"learning": Learning(starter=False)}, 0),
        ((0, 0), {"scoring": Scoring(method="osbf")}, 0),
    ],
)
def test_it_gives_way(labels, tables, weight):
    assert starter_weight(labels, replace(SETTINGS, **tables)) == weight


def test_it_is_not_loaded_once_it_has_given_way(filter):
    teach(filter, Label.HAM, NOTE, 2)
    teach(filter, Label.SPAM, SCAM, 2)
    mature = Filter(filter.store, replace(SETTINGS, learning=Learning(min_labels=2)))
    starter_counts.cache_clear()
    assert mature.judge.explain(mail(SCAM)) == mature.judge.without_starter().explain(mail(SCAM))
    assert starter_counts.cache_info().currsize == 0


def test_the_blend_ends_in_the_persons_own_probabilities():
    own = MemoryCounts({"lottery": (9, 1), "meeting": (0, 7), "shape:A!": (5, 2)}, (40, 60))
    tokens = [*own.tallies, "beneficiary", "zzzz"]
    judged, _ = Blend(own, starter_counts(), 1e-9, Scoring()).weigh(tokens, vouched=True)
    assert judged.log_odds == pytest.approx(Fisher(Scoring()).judge(tokens, own).log_odds, abs=1e-3)


@pytest.mark.parametrize(
    ("learning", "can_sort"),
    [(Learning(), True), (Learning(starter=False), False), (Learning(min_labels=21), False)],
)
def test_whether_an_empty_model_may_move_mail(filter, learning, can_sort):
    assert Filter(filter.store, replace(SETTINGS, learning=learning)).judge.can_sort() is can_sort


def test_the_shipped_file_is_small_and_holds_only_single_words_and_named_signals():
    assert WORDS_FILE.stat().st_size < 1_000_000
    assert all(
        token.removeprefix("subject:").isalpha() for token in starter_counts().tallies.keys() - SIGNALS
    )


def test_a_build_leaves_out_names_addresses_footers_rare_words_and_unknown_languages():
    def many(label, text, times):
        return [(label, mail(text, f"p{n}@{label}{len(text)}.example")) for n in range(times)]

    corpus = [
        *many(Label.HAM, "the plan is good, says Zelda of office.example", 6),
        *many(Label.HAM, "the plan is fine", 4),
        *many(Label.HAM, "the plan is quixotic", 2),
        *many(Label.SPAM, "the prize is good", 6),
        *many(Label.SPAM, "gewinnen sie heute", 6),
    ]
    footed = [
        (label, replace(message, text=f"{message.text.strip()} {n}\nleave this list"))
        for n, (label, message) in enumerate(corpus)
    ]
    tallies = parse_counts(build(read_source("invented", footed))).tallies
    assert {token for token in tallies if ":" not in token} == {
        "the",
        "plan",
        "is",
        "good",
        "says",
        "of",
        "prize",
    }
    assert tallies["good"] == (MESSAGES, MESSAGES // 2)
