"""Robinson's chi-square method with effective size factors, the default."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import islice, repeat

from mailsort.mail.message import Message
from mailsort.scoring.chi_square import log_combined
from mailsort.scoring.method import Clue, Counts, Judgement, Lesson, Method, Tally
from mailsort.scoring.verdict import decide
from mailsort.settings.scoring import Scoring
from mailsort.terms import Label, Reason, Verdict
from mailsort.tokens.header import from_header
from mailsort.tokens.tokenizer import TOKENIZER_VERSION, tokenize

_UNSEEN = (0, 0)
PARAMETERS = (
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

# Up to this ratio between the totals, f(w) is Robinson's.
_LOPSIDED = 3
# A body token with fewer sightings than this tells a message from most others.
_RARE = 20
# The fewest tokens that make a stamp, and the fewest spam that each must have been seen in.
_STAMP_TOKENS, _STAMP_SIGHTINGS = 5, 4

Groups = Collection[tuple[Tally, int]]
"""Tallies, each with how many tokens share it."""


def raw_probability(tally: Tally, totals: Tally) -> float:
    """p(w): the chance that a message with this token is spam, were spam and ham equally common."""
    spam_share = tally[0] / max(totals[0], 1)
    ham_share = tally[1] / max(totals[1], 1)
    return spam_share / (spam_share + ham_share) if spam_share or ham_share else 0.5


def smoothed_probability(tally: Tally, totals: Tally, strength: float, prior: float) -> float:
    """f(w): p(w) drawn towards the prior, the more so the fewer messages held the token."""
    seen = tally[0] + tally[1]
    return (strength * prior + seen * raw_probability(tally, totals)) / (strength + seen)


def token_probability(tally: Tally, totals: Tally, strength: float, prior: float) -> float:
    """f(w), with the sightings weighed as `sighting_weights` says."""
    spam_weight, ham_weight = sighting_weights(totals)
    seen = tally[0] * spam_weight + tally[1] * ham_weight
    return (strength * prior + seen * raw_probability(tally, totals)) / (strength + seen)


def sighting_weights(totals: Tally) -> tuple[float, float]:
    """Less than 1 for a kind that far outnumbers the other.

    That a token is in forty ham and in neither of two spam says little about spam.
    """
    spam, ham = totals
    return min(1, _LOPSIDED * (ham + 1) / max(spam, 1)), min(1, _LOPSIDED * (spam + 1) / max(ham, 1))


def body_and_header(tokens: Sequence[str]) -> tuple[Sequence[str], Sequence[str]]:
    """The header's tokens come last. It is another witness than the body, so the two are grouped apart."""
    at = _header_start(tokens)
    return tokens[:at], tokens[at:]


def _header_start(tokens: Sequence[str]) -> int:
    return bisect_left(tokens, True, key=from_header)


def groups_of(tokens: Sequence[str], known: Mapping[str, Tally]) -> Groups:
    tallies = map(known.get, tokens)
    body = Counter(filter(None, islice(tallies, _header_start(tokens))))
    header = Counter(filter(None, tallies))
    return [*body.items(), *header.items()]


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
        return {name: getattr(self.settings, name) for name in PARAMETERS}

    def tokens(self, message: Message) -> Sequence[str]:
        return tokenize(message)

    def judge(self, tokens: Sequence[str], counts: Counts) -> Judgement:
        totals = counts.totals()
        judgement = self._combine(groups_of(tokens, counts.lookup(tokens)), totals)
        if all(totals):
            return judgement
        # The score then says only how like the one known kind the message is. That is no ground to move it.
        return replace(judgement, verdict=Verdict.UNSURE, reason=Reason.NO_EVIDENCE)

    def heeds(self, tally: Tally, totals: Tally) -> bool:
        return self._logs_under(totals)[tally] is not None

    def clues(self, tokens: Sequence[str], counts: Counts) -> list[Clue]:
        known, totals, settings = counts.lookup(tokens), counts.totals(), self.settings
        logs, clues = self._logs_under(totals), []
        for part in body_and_header(tokens):
            tallies = {token: known.get(token, _UNSEEN) for token in part}
            sizes = Counter(tallies.values())
            f = {
                tally: token_probability(tally, totals, settings.strength, settings.prior) for tally in sizes
            }
            places = {
                tally: used_of(size, settings.group_exponent) if logs[tally] else 0
                for tally, size in sizes.items()
            }
            for token, tally in tallies.items():
                clues.append(Clue(token, *tally, f[tally], places[tally] > 0))
                places[tally] -= 1
        return clues

    def lesson(self, tokens: Sequence[str], label: Label, counts: Counts, *, quiet: bool) -> Lesson | None:
        """Count a message that is not yet well on its label's side, and again until it is."""
        known, totals = counts.lookup(tokens), counts.totals()
        groups = groups_of(tokens, known)
        before = self._combine(groups, totals)
        is_caught = label is Label.SPAM and before.verdict is Verdict.SPAM
        stamp = _stamp(groups, len(tokens), totals) if is_caught else set()
        unstamped = self._combine(_without(stamp, groups), totals) if stamp else before
        if self._is_known(unstamped, label, totals):
            return None
        # A quiet label that the model contradicts may be wrong, so it is not pressed home. Nor is it
        # ignored: a model that had gone wrong would then never hear of it.
        if not all(_plus(totals, label, 1)) or (
            quiet and before.verdict.value not in (label, Verdict.UNSURE)
        ):
            return Lesson(dict.fromkeys(tokens, 1))

        parts = body, header = body_and_header(tokens)
        body_tallies, header_tallies = (list(map(known.get, part, repeat(_UNSEEN))) for part in parts)
        body_sizes, header_sizes = Counter(body_tallies), Counter(header_tallies)
        rare = {tally: size for tally, size in body_sizes.items() if sum(tally) < _RARE}
        common = {tally: size for tally, size in body_sizes.items() if tally not in rare}
        for marks_times, times in _rounds(min(self.settings.repeats, 1) if quiet else self.settings.repeats):
            after = [
                *_all_plus(_without(stamp, rare.items()), label, marks_times),
                *_all_plus(_without(stamp, common.items()), label, times),
                *_all_plus(_without(stamp, header_sizes.items()), label, marks_times),
            ]
            if self._is_clear(self._combine(after, _plus(totals, label, times)), label, totals):
                break
        added = dict.fromkeys(rare, marks_times) | dict.fromkeys(common, times)
        of_body = dict(zip(body, map(added.__getitem__, body_tallies), strict=True))
        return Lesson(of_body | dict.fromkeys(header, marks_times), messages=times)

    def _is_known(self, judgement: Judgement, label: Label, totals: Tally) -> bool:
        """Whether counting the message is needless. Too little ham, or too much spam, sends ham to Spam."""
        if judgement.verdict.value != label.value or (label is Label.HAM and not totals[0]):
            return False
        return (label is Label.SPAM and _spam_abounds(totals)) or self._is_clear(judgement, label, totals)

    def _is_clear(self, judgement: Judgement, label: Label, totals: Tally) -> bool:
        """Ham in Spam costs most, so ham is learned to the wider margin."""
        if label is Label.HAM:
            return -judgement.log_odds >= self.settings.thick_threshold
        return judgement.log_odds >= self.settings.thick_threshold * (0.5 if _spam_abounds(totals) else 0.75)

    def _combine(self, groups: Groups, totals: Tally) -> Judgement:
        logs, settings = self._logs_under(totals), self.settings
        count, log_f, log_complement, exponent = 0, 0.0, 0.0, settings.group_exponent
        for tally, size in groups:
            if pair := logs[tally]:
                used = 1 if size == 1 else round(size**exponent)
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
        self._constants = (
            *(max(totals[0], 1), max(totals[1], 1), *sighting_weights(totals)),
            *(settings.strength, settings.prior, settings.radius),
        )

    def __missing__(self, tally: Tally) -> tuple[float, float] | None:
        # `token_probability` written out, since most of the time of learning is spent here.
        spam, ham = tally
        all_spam, all_ham, spam_weight, ham_weight, strength, prior, radius = self._constants
        seen, in_spam = spam * spam_weight + ham * ham_weight, spam / all_spam
        f = (strength * prior + seen * (in_spam / (in_spam + ham / all_ham))) / (strength + seen)
        # With a tiny strength and a huge count, f can round to 1.
        logs = self[tally] = (
            (math.log(f), math.log(1 - f or math.ulp(0.5))) if abs(f - 0.5) >= radius else None
        )
        return logs


def _spam_abounds(totals: Tally) -> bool:
    return totals[0] > 1.5 * totals[1]


def _stamp(groups: Groups, tokens: int, totals: Tally) -> set[Tally]:
    """The tallies of what may be another filter's tag or banner. The spam that it misses will lack them."""
    if _spam_abounds(totals):
        return set()
    least = max(totals[0] / 2, _STAMP_SIGHTINGS)
    stamped = [(tally, size) for tally, size in groups if tally[0] >= least and not tally[1]]
    unseen = tokens - sum(size for _, size in groups)
    # One more of a campaign has little else that is new.
    is_stamp = _STAMP_TOKENS <= sum(size for _, size in stamped) < unseen
    return {tally for tally, _ in stamped} if is_stamp else set()


def _without(stamp: set[Tally], groups: Groups) -> Groups:
    return [group for group in groups if group[0] not in stamp] if stamp else groups


def _rounds(repeats: int) -> list[tuple[int, int]]:
    """Ever stronger lessons: how often the header and the rare tokens are counted, and how often the rest."""
    marks_alone = [(1 + again, 1) for again in range(repeats + 1)]
    return marks_alone + [(1 + repeats + again, 1 + again) for again in range(1, (repeats + 1) // 2 + 1)]


def _plus(tally: Tally, label: Label, times: int) -> Tally:
    return (tally[0] + times, tally[1]) if label is Label.SPAM else (tally[0], tally[1] + times)


def _all_plus(groups: Groups, label: Label, times: int) -> Groups:
    to_spam, to_ham = _plus(_UNSEEN, label, times)
    return [((spam + to_spam, ham + to_ham), size) for (spam, ham), size in groups]
