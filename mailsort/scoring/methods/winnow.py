"""Littlestone's Winnow over sparse bigrams, with the thick threshold of Siefkes and others.

Each kind of mail has a weight for each feature. A weight is never stored: it follows from how often it was
promoted, which is the feature's tally, and how often demoted, which is the tally of `demoted: FEATURE`.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import repeat

from mailsort.mail.message import Message
from mailsort.scoring.method import Clue, Counts, Judgement, Lesson, Method, Tally
from mailsort.scoring.methods.chain_rule import judge_by_margin
from mailsort.scoring.methods.phrases import PHRASES_VERSION, raw_words, sparse_bigrams
from mailsort.scoring.methods.word_method import UNSEEN
from mailsort.terms import Label

BYTES_READ = 500_000
PROMOTION = 1.23
DEMOTION = 0.83
THICKNESS = 0.05

_DEMOTED = "demoted: "
_UNSURE_MARGIN = math.log((1 + THICKNESS) / (1 - THICKNESS))


class Winnow(Method):
    name = "winnow"
    replays_to_unlearn = True

    @property
    def edition(self) -> str:
        return f"{self.name}/{PHRASES_VERSION}"

    @property
    def parameters(self) -> dict[str, float]:
        return {"promotion": PROMOTION, "demotion": DEMOTION, "thickness": THICKNESS}

    def tokens(self, message: Message) -> Sequence[str]:
        return list(dict.fromkeys(sparse_bigrams(raw_words(message.raw[:BYTES_READ]))))

    def judge(self, tokens: Sequence[str], counts: Counts) -> Judgement:
        spam, ham = _mean_weights(tokens, counts)
        return judge_by_margin(math.log(spam / ham), _UNSURE_MARGIN)

    def clues(self, tokens: Sequence[str], counts: Counts) -> list[Clue]:
        clues = []
        for token, (promoted, demoted) in zip(tokens, _steps(tokens, counts), strict=True):
            spam, ham = _weights(promoted, demoted)
            clues.append(Clue(token, *promoted, spam / (spam + ham), spam != ham))
        return clues

    def lesson(self, tokens: Sequence[str], label: Label, counts: Counts, *, quiet: bool) -> Lesson | None:
        spam, ham = _mean_weights(tokens, counts)
        right, wrong = (spam, ham) if label is Label.SPAM else (ham, spam)
        changed: list[str] = []
        if right <= 1 + THICKNESS:
            changed += tokens
        if wrong >= 1 - THICKNESS:
            changed += [_DEMOTED + token for token in tokens]
        return Lesson(dict.fromkeys(changed, 1)) if changed else None


def _steps(tokens: Sequence[str], counts: Counts) -> Iterator[tuple[Tally, Tally]]:
    """Each feature's tallies of promotions and of demotions."""
    demoted = [_DEMOTED + token for token in tokens]
    tally = counts.lookup([*tokens, *demoted]).get
    return zip(map(tally, tokens, repeat(UNSEEN)), map(tally, demoted, repeat(UNSEEN)), strict=True)


def _weights(promoted: Tally, demoted: Tally) -> tuple[float, float]:
    """The weights for spam and for ham. A message promotes its own kind and demotes the other."""
    return _weight(promoted[0], demoted[1]), _weight(promoted[1], demoted[0])


def _weight(promotions: int, demotions: int) -> float:
    # In logs, since either power alone leaves the range of a float after a few thousand lessons.
    exponent = promotions * math.log(PROMOTION) + demotions * math.log(DEMOTION)
    return math.exp(min(max(exponent, -300), 300))


def _mean_weights(tokens: Sequence[str], counts: Counts) -> tuple[float, float]:
    if not tokens:
        return 1.0, 1.0
    spam = ham = 0.0
    for steps, times in Counter(_steps(tokens, counts)).items():
        spam_weight, ham_weight = _weights(*steps)
        spam += times * spam_weight
        ham += times * ham_weight
    return spam / len(tokens), ham / len(tokens)
