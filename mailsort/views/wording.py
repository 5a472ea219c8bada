"""Verdicts, moves, labels and numbers in plain words."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from mailsort import clock
from mailsort.terms import DAY, Label, Role, Source, Step, Verdict
from mailsort.text import counted

if TYPE_CHECKING:
    from mailsort.services.activity import Activity
    from mailsort.services.waiting import Waiting
    from mailsort.store.messages import KnownMessage
    from mailsort.store.placements import Whereabouts

FOLDER_WORDS = {
    Role.INBOX: "the Inbox",
    Role.UNSURE: "Unsure",
    Role.SPAM: "Spam",
    Role.ORDINARY: "another folder",
    Role.SENT: "Sent",
    Role.IGNORED: "another folder",
}
LABEL_WORDS = {Label.HAM: "good", Label.SPAM: "spam"}
VERDICT_WORDS = {Verdict.HAM: "Good mail", Verdict.UNSURE: "Unsure", Verdict.SPAM: "Spam"}

_SOURCES = {
    Source.DRAGGED: "you moved it",
    Source.MARKED: "you marked it",
    Source.TRAINED: "you gave it to `train`",
    Source.FOUND_IN_SPAM: "it was found in Spam",
    Source.SETTLED: "you left it where it was",
    Source.FILED: "you filed it",
    Source.ANSWERED: "you answered it",
}
_RULES = {
    "dragged-to-spam": "you dragged it to Spam",
    "dragged-out-of-spam": "you dragged it out of Spam",
    "dragged-out-of-unsure": "you dragged it out of Unsure",
    "archived": "you archived it",
    "read-and-left": "you read it and kept it",
    "left-in-spam": "you left it in Spam",
}
_AT_SET_UP = {Label.HAM: "it was among your good mail at set-up", Label.SPAM: "it was in Spam at set-up"}


def verdict_word(verdict: Verdict) -> str:
    return "good" if verdict is Verdict.HAM else verdict.value


def outcome(known: "KnownMessage") -> str:
    """What mailsort did with the message, such as "Moved to Spam"."""
    if move := known.move:
        folder = move.folder or FOLDER_WORDS[move.target]
        if move.purpose == "file":
            return f"Filed in {folder}" if move.made else f"To be filed in {folder}"
        if move.purpose == "cleanup":
            return f"Cleaned up to {folder}" if move.made else f"To be moved to {folder}"
        if move.purpose == "rescue":
            folder = folder.removeprefix("the ")  # or a list would cut it short
            return f"Rescued to {folder}" if move.made else f"To be rescued to {folder}"
        return f"Moved to {folder}" if move.made else f"To be moved to {folder}"
    if known.place is Role.SPAM and (known.source is None or known.source.quiet):
        return "Good, but in Spam" if known.verdict is Verdict.HAM else "Found in Spam"
    if known.verdict:
        return "Judged good" if known.verdict is Verdict.HAM else f"{known.verdict.title()}, not moved"
    return f"Learned as {LABEL_WORDS[known.label]}" if known.label else "Seen, not judged"


def putting_back(known: "KnownMessage") -> str:
    """Says so if the person has reversed the move, or asked for that. Otherwise empty."""
    if not (move := known.move):
        return ""
    if move.undo and move.undo != "done":
        return "To be put back"
    if move.returned and not move.undo and known.route and known.route.step is Step.SCREENER:
        return "You let it in"
    # The provider too may send rescued mail back.
    called_spam = known.label is Label.SPAM and known.source is not None and not known.source.quiet
    by_person = move.purpose != "rescue" or move.undo or called_spam
    return "You put it back" if move.returned and by_person else ""


def latest_outcome(known: "KnownMessage") -> str:
    """For a row of a list, which has room for one thing."""
    return putting_back(known) or outcome(known)


def label_story(known: "KnownMessage", *, with_rule: bool = False) -> str:
    """The label, and how it came about. Empty if there is none."""
    if not known.label:
        return ""
    return f"learned as {LABEL_WORDS[known.label]}, since {label_grounds(known, with_rule=with_rule)}"


def label_grounds(known: "KnownMessage", *, with_rule: bool = False) -> str:
    if not (known.label and (source := known.source)):
        return ""
    how = _AT_SET_UP[known.label] if source is Source.FIRST_RUN else _SOURCES.get(source, source)
    rule = f" ({source.kind}: {known.rule or source})" if with_rule else ""
    return f"{_RULES.get(known.rule or '', how)}{rule}"


def place(where: "Whereabouts") -> str:
    return f"{'the Inbox' if where.place is Role.INBOX else where.folder} ({where.account})"


def moves_made(activity: "Activity") -> str:
    """Such as "12 moved to Spam, 3 to Unsure and 5 filed"."""
    parts = [f"{activity.moved_to_spam:,} moved to Spam", f"{activity.moved_to_unsure:,} to Unsure"]
    parts += [f"{activity.rescued:,} rescued from Spam"] if activity.rescued else []
    parts += [f"{activity.filed:,} filed"] if activity.filed else []
    return listed(parts)


def activity_summary(activity: "Activity") -> str:
    if activity == type(activity)():
        return "no new mail"
    corrected = f"; you reversed {counted(activity.corrected, 'move')}" if activity.corrected else ""
    return f"{counted(activity.judged, 'new message')}, {moves_made(activity)}{corrected}"


def waiting_parts(waiting: "Waiting") -> list[str]:
    """No message is counted twice."""
    both, parts = waiting.asked_good_in_spam, []
    if waiting.questions:
        parts.append(
            counted(waiting.questions, "question") + (f" ({both:,} likely good in Spam)" if both else "")
        )
    if unasked := waiting.good_in_spam - both:
        parts.append(f"{unasked:,} {'more ' * bool(both)}likely good in Spam")
    return parts + [f"{waiting.in_unsure:,} in Unsure"] * bool(waiting.in_unsure)


def for_you(parts: Sequence[str]) -> str:
    return f"For you: {listed(parts)}." if parts else "Nothing needs you."


def listed(parts: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, (", ".join(parts[:-1]), *parts[-1:])))


def duration(seconds: float) -> str:
    for unit, length in (("day", DAY), ("hour", 3600), ("minute", 60)):
        if seconds >= 2 * length:
            return counted(int(seconds // length), unit)
    return counted(int(max(seconds, 0)), "second")


def ago(at: float) -> str:
    seconds = clock.now() - at
    return f"{duration(seconds)} ago" if seconds >= 1 else "just now"


def score_text(score: float) -> str:
    return f"{score:.3f}"


def from_log(log_value: float) -> str:
    """A probability given as its natural log, which may be far too small for a float."""
    if log_value > math.log(0.001):
        return f"{math.exp(log_value):.3f}"
    exponent, fraction = divmod(log_value / math.log(10), 1)
    mantissa, _, carry = f"{10**fraction:.1e}".partition("e")
    return f"{mantissa}e{int(exponent) + int(carry)}"
