"""Whether there is enough evidence to take a message out of Spam against another filter's verdict."""

from mailsort.learning.filter import Filter
from mailsort.mail.message import Message
from mailsort.scoring.method import Explanation
from mailsort.terms import Marks, Reason, Role, Verdict

SURE, LIKELY = 0.01, 0.25


def rescue_to(
    filter: Filter, message: Message, explanation: Explanation, account: str, marks: Marks
) -> Role | None:
    """The Inbox for sure ham, Unsure for likely ham, and None for mail that is to stay in Spam."""
    senders, judgement = filter.senders, explanation.judgement
    if (
        judgement.verdict is Verdict.SPAM
        or senders.blocked(message)
        or senders.fails_checks(message, account)
    ):
        return None
    if min(filter.store.ledger.sizes()) < filter.settings.learning.min_labels:
        return None
    own = filter.judge.without_starter().score(message, account)
    if own.verdict is not Verdict.HAM or own.reason is Reason.NO_EVIDENCE:
        return None
    return Role.INBOX if max(own.score, judgement.score) <= SURE else Role.UNSURE
