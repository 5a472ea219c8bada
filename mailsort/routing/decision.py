"""One message's three answers and its route, as they are stored and shown."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from mailsort.mail.kind import KindFinding, KindReason
from mailsort.routing.route import Facts, is_screened, route, sort
from mailsort.routing.rules import NumberedRule
from mailsort.scoring.method import Explanation, Judgement
from mailsort.senders.profile import Answer, Profile, SenderWarning, Standing, WarningKind
from mailsort.settings.rules import Rule
from mailsort.store.decisions import Routed
from mailsort.store.store import Store
from mailsort.terms import Checks, Kind, Reason, Role, Route, Screening, Step, Verdict

_VERDICTS = {Role.SPAM: Verdict.SPAM, Role.UNSURE: Verdict.UNSURE}
_WAITING = (Step.SCREENER, Step.WORDS, Step.LANGUAGE_ALONE)
_REASONS = {
    Step.BLOCKED: Reason.BLOCK_LIST,
    Step.WARNING: Reason.WARNING,
    Step.ALLOWED: Reason.ALLOW_LIST,
    Step.RULE: Reason.RULE,
    Step.NAMED_IN_RULE: Reason.RULE,
    Step.FLOOD: Reason.FLOOD,
    Step.KEPT_OUT: Reason.SCREENER,
    Step.LET_IN: Reason.KNOWN_SENDER,
    Step.SCREENER: Reason.SCREENER,
    Step.BOUNCE: Reason.CORRESPONDENT,
    Step.REPLY: Reason.CORRESPONDENT,
    Step.REGULAR_SENDER: Reason.KNOWN_SENDER,
    Step.KNOWN_SENDER: Reason.KNOWN_SENDER,
    Step.STILL_LEARNING: Reason.STILL_LEARNING,
    Step.JUNKED_SENDER: Reason.JUNKED_SENDER,
    Step.CONTACT_FORM: Reason.KNOWN_SENDER,
    Step.CODE_OR_RECEIPT: Reason.CODE_OR_RECEIPT,
    Step.STRANGER_CUTOFF: Reason.STRANGER_CUTOFF,
    Step.LANGUAGE_ALONE: Reason.LANGUAGE_ALONE,
}


@dataclass(frozen=True, slots=True)
class Decision:
    words: Judgement
    """The chi-square verdict, which nothing overwrites."""
    sender: Profile | None
    """None, like `kind`, in a decision that release 1.0 or 1.1 made."""
    kind: KindFinding | None
    route: Route
    treated: Judgement
    """The words' score, with the verdict and reason by which the message was really treated."""
    rule: NumberedRule | None = None
    """The person's rule that matched, as it then was. The route says whether it decided."""
    waits_for_answer: bool = False
    """Whether it goes to Unsure as a new sender's mail, by the screener or by its words. It is not stored."""
    is_sign_up: bool = False
    """Whether it counts towards a flood. It is not stored."""

    @classmethod
    def of(cls, facts: Facts, kind: KindFinding) -> "Decision":
        rule = NumberedRule(facts.rule.number, facts.rule.rule) if facts.rule else None
        chosen = route(facts)
        # A burst of phishing asks for confirmations too, and is no flood.
        honest = facts.words.verdict is not Verdict.SPAM or chosen.step in (Step.CODE_OR_RECEIPT, Step.FLOOD)
        is_sign_up = facts.confirms_sign_up and honest
        # An answer about mail that only claims to be a welcome sender's must not count for that sender.
        is_new = facts.screening is Screening.NEW and is_screened(facts)
        waits = is_new and chosen.step in _WAITING and chosen.to.role is Role.UNSURE
        return cls(facts.words, facts.sender, kind, chosen, _treated(facts), rule, waits, is_sign_up)

    @property
    def warnings(self) -> tuple[SenderWarning, ...]:
        return self.sender.warnings if self.sender else ()


def _treated(facts: Facts) -> Judgement:
    words, (step, to) = facts.words, sort(facts)
    verdict = _VERDICTS.get(to.role, Verdict.HAM)
    listed = step in (Step.BLOCKED, Step.ALLOWED)
    if step not in _REASONS or (verdict is words.verdict and not listed):
        return words
    written_to = Standing.CORRESPONDENT in (facts.sender.standing, facts.sender.set_aside)
    spared = written_to and step in (Step.BLOCKED, Step.KNOWN_SENDER)
    reason = Reason.CORRESPONDENT if spared else _REASONS[step]
    return replace(words, verdict=verdict, reason=reason, by_starter=words.by_starter and not listed)


def record_decision(
    store: Store, message: int, account: str, explanation: Explanation, decision: Decision
) -> None:
    assert decision.sender and decision.kind
    rule = decision.rule
    details = {"sender": asdict(decision.sender), "kind_reason": decision.kind.reason}
    details |= {"rule": {"number": rule.number, **asdict(rule.rule)}} if rule else {}
    warnings = tuple(warning.kind for warning in decision.warnings)
    treated = decision.treated
    routed = Routed(treated.verdict, treated.reason, decision.route, decision.kind.kind, warnings, details)
    store.decisions.record(message, account, explanation, routed)
    if rule and decision.route.step is Step.RULE:
        store.decisions.credit_rule(message, rule.rule.key)


def recall(store: Store, message: int) -> tuple[Explanation, Decision] | None:
    """The decision as it was made."""
    explanation, routed = store.decisions.explanation(message), store.decisions.routed(message)
    if not (explanation and routed):
        return None
    words, details = explanation.judgement, routed.details
    listed = routed.route.step in (Step.BLOCKED, Step.ALLOWED)
    treated = replace(
        words, verdict=routed.verdict, reason=routed.reason, by_starter=words.by_starter and not listed
    )
    if not (details and routed.kind):
        return explanation, Decision(words, None, None, routed.route, treated)
    kind = KindFinding(routed.kind, KindReason(details["kind_reason"]))
    rule = _rule(**details["rule"]) if "rule" in details else None
    return explanation, Decision(words, _profile(details["sender"]), kind, routed.route, treated, rule)


def _rule(number: int, kind: str | None, **fields: Any) -> NumberedRule:
    return NumberedRule(number, Rule(**fields, kind=Kind(kind) if kind else None))


def _profile(fields: dict[str, Any]) -> Profile:
    typed: dict[str, Any] = {
        "checks": Checks(fields["checks"]),
        "standing": Standing(fields["standing"]),
        "set_aside": fields["set_aside"] and Standing(fields["set_aside"]),
        "warnings": tuple(SenderWarning(WarningKind(kind), claims) for kind, claims in fields["warnings"]),
        "answers": fields["answers"] and Answer(fields["answers"]),
    }
    return Profile(**fields | typed)
