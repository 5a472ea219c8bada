"""What can speak against quiet evidence. Pure: from what is known of a message to a named reason."""

from dataclasses import dataclass
from enum import StrEnum

from mailsort.scoring.method import Judgement
from mailsort.senders.profile import Profile
from mailsort.terms import Label, Marks, Source, Verdict

# In log-odds. Mail found in Spam that scores less hammy than this is more often spam than not.
_SURE_HAM = -10


class Contradiction(StrEnum):
    """In the order in which they are tried. The values are stored, and printed as JSON."""

    IMPOSTOR = "impostor"
    JUNK_KEYWORD = "junk-keyword"
    SURE_SPAM = "sure-spam"
    FLAGGED_BY_FILTER = "flagged-by-filter"
    KNOWN_SPAMMER = "known-spammer"
    LIKELY_SPAM = "likely-spam"

    TRUSTED_SENDER = "trusted-sender"
    REGULAR_SENDER = "regular-sender"
    SURE_HAM = "sure-ham"
    NOT_JUNK_KEYWORD = "not-junk-keyword"
    LIKELY_HAM = "likely-ham"


@dataclass(frozen=True, slots=True)
class Circumstances:
    """All that is known of a message, apart from the evidence that is being weighed."""

    sender: Profile
    marks: Marks = Marks.NONE
    flagged: bool = False
    """Another filter has tagged or wrapped it as spam."""
    judgement: Judgement | None = None
    """None while the model's word means little."""
    waited: bool = False
    """It was doubted as likely ham, and the person has left it in Spam since."""


def contradiction(label: Label, source: Source, known: Circumstances) -> Contradiction | None:
    """The first rule that speaks against this quiet label."""
    return _against_ham(known) if label is Label.HAM else _against_spam(source, known)


def _against_ham(known: Circumstances) -> Contradiction | None:
    if known.sender.warnings:
        return Contradiction.IMPOSTOR
    if Marks.JUNK in known.marks:
        return Contradiction.JUNK_KEYWORD
    if known.judgement and known.judgement.verdict is Verdict.SPAM:
        return Contradiction.SURE_SPAM
    if known.sender.known:
        return None
    if known.flagged:
        return Contradiction.FLAGGED_BY_FILTER
    if known.sender.standing.junked:
        return Contradiction.KNOWN_SPAMMER
    if known.judgement and known.judgement.score > 0.5:
        return Contradiction.LIKELY_SPAM
    return None


def _against_spam(source: Source, known: Circumstances) -> Contradiction | None:
    if known.sender.standing.named:
        return Contradiction.TRUSTED_SENDER
    if known.sender.known:
        return Contradiction.REGULAR_SENDER
    as_ham = known.judgement if known.judgement and known.judgement.verdict is Verdict.HAM else None
    if as_ham and as_ham.log_odds <= _SURE_HAM:
        return Contradiction.SURE_HAM
    # Some clients put the keyword on all new mail, so it means nothing on mail that has lain in Spam a while.
    if Marks.NOT_JUNK in known.marks and source is Source.FOUND_IN_SPAM:
        return Contradiction.NOT_JUNK_KEYWORD
    if as_ham and not known.waited:
        return Contradiction.LIKELY_HAM
    return None
