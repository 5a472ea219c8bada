"""What the q test does to spam that is forwarded inside ham, and to ordinary mail."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from mailsort.learning.cost import Outcome, sorting
from mailsort.learning.progress import Progress, silent, tracked
from mailsort.mail.headers import split_header, unwrap
from mailsort.mail.parse import parse
from mailsort.routing.replay import Example, filter_on, play, require_both_kinds
from mailsort.scoring.verdict import decide
from mailsort.settings.scoring import Scoring
from mailsort.store.store import Store
from mailsort.terms import Label, Reason, Verdict

_UNSEEN_FROM = 0.8
_CONTENT_FIELD = re.compile(rb"\ncontent-.*(?:\n[ \t].*)*", re.IGNORECASE)
_QUOTED_FIELDS = ("from", "date", "subject", "to")


@dataclass(frozen=True)
class Forwards:
    messages: int
    to_spam: int
    to_inbox: int
    unsure: int
    held_by_q: int
    to_spam_without_q: int


@dataclass(frozen=True)
class Ordinary:
    """The mail that q held, by where it would have gone otherwise."""

    messages: int
    held_by_q: int
    ham_kept_from_spam: int
    spam_kept_from_inbox: int
    rightly_sorted_without_q: int
    cost: float
    cost_without_q: float


@dataclass(frozen=True)
class ForwardsResult:
    forwards: Forwards
    ordinary: Ordinary


def run(mail: Sequence[Example], scoring: Scoring, progress: Progress = silent) -> ForwardsResult:
    """Replay four fifths, judge forwards made from the last fifth, and then replay that too."""
    start = int(len(mail) * _UNSEEN_FROM)
    seen, unseen = mail[:start], mail[start:]
    require_both_kinds(unseen, 1, "the last fifth")
    ham, spam = ([raw for label, raw in unseen if label is kind] for kind in (Label.HAM, Label.SPAM))
    with Store.scratch() as store, filter_on(store, scoring) as filter:
        by_the_words = partial(play, filter, words_only=True)
        ordinary = [outcome for _, outcome in by_the_words(tracked(seen, "Learning", progress))]
        pairs = zip(ham, spam, strict=False)
        forwards = [Outcome(Label.HAM, filter.judge.score(parse(forward(*pair)))) for pair in pairs]
        ordinary += [outcome for _, outcome in by_the_words(tracked(unseen, "Replaying", progress))]
    return ForwardsResult(_forwards(forwards, scoring), _ordinary(ordinary, scoring))


def forward(ham: bytes, spam: bytes) -> bytes:
    """The ham's header and text, followed by the spam as a mail client quotes it."""
    header, _ = split_header(unwrap(ham))
    quoted = parse(spam)
    lines = [parse(ham).text, "", "---------- Forwarded message ----------"]
    lines += [f"{name}: {value}" for name, value in quoted.headers if name.lower() in _QUOTED_FIELDS]
    lines += ["", quoted.text, *(link.url for link in quoted.links if link.url not in quoted.text)]
    kept = _CONTENT_FIELD.sub(b"", b"\n" + header).strip()
    content = b"Content-Type: text/plain; charset=utf-8\nContent-Transfer-Encoding: 8bit\n\n"
    return (kept + b"\n" + content).lstrip() + "\n".join(lines).encode(errors="replace")


def _forwards(outcomes: list[Outcome], scoring: Scoring) -> Forwards:
    sent = Counter(judgement.verdict for _, judgement in outcomes)
    return Forwards(
        messages=len(outcomes),
        to_spam=sent[Verdict.SPAM],
        to_inbox=sent[Verdict.HAM],
        unsure=sent[Verdict.UNSURE],
        held_by_q=len(_held(outcomes)),
        to_spam_without_q=sorting(_without_q(outcomes, scoring)).ham_to_spam,
    )


def _ordinary(outcomes: list[Outcome], scoring: Scoring) -> Ordinary:
    held = _held(outcomes)
    released = sorting(_without_q(held, scoring))
    return Ordinary(
        messages=len(outcomes),
        held_by_q=len(held),
        ham_kept_from_spam=released.ham_to_spam,
        spam_kept_from_inbox=released.spam_to_inbox,
        rightly_sorted_without_q=len(held) - released.ham_to_spam - released.spam_to_inbox - released.unsure,
        cost=sorting(outcomes).cost,
        cost_without_q=sorting(_without_q(outcomes, scoring)).cost,
    )


def _held(outcomes: list[Outcome]) -> list[Outcome]:
    return [outcome for outcome in outcomes if outcome.judgement.reason is Reason.BOTH_BELOW_Q]


def _without_q(outcomes: list[Outcome], scoring: Scoring) -> list[Outcome]:
    """The same scores, with the verdicts that they get when the test is off."""
    off = replace(scoring, q=0)
    return [Outcome(truth, decide(j.log_h or 0, j.log_s or 0, off)) for truth, j in outcomes]
