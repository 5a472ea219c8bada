"""What can speak against quiet evidence. Pure: from what is known of a message to a named reason."""

from dataclasses import dataclass, field
from enum import StrEnum

from mailsort.scoring.method import Judgement
from mailsort.store.label_history import SenderRecord
from mailsort.terms import Label, Marks, Reason, Source, Verdict

REGULAR = 3
"""A sender with this much good mail, and no spam, is a regular."""


class Contradiction(StrEnum):
    """In the order in which they are tried. The values are stored, and printed as JSON."""

    JUNK_KEYWORD = "junk-keyword"
    SURE_SPAM = "sure-spam"
    FLAGGED_BY_FILTER = "flagged-by-filter"
    KNOWN_SPAMMER = "known-spammer"

    TRUSTED_SENDER = "trusted-sender"
    REGULAR_SENDER = "regular-sender"
    SURE_HAM = "sure-ham"
    NOT_JUNK_KEYWORD = "not-junk-keyword"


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

    @property
    def regular(self) -> bool:
        return self.record.ham >= REGULAR and not self.record.spam

    @property
    def verdict(self) -> Verdict | None:
        if self.judgement is None or self.judgement.reason is Reason.NO_EVIDENCE:
            return None
        return self.judgement.verdict


def contradiction(label: Label, source: Source, signs: Signs) -> Contradiction | None:
    """The first rule that speaks against this quiet label."""
    return _against_ham(signs) if label is Label.HAM else _against_spam(source, signs)


def _against_ham(signs: Signs) -> Contradiction | None:
    if Marks.JUNK in signs.marks:
        return Contradiction.JUNK_KEYWORD
    if signs.verdict is Verdict.SPAM:
        return Contradiction.SURE_SPAM
    if signs.trusted or signs.regular:
        return None
    if signs.flagged:
        return Contradiction.FLAGGED_BY_FILTER
    if signs.record.stated_spam and not signs.record.ham:
        return Contradiction.KNOWN_SPAMMER
    return None


def _against_spam(source: Source, signs: Signs) -> Contradiction | None:
    if signs.trusted:
        return Contradiction.TRUSTED_SENDER
    if signs.regular:
        return Contradiction.REGULAR_SENDER
    if signs.verdict is Verdict.HAM:
        return Contradiction.SURE_HAM
    # Some clients put the keyword on all new mail. Sorting overruled it, and the person let that stand.
    if Marks.NOT_JUNK in signs.marks and source is not Source.SETTLED:
        return Contradiction.NOT_JUNK_KEYWORD
    return None
