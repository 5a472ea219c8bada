"""What every method must do."""

import math
import subprocess
import sys
from typing import get_args

import pytest

from mailsort.mail.parse import parse
from mailsort.scoring.method import MemoryCounts
from mailsort.scoring.methods import make_method
from mailsort.settings.scoring import MethodName, Scoring
from mailsort.terms import Label, Verdict
from mailsort.text import printable
from tests.support.generated_mail import generate

NAMES = get_args(MethodName)
ODD_MAIL = [b"", b"word", b"Subject: \x1b[2J \x00 \xff\xfe\n\n<skip> <skip> <skip> a\tb\x85c " + b"x" * 9000]


@pytest.fixture(params=NAMES)
def method(request):
    return make_method(Scoring(method=request.param))


def taught(method, mail):
    counts = MemoryCounts()
    for label, raw in mail:
        if lesson := method.lesson(method.tokens(parse(raw)), label, counts, quiet=False):
            counts.add(lesson, label)
    return counts


def test_each_name_gives_its_own_method_and_edition():
    methods = [make_method(Scoring(method=name)) for name in NAMES]
    assert tuple(method.name for method in methods) == NAMES
    assert len({method.edition for method in methods}) == len(NAMES)


def test_only_the_chosen_method_is_imported():
    code = (
        "import sys; from mailsort.scoring.methods import make_method, Scoring; make_method(Scoring());"
        "print(*(f'mailsort.scoring.{name}' in sys.modules for name in ('fisher', 'osb', 'graham')))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "True False False\n"


def test_it_sorts_and_explains_unseen_mail(method):
    mail = generate(70)
    counts = taught(method, mail[:60])
    for label, raw in mail[60:]:
        tokens = method.tokens(parse(raw))
        judgement, clues = method.judge(tokens, counts), method.clues(tokens, counts)
        assert (judgement.log_odds > 0) == (judgement.score > 0.5) == (label is Label.SPAM)
        assert [clue.token for clue in clues] == list(dict.fromkeys(tokens))
        assert (sum(clue.probability - 0.5 for clue in clues if clue.used) > 0) == (label is Label.SPAM)


def test_an_empty_model_is_unsure(method):
    tokens = method.tokens(parse(generate(1)[0][1]))
    judgement = method.judge(tokens, MemoryCounts())
    assert (judgement.verdict, judgement.score) == (Verdict.UNSURE, 0.5)
    assert not any(clue.used for clue in method.clues(tokens, MemoryCounts()))


@pytest.mark.parametrize("kinds", [{Label.HAM}, {Label.SPAM}, set(Label)])
def test_odd_mail_and_one_sided_models_give_finite_scores(method, kinds):
    mail = [*generate(6), *((label, raw) for label in Label for raw in ODD_MAIL)]
    counts = taught(method, [(label, raw) for label, raw in mail if label in kinds])
    for _, raw in mail:
        tokens = method.tokens(parse(raw))
        assert math.isfinite(method.judge(tokens, counts).log_odds)
        assert all(0 <= clue.probability <= 1 for clue in method.clues(tokens, counts))
        assert all(printable(token) == token for token in tokens)
