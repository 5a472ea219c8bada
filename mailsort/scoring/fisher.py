"""Robinson's chi-square method with effective size factors, the default."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from mailsort.mail.message import Message
from mailsort.scoring.chi_square import log_combined
from mailsort.scoring.method import Clue, Counts, Judgement, Lesson, Method, Tally
from mailsort.scoring.verdict import decide
from mailsort.settings.scoring import Scoring
from mailsort.terms import Label, Reason, Verdict
from mailsort.tokens.header import from_header
from mailsort.tokens.tokenizer import TOKENIZER_VERSION, tokenize

_UNSEEN = (0, 0)
_PARAMETERS = (
    "strength",
    "prior",
    "radius",
    "group_exponent",
    "ham_esf",
    "spam_esf",
    "q",
    "ham_cutoff",
    "spam_cutoff",
)

Groups = Mapping[Tally, int]
"""How many of a message's tokens have each tally."""


def raw_probability(tally: Tally, totals: Tally) -> float:
    """p(w): the chance that a message with this token is spam, were spam and ham equally common."""
    spam_share = tally[0] / max(totals[0], 1)
    ham_share = tally[1] / max(totals[1], 1)
    return spam_share / (spam_share + ham_share) if spam_share or ham_share else 0.5


def smoothed_probability(tally: Tally, totals: Tally, strength: float, prior: float) -> float:
    """f(w): p(w) drawn towards the prior, the more so the fewer messages held the token."""
    seen = tally[0] + tally[1]
    return (strength * prior + seen * raw_probability(tally, totals)) / (strength + seen)


def used_of(group_size: int, group_exponent: float) -> int:
    """Tokens with the same tally mostly came from the same messages, so they repeat one another."""
    return round(math.pow(group_size, group_exponent))


class Fisher(Method):
    name = "fisher"

    def __init__(self, settings: Scoring) -> None:
        super().__init__(settings)
        self._logs = _Logs(_UNSEEN, settings)

    @property
    def edition(self) -> str:
        return f"{self.name}/{TOKENIZER_VERSION}"

    @property
    def parameters(self) -> dict[str, float]:
        return {name: getattr(self.settings, name) for name in _PARAMETERS}

    def tokens(self, message: Message) -> Sequence[str]:
        return tokenize(message)

    def judge(self, tokens: Sequence[str], counts: Counts) -> Judgement:
        totals = counts.totals()
        judgement = self._combine(_groups(tokens, counts.lookup(tokens)), totals)
        if all(totals):
            return judgement
        # The score then says only how like the one known kind the message is. That is no ground to move it.
        return replace(judgement, verdict=Verdict.UNSURE, reason=Reason.NO_EVIDENCE)

    def heeds(self, tally: Tally, totals: Tally) -> bool:
        return self._logs_under(totals)[tally] is not None

    def clues(self, tokens: Sequence[str], counts: Counts) -> list[Clue]:
        known, totals, settings = counts.lookup(tokens), counts.totals(), self.settings
        tallies = {token: known.get(token, _UNSEEN) for token in tokens}
        logs = self._logs_under(totals)
        places = {
            tally: used_of(size, settings.group_exponent) if logs[tally] else 0
            for tally, size in Counter(tallies.values()).items()
        }
        clues = []
        for token, tally in tallies.items():
            probability = smoothed_probability(tally, totals, settings.strength, settings.prior)
            clues.append(Clue(token, *tally, probability, places[tally] > 0))
            places[tally] -= 1
        return clues

    def lesson(self, tokens: Sequence[str], label: Label, counts: Counts, *, quiet: bool) -> Lesson | None:
        """Count a message that is not yet well on its label's side, and again until it is."""
        known, totals, threshold = counts.lookup(tokens), counts.totals(), self.settings.thick_threshold
        before = self._combine(_groups(tokens, known), totals)
        if self._is_known(before, label, totals):
            return None
        # A quiet label that the model contradicts may be wrong, so it is not pressed home. Nor is it
        # ignored: a model that had gone wrong would then never hear of it.
        if not all(_plus(totals, label, 1)) or (
            quiet and before.verdict.value not in (label, Verdict.UNSURE)
        ):
            return Lesson(dict.fromkeys(tokens, 1))

        in_header = list(map(from_header, tokens))
        groups = Counter(zip(map(known.get, tokens), in_header, strict=True))
        for header_times, times in _rounds(self.settings.repeats):
            after: Counter[Tally] = Counter()
            for (tally, header), size in groups.items():
                after[_plus(tally or _UNSEEN, label, header_times if header else times)] += size
            if _margin(self._combine(after, _plus(totals, label, times)), label) >= threshold:
                break
        added = (header_times if header else times for header in in_header)
        return Lesson(dict(zip(tokens, added, strict=True)), messages=times)

    def _is_known(self, judgement: Judgement, label: Label, totals: Tally) -> bool:
        """Whether counting the message is needless. Too little ham, or too much spam, sends ham to Spam."""
        spam, ham = totals
        if judgement.verdict.value != label.value or (label is Label.HAM and not spam):
            return False
        return (label is Label.SPAM and spam > ham) or _margin(
            judgement, label
        ) >= self.settings.thick_threshold

    def _combine(self, groups: Groups, totals: Tally) -> Judgement:
        logs, settings = self._logs_under(totals), self.settings
        count, log_f, log_complement = 0, 0.0, 0.0
        for tally, size in groups.items():
            if pair := logs[tally]:
                used = 1 if size == 1 else used_of(size, settings.group_exponent)
                count += used
                log_f += used * pair[0]
                log_complement += used * pair[1]
        log_h = log_combined(count, log_f, settings.ham_esf)
        log_s = log_combined(count, log_complement, settings.spam_esf)
        return decide(log_h, log_s, settings)

    def _logs_under(self, totals: Tally) -> "_Logs":
        logs = self._logs
        if logs.totals != totals:
            logs = self._logs = _Logs(totals, self.settings)
        return logs


class _Logs(dict[Tally, tuple[float, float] | None]):
    """ln f(w) and ln(1 - f(w)) by tally, worked out once. None for a tally that is not used."""

    def __init__(self, totals: Tally, settings: Scoring) -> None:
        super().__init__({_UNSEEN: None})
        self.totals = totals
        self._settings = settings

    def __missing__(self, tally: Tally) -> tuple[float, float] | None:
        settings = self._settings
        f = smoothed_probability(tally, self.totals, settings.strength, settings.prior)
        # With a tiny strength and a huge count, f can round to 1.
        complement = max(1 - f, math.ulp(0.5))
        logs = self[tally] = (math.log(f), math.log(complement)) if abs(f - 0.5) >= settings.radius else None
        return logs


def _groups(tokens: Sequence[str], known: Mapping[str, Tally]) -> Groups:
    return Counter(filter(None, map(known.get, tokens)))


def _rounds(repeats: int) -> list[tuple[int, int]]:
    """Ever stronger lessons: how often the header is counted, and how often the rest."""
    header_alone = [(1 + again, 1) for again in range(repeats + 1)]
    return header_alone + [(1 + repeats + again, 1 + again) for again in range(1, repeats + 1)]


def _margin(judgement: Judgement, label: Label) -> float:
    return judgement.log_odds if label is Label.SPAM else -judgement.log_odds


def _plus(tally: Tally, label: Label, times: int) -> Tally:
    return (tally[0] + times, tally[1]) if label is Label.SPAM else (tally[0], tally[1] + times)
