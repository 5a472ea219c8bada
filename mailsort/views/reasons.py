"""Why a message got its verdict: in plain words, and by the rule of the arithmetic."""

from collections.abc import Sequence

from mailsort.filing.filer import FilingDecision
from mailsort.routing.decision import Decision
from mailsort.services.grounds import Aspect, AspectSignal, ClueSummary, SeenIn
from mailsort.terms import Reason, Step, Verdict
from mailsort.views.filing import why_filed
from mailsort.views.routes import route_reason

RULES = {
    Reason.HAM_CUTOFF: "signs of ham prevail, and the score is within the ham cutoff",
    Reason.SPAM_CUTOFF: "signs of spam prevail, and the score reaches the spam cutoff",
    Reason.BETWEEN_CUTOFFS: "weak or mixed signs leave the score between the cutoffs",
    Reason.BOTH_BELOW_Q: "strong signs of both ham and spam; H and S are both below q",
    Reason.NO_EVIDENCE: "none of its tokens is a sign of ham or of spam",
    Reason.CORRESPONDENT: "the score says spam, but the sender is a correspondent",
    Reason.ALLOW_LIST: "the sender is on the allow list, whatever the score",
    Reason.BLOCK_LIST: "the sender is on the block list, whatever the score",
}

_ASPECTS = {
    Aspect.WORDS: "words",
    Aspect.SENDER: "sender details",
    Aspect.LINKS: "links",
    Aspect.HIDDEN: "hidden text",
    Aspect.FILES: "attachments",
    Aspect.ROUTE: "delivery details",
    Aspect.FORM: "a layout",
}


def why_it_happened(decision: Decision, grounds: ClueSummary, filing: FilingDecision | None) -> str:
    """What follows the outcome, as in "Moved to Spam: "."""
    if decision.route.step in (Step.DRAG, Step.FILING) and filing:
        return why_filed(filing.choice)
    reason = why(grounds)
    if grounds.by_starter and "other people's" not in reason and (grounds.spammy or grounds.hammy):
        reason += ", going partly by other people's mail"
    return route_reason(decision, reason)


def why(grounds: ClueSummary) -> str:
    """The reason for the words' verdict. It names only what the clues bear out."""
    spammy, hammy = grounds.spammy, grounds.hammy
    if grounds.reason is Reason.NO_EVIDENCE or not (spammy or hammy):
        if grounds.untaught:
            return "nothing tells good mail from spam until some of each has been learned"
        return "nothing in it has been seen often enough to tell"
    if grounds.verdict is Verdict.UNSURE:
        if spammy and hammy and spammy[0].aspect is hammy[0].aspect:
            return f"signs of both spam and good mail in its {_ASPECTS[spammy[0].aspect].removeprefix('a ')}"
        if spammy and hammy:
            return f"it has both {_phrase(spammy[:1], 'spam')} and {_phrase(hammy[:1], 'good mail')}"
        return (
            f"too little to go on, just {_phrase((spammy or hammy)[:1], 'spam' if spammy else 'good mail')}"
        )
    if grounds.verdict is Verdict.HAM:
        return _prevailing(hammy, "good mail", spammy, "spam")
    signs = _prevailing(spammy, "spam", hammy, "good mail")
    return f"a new sender, and {signs}" if grounds.new_sender else signs


def _prevailing(
    signs: Sequence[AspectSignal], kind: str, others: Sequence[AspectSignal], other_kind: str
) -> str:
    """The clues of the other side are listed under it too, so it owns up to them."""
    if not signs:
        return f"too few signs of {other_kind}"
    return _phrase(signs[:2], kind) + (f", despite signs of {other_kind}" if others else "")


def _phrase(signs: Sequence[AspectSignal], kind: str) -> str:
    """Of one sign or two."""
    if len(signs) == 2 and signs[0].seen_in is not signs[1].seen_in:
        signs = signs[:1]
    things = " and ".join(
        words for aspect, words in _ASPECTS.items() if any(sign.aspect is aspect for sign in signs)
    )
    return {
        SeenIn.ONE_SIDE: f"{things} that you have seen only in {kind}",
        SeenIn.BOTH_SIDES: f"{things} more usual in your {kind}",
        SeenIn.NOWHERE: f"{things} unusual in your good mail",
        SeenIn.STARTER: f"{things} usual in other people's {kind}",
    }[signs[0].seen_in]
