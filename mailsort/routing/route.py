"""Where a message goes, and why: every reason for which mailsort moves mail that it was not told to move.

It is pure. Three answers come in, each found apart: what the words say, who wrote it, and what kind of mail
it is. In each table the steps are tried in order, and the first that gives a place decides.

The planner has already said whether the message may be moved at all. The only other moves are those that the
person asks for: a correction in the TUI, an undo and a clean-up.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

from mailsort.routing.rules import MatchedRule
from mailsort.scoring.method import Judgement
from mailsort.senders.profile import Answer, Profile, Standing
from mailsort.terms import Checks, Kind, Place, Reason, Role, Route, Screening, Step, Verdict

INBOX, UNSURE, SPAM = Place(Role.INBOX), Place(Role.UNSURE), Place(Role.SPAM)


@dataclass(frozen=True, slots=True)
class InSpam:
    """What rescue needs to know of a message that another filter has put in Spam."""

    log_odds: float | None
    """The less favourable of the verdict's and the person's own counts'. None if those know too little."""
    usual_log_odds: float
    """The median of the latest good mail."""
    marked_junk: bool
    """By another program, with a keyword such as $Phishing."""


@dataclass(frozen=True, slots=True)
class Facts:
    words: Judgement
    sender: Profile
    kind: Kind
    links_lead_home: bool = False
    stranger_cutoff: float | None = None
    """The log-odds that this person's good mail from strangers stays below."""
    language_alone: bool = False
    """Whether the words say spam only because their language is new to the person's good mail."""
    flood: bool = False
    """Whether a flood of sign-ups is under way."""
    confirms_sign_up: bool = False
    still_learning: bool = False
    """Whether a first run or a rebuild is under way."""
    in_inbox: bool = True
    """Mail that came to another folder is only kept or junked."""
    rule: MatchedRule | None = None
    """The first of the person's rules that matches. Where mail is `dragged`, categories are passed over."""
    named_in_rule: bool = False
    """Whether a rule keeps or files any of this sender's mail."""
    lay_in_inbox: bool = False
    """Whether the Inbox held this sender's mail before mailsort came, read or not."""
    dragged: bool = False
    """Whether a drag has said where this sender's mail of this kind goes, be it only back to the Inbox."""
    screening: Screening | None = None
    """None while the screener is off, unless it has had an answer about this sender."""
    dragged_to: str | None = None
    """The folder to which the person dragged this sender's mail of this kind."""
    filing: str | None = None
    """The folder that filing is sure of."""
    in_spam: InSpam | None = None


Steps = tuple[tuple[Step, Callable[[Facts], Place | None]], ...]


def route(facts: Facts) -> Route:
    sorted = sort(facts)
    if facts.in_spam:
        return _rescue(facts, facts.in_spam, sorted)
    # Mail that fails its checks is never filed. Nor is any during a flood, which may be hiding a real alert.
    good = sorted.to == INBOX and facts.in_inbox
    if good and facts.sender.checks is not Checks.FAILED and not facts.flood:
        # Where the words have nothing to go on, only what the person has spelled out is followed.
        return _first(_RULES_ALONE if sorted.step is Step.NOTHING_KNOWN else PLACING, facts) or sorted
    return sorted


def sort(facts: Facts) -> Route:
    """To the Inbox, Unsure or Spam."""
    sorted = _first(SORTING, facts) or Route(Step.WORDS, _by_the_words(facts))
    good = sorted.to == INBOX or sorted.step is Step.STRANGER_CUTOFF
    return Route(Step.SCREENER, UNSURE) if good and is_screened(facts) else sorted


def _first(steps: Steps, facts: Facts) -> Route | None:
    return next((Route(step, to) for step, place_of in steps if (to := place_of(facts))), None)


# Good mail, unsure or spam?


def _blocked(facts: Facts) -> Place | None:
    if facts.sender.standing is not Standing.BLOCKED:
        return None
    return UNSURE if facts.sender.set_aside is Standing.CORRESPONDENT else SPAM


def _warning(facts: Facts) -> Place | None:
    if not facts.sender.warnings:
        return None
    return SPAM if facts.words.verdict is Verdict.SPAM or facts.sender.standing.junked else UNSURE


def _junked_by_rule(facts: Facts) -> Place | None:
    return SPAM if facts.rule and facts.rule.place == SPAM else None


def _allowed(facts: Facts) -> Place | None:
    return INBOX if facts.sender.standing is Standing.ALLOWED else None


def _named_in_rule(facts: Facts) -> Place | None:
    """A rule for a sender's mail says that it is wanted. But a person's account may have been stolen."""
    sender = facts.sender
    if not (facts.named_in_rule and sender.checks is Checks.VOUCHED):
        return None
    if sender.many_authors or facts.kind is Kind.LIST:
        return None
    return UNSURE if facts.kind is Kind.PERSONAL and facts.words.verdict is Verdict.SPAM else INBOX


def _flood(facts: Facts) -> Place | None:
    return UNSURE if facts.flood and facts.confirms_sign_up and not facts.sender.known else None


def _kept_out(facts: Facts) -> Place | None:
    """Keeping their mail, or writing to them, ends it."""
    wanted = facts.sender.known or facts.sender.answers
    return SPAM if facts.screening is Screening.KEPT_OUT and not wanted else None


def _bounce(facts: Facts) -> Place | None:
    """Its words are the same as those of backscatter, so they are not asked."""
    return INBOX if facts.sender.answers is Answer.BOUNCE else None


def _nothing_known(facts: Facts) -> Place | None:
    """The starter knows few languages, and would otherwise move all mail in the others."""
    blank = facts.words.by_starter and facts.words.reason is Reason.NO_EVIDENCE
    return INBOX if blank and not facts.sender.standing.junked else None


def _reply(facts: Facts) -> Place | None:
    return _unsure_at_worst(facts) if facts.sender.answers is Answer.REPLY else None


def _regular_sender(facts: Facts) -> Place | None:
    """A shop's offers read much like spam, and mail that is never opened teaches the words nothing.

    So once the person has given such mail a place, only a verdict of spam holds back a familiar sender's.
    """
    sender, rule = facts.sender, facts.rule
    placed = facts.dragged or (rule and rule.place and (sender.known or facts.lay_in_inbox))
    by_machine = facts.kind not in (Kind.PERSONAL, Kind.LIST) and not sender.many_authors
    if not (placed and by_machine and sender.checks is Checks.VOUCHED) or sender.standing.junked:
        return None
    return UNSURE if facts.words.verdict is Verdict.SPAM else INBOX


def _known_sender(facts: Facts) -> Place | None:
    return _unsure_at_worst(facts) if facts.sender.known else None


def _still_learning(facts: Facts) -> Place | None:
    """The mail that has yet to be learned may speak for these words, or for this sender."""
    looks_like_spam = facts.words.verdict is Verdict.SPAM or facts.sender.standing.junked
    return UNSURE if facts.still_learning and looks_like_spam else None


def _junked_sender(facts: Facts) -> Place | None:
    return SPAM if facts.sender.standing.junked else None


def _contact_form(facts: Facts) -> Place | None:
    """Its mail shares the form's own words, which say nothing of the next author."""
    sender = facts.sender
    is_form = sender.many_authors and facts.kind not in (Kind.LIST, Kind.NOTIFICATION)
    return _unsure_at_worst(facts) if is_form and sender.seen_before else None


def _code_or_receipt(facts: Facts) -> Place | None:
    """Phishing has to lead somewhere else than the domain that vouches for it."""
    sender = facts.sender
    expected = facts.kind in (Kind.ACCOUNT, Kind.RECEIPT) and facts.links_lead_home
    if not (expected and sender.checks is Checks.VOUCHED):
        return None
    if sender.open_domain:  # it vouches for anyone who signs up
        return _unsure_at_worst(facts)
    return UNSURE if facts.words.verdict is Verdict.SPAM else INBOX


def _let_in(facts: Facts) -> Place | None:
    """Letting a list in vouches for none of those who post to it."""
    let_in = facts.screening is Screening.LET_IN and facts.kind is not Kind.LIST
    return _unsure_at_worst(facts) if let_in and facts.sender.checks is not Checks.FAILED else None


def _stranger_cutoff(facts: Facts) -> Place | None:
    cutoff, words = facts.stranger_cutoff, facts.words
    if words.verdict is Verdict.HAM:
        return UNSURE if cutoff is not None and words.log_odds > cutoff else None
    return INBOX if _passes_as_a_stranger(facts) else None


def _passes_as_a_stranger(facts: Facts) -> bool:
    """While the starter judges, it may doubt most of this person's good mail."""
    cutoff, words = facts.stranger_cutoff, facts.words
    return words.reason is Reason.BETWEEN_CUTOFFS and cutoff is not None and words.log_odds <= cutoff


def _language_alone(facts: Facts) -> Place | None:
    return UNSURE if facts.language_alone else None


def _by_the_words(facts: Facts) -> Place:
    return {Verdict.HAM: INBOX, Verdict.UNSURE: UNSURE, Verdict.SPAM: SPAM}[facts.words.verdict]


def _unsure_at_worst(facts: Facts) -> Place:
    return INBOX if facts.words.verdict is Verdict.HAM or _passes_as_a_stranger(facts) else UNSURE


SORTING: Steps = (
    (Step.BLOCKED, _blocked),
    (Step.WARNING, _warning),
    (Step.RULE, _junked_by_rule),
    (Step.ALLOWED, _allowed),
    (Step.NAMED_IN_RULE, _named_in_rule),
    (Step.FLOOD, _flood),
    (Step.KEPT_OUT, _kept_out),
    (Step.BOUNCE, _bounce),
    (Step.NOTHING_KNOWN, _nothing_known),
    (Step.REPLY, _reply),
    (Step.REGULAR_SENDER, _regular_sender),
    (Step.KNOWN_SENDER, _known_sender),
    (Step.STILL_LEARNING, _still_learning),
    (Step.JUNKED_SENDER, _junked_sender),
    (Step.CONTACT_FORM, _contact_form),
    (Step.CODE_OR_RECEIPT, _code_or_receipt),
    (Step.LET_IN, _let_in),
    (Step.STRANGER_CUTOFF, _stranger_cutoff),
    (Step.LANGUAGE_ALONE, _language_alone),
)


def is_screened(facts: Facts) -> bool:
    """Whether even good mail has to wait. Mail that fails its checks may be anyone's, so it has no pass."""
    sender = facts.sender
    if facts.screening is None or not facts.in_inbox:
        return False
    if sender.checks is Checks.FAILED and facts.kind is not Kind.LIST:  # a list breaks signatures
        return not (sender.known or sender.answers)
    expected = facts.kind in (Kind.ACCOUNT, Kind.RECEIPT) or sender.answers
    named = facts.named_in_rule or (facts.rule and facts.rule.rule.list_id)
    familiar = named or sender.known or sender.standing is Standing.OWN
    return facts.screening is Screening.NEW and not (expected or familiar)


# Where does good mail belong?


def _rule(facts: Facts) -> Place | None:
    return (facts.rule.place or INBOX) if facts.rule else None


def _drag(facts: Facts) -> Place | None:
    return Place(Role.ORDINARY, facts.dragged_to) if facts.dragged_to else None


def _filing(facts: Facts) -> Place | None:
    return Place(Role.ORDINARY, facts.filing) if facts.filing else None


_RULES_ALONE: Steps = ((Step.RULE, _rule),)
PLACING: Steps = (*_RULES_ALONE, (Step.DRAG, _drag), (Step.FILING, _filing))


# Should it come out of Spam? The provider knows things that mailsort does not, so the bar is higher.

# In log-odds of spam. Sorting calls a message ham from about -2.
_LIKELY, _SURE_OF_A_STRANGER = -3.0, -8.0
# Where good mail is all of one kind, any fluent text leans to ham. So a stranger's mail must also get
# this far towards the usual score of good mail.
_OF_THE_USUAL = 0.25

_STAYS = Route(Step.NOT_RESCUED, SPAM)
_IS_SURE, _IS_LIKELY = Route(Step.RESCUE_SURE, INBOX), Route(Step.RESCUE_LIKELY, UNSURE)


def bars_rescue(sender: Profile) -> bool:
    """Whether no score could bring the sender's mail out of Spam."""
    unwanted = sender.standing is Standing.BLOCKED or sender.standing.junked
    return unwanted or bool(sender.warnings) or sender.checks is Checks.FAILED


def _rescue(facts: Facts, found: InSpam, sorted: Route) -> Route:
    words = facts.words
    if bars_rescue(facts.sender) or sorted.step in (Step.FLOOD, Step.RULE, Step.KEPT_OUT):
        return _STAYS
    if found.marked_junk and facts.sender.standing is Standing.OWN:
        return _STAYS  # the person's own name and address are in all their good mail, so it scores well
    if sorted.step in (Step.ALLOWED, Step.NAMED_IN_RULE):
        return _IS_SURE if words.log_odds < 0 else _IS_LIKELY
    known = facts.sender.known or facts.sender.answers
    bar = _LIKELY if known else min(_LIKELY, _OF_THE_USUAL * found.usual_log_odds)
    if found.log_odds is None or found.log_odds > bar:
        return _STAYS
    sure = known or (found.log_odds <= _SURE_OF_A_STRANGER and not found.marked_junk)
    return _IS_SURE if sure and sorted.to == INBOX else _IS_LIKELY


def would_file(facts: Facts) -> bool:
    """Whether a drag or filing could decide. Asking is costly, and goes on filing's record."""
    return route(replace(facts, dragged_to="any folder")).step is Step.DRAG
