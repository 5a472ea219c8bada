"""What can speak against quiet evidence. Pure: from what is known of a message to a named reason."""

from dataclasses import dataclass, field
from enum import StrEnum

from mailsort.scoring.method import Judgement
from mailsort.store.label_history import SenderRecord
from mailsort.terms import Label, Marks, Source, Verdict

REGULAR = 3
"""A sender with this much good mail, and no spam, is a regular."""
# In log-odds. Mail found in Spam that scores less hammy than this is more often spam than not.
_SURE_HAM = -10


class Contradiction(StrEnum):
    """In the order in which they are tried. The values are stored, and printed as JSON."""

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
class Signs:
    """All that is known of a message, apart from the evidence that is being weighed."""

    marks: Marks = Marks.NONE
    flagged: bool = False
    """Another filter has tagged or wrapped it as spam."""
    trusted: bool = False
    """The person has written to its sender, or allowed them."""
    record: SenderRecord = field(default_factory=SenderRecord)
    judgement: Judgement | None = None
    """None while the model's word means little."""
    arrived_as_spam: bool = False
    """Its verdict was spam when it came, whatever it is today."""
    waited: bool = False
    """It was doubted as likely ham, and the person has left it in Spam since."""

    @property
    def regular(self) -> bool:
        return self.record.ham >= REGULAR and not self.record.spam


def contradiction(label: Label, source: Source, signs: Signs) -> Contradiction | None:
    """The first rule that speaks against this quiet label."""
    return _against_ham(signs) if label is Label.HAM else _against_spam(source, signs)


def _against_ham(signs: Signs) -> Contradiction | None:
    if Marks.JUNK in signs.marks:
        return Contradiction.JUNK_KEYWORD
    if signs.judgement and signs.judgement.verdict is Verdict.SPAM:
        return Contradiction.SURE_SPAM
    if signs.trusted or signs.regular:
        return None
    # One false lesson must not clear the way for the next. The sender's good mail may, though.
    if signs.arrived_as_spam and not signs.record.ham:
        return Contradiction.SURE_SPAM
    if signs.flagged:
        return Contradiction.FLAGGED_BY_FILTER
    if signs.record.stated_spam and not signs.record.ham:
        return Contradiction.KNOWN_SPAMMER
    if signs.judgement and signs.judgement.score > 0.5:
        return Contradiction.LIKELY_SPAM
    return None


def _against_spam(source: Source, signs: Signs) -> Contradiction | None:
    if signs.trusted:
        return Contradiction.TRUSTED_SENDER
    if signs.regular:
        return Contradiction.REGULAR_SENDER
    as_ham = signs.judgement if signs.judgement and signs.judgement.verdict is Verdict.HAM else None
    if as_ham and as_ham.log_odds <= _SURE_HAM:
        return Contradiction.SURE_HAM
    # Some clients put the keyword on all new mail, so it means nothing on mail that has lain in Spam a while.
    if Marks.NOT_JUNK in signs.marks and source is Source.FOUND_IN_SPAM:
        return Contradiction.NOT_JUNK_KEYWORD
    if as_ham and not signs.waited:
        return Contradiction.LIKELY_HAM
    return None
