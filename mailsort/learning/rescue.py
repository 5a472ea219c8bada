"""Whether there is enough evidence to take a message out of Spam against another filter's verdict.

The provider knows things that mailsort does not, so each rule here asks for more than plain sorting does.
"""

from dataclasses import dataclass

from mailsort.learning.filter import Filter
from mailsort.learning.senders import SenderRules
from mailsort.mail.identity import identify
from mailsort.mail.message import Message
from mailsort.scoring.method import Explanation, Judgement
from mailsort.store.label_history import LabelHistory
from mailsort.store.rescue import good_senders_named, latest_ham_log_odds
from mailsort.terms import Marks, Reason, Role, Verdict

# In log-odds of spam. Plain sorting calls a message ham from about -2.
_LIKELY, _SURE, _SURE_OF_A_STRANGER = -3.0, -5.0, -8.0
# The share of its clues that may speak for spam. Spam that came by a good list has many of each kind.
_FEW_SPAM_CLUES, _MANY_SPAM_CLUES = 1 / 3, 0.5
_FEWEST_LABELS = 5
# Where good mail is all of one kind, any fluent text leans to ham. So a stranger's mail must also get
# this far towards the median score of the latest good mail.
_OF_THE_USUAL, _LATEST, _ENOUGH_ANYWHERE = 0.25, 100, -25.0


@dataclass(frozen=True, slots=True)
class _Grounds:
    log_odds: float
    """The less favourable of the verdict's and that of the person's own counts alone."""
    usual_log_odds: float
    spam_clues: float
    known_sender: bool
    knows_spam: bool
    """Counts that hold hardly any spam call everything ham."""
    suspect: bool


def rescue_to(
    filter: Filter, message: Message, explanation: Explanation, account: str, marks: Marks
) -> Role | None:
    """The Inbox for sure ham, Unsure for likely ham, and None for mail that is to stay in Spam."""
    judgement = explanation.judgement
    if not _leans_to_ham(judgement) or barred(filter.senders, message, account):
        return None
    if judgement.reason is Reason.ALLOW_LIST:  # the person's own word, but From is easily forged
        return Role.INBOX if judgement.log_odds < 0 else Role.UNSURE
    fewest = max(filter.settings.learning.min_labels, _FEWEST_LABELS)
    spam, ham = filter.store.ledger.sizes()
    own = filter.judge.without_starter().score(message, account)
    # Until some spam is labelled the own counts give no verdict, though they can say that mail is familiar.
    if ham < fewest or not (_leans_to_ham(own) or own.reason is Reason.NO_EVIDENCE):
        return None
    used = [clue.probability > 0.5 for clue in explanation.clues if clue.used]
    usual = latest_ham_log_odds(filter.store.sql, account, _LATEST)
    destination = _destination(
        _Grounds(
            log_odds=max(own.log_odds, judgement.log_odds),
            usual_log_odds=sorted(usual)[len(usual) // 2] if len(usual) >= _FEWEST_LABELS else 0.0,
            spam_clues=sum(used) / max(len(used), 1),
            known_sender=filter.senders.trusts(message, account) or _has_good_record(filter, message),
            knows_spam=spam >= fewest,
            suspect=Marks.JUNK in marks or message.mixed_scripts or _borrows_a_name(filter, message),
        )
    )
    return destination if judgement.verdict is Verdict.HAM else destination and Role.UNSURE


def barred(senders: SenderRules, message: Message, account: str) -> bool:
    """Whether no score could bring it out. The header is enough."""
    return senders.blocked(message) or senders.fails_checks(message, account)


def _leans_to_ham(judgement: Judgement) -> bool:
    """Long mail often shows strong signs of both kinds, and may still be likely ham."""
    return judgement.verdict is Verdict.HAM or judgement.reason is Reason.BOTH_BELOW_Q


def _destination(grounds: _Grounds) -> Role | None:
    if grounds.log_odds > _LIKELY:
        return None
    if grounds.known_sender:
        return Role.INBOX if grounds.log_odds <= _SURE else Role.UNSURE
    if grounds.log_odds > max(_OF_THE_USUAL * grounds.usual_log_odds, _ENOUGH_ANYWHERE):
        return None
    if grounds.spam_clues > (_MANY_SPAM_CLUES if grounds.knows_spam else _FEW_SPAM_CLUES):
        return None
    clean = grounds.spam_clues <= _FEW_SPAM_CLUES and grounds.knows_spam and not grounds.suspect
    return Role.INBOX if clean and grounds.log_odds <= _SURE_OF_A_STRANGER else Role.UNSURE


def _has_good_record(filter: Filter, message: Message) -> bool:
    id = filter.store.messages.find(identify(message.raw))
    record = LabelHistory(filter.store.sql).sender_record(id or 0)
    return record.ham > 2 * record.spam and not record.stated_spam


def _borrows_a_name(filter: Filter, message: Message) -> bool:
    """Whether good mail has come under the name in its From, but never from its domain."""
    name, bracket, _ = message.sender.partition("<")
    addresses = good_senders_named(filter.store.sql, name.strip(' "')) if bracket else []
    domains = {address.rpartition("@")[2] for address in addresses}
    return bool(domains) and message.sender_address.rpartition("@")[2] not in domains
