"""Why a message went where it did, worded from its stored route."""

from mailsort.mail.hosts import ascii_host
from mailsort.routing.decision import Decision
from mailsort.routing.rules import NumberedRule
from mailsort.senders.profile import Profile, Standing, WarningKind
from mailsort.terms import Checks, Kind, Place, Reason, Role, Step, Verdict
from mailsort.views.rules import match_text

STANDINGS = {
    Standing.BLOCKED: "the sender is on your block list",
    Standing.ALLOWED: "the sender is on your allow list",
    Standing.OWN: "it is from your own address",
    Standing.CONTACT: "the sender is in your address book",
    Standing.CORRESPONDENT: "you have written to this sender",
    Standing.KEPT: "you have kept this sender's mail",
    Standing.JUNKED: "you have junked this sender's mail, and never kept any",
    Standing.KEPT_DOMAIN: "you know others at this sender's domain",
    Standing.JUNKED_DOMAIN: "you have junked mail from several addresses at this domain, and never kept any",
    Standing.STRANGER: "the sender has no good record with you",
}


def route_reason(decision: Decision, by_the_words: str) -> str:
    """What follows "Moved to Spam: ". `by_the_words` is the reason for the words' own verdict."""
    step, sender = decision.route.step, decision.sender
    overruled = decision.treated.verdict is not decision.words.verdict
    match step:
        case Step.BLOCKED if decision.route.to.role is Role.UNSURE:
            return "the sender's domain is on your block list, but you have written to this address"
        case Step.BLOCKED:
            return STANDINGS[Standing.BLOCKED]
        case Step.WARNING if sender:
            return warning_phrase(sender)
        case Step.ALLOWED:
            return STANDINGS[Standing.ALLOWED]
        case Step.RULE if decision.rule:
            return _rule_reason(decision.rule, decision.route.to)
        case Step.NAMED_IN_RULE if overruled:
            doubt = "it looks like spam, but " if decision.words.verdict is Verdict.SPAM else ""
            return f"{doubt}a rule of yours names this sender, and your server vouches for them"
        case Step.SCREENER if sender and sender.checks is Checks.FAILED:
            return "it failed your server's checks of the sender, so the screener cannot tell who wrote it"
        case Step.SCREENER:
            return "its sender is new, and waits for you to let them in or keep them out"
        case Step.KEPT_OUT:
            return "you kept this sender out when their first mail was screened"
        case Step.LET_IN if overruled:
            return "it looks like spam, but you let this sender in"
        case Step.FLOOD:
            return "it is one of a flood of sign-up messages from new senders"
        case Step.BOUNCE:
            return "it reports on the delivery of a message that you sent"
        case Step.REPLY if overruled:
            return "it looks like spam, but it answers a message that you sent"
        case Step.REGULAR_SENDER if overruled:
            is_spam = decision.words.verdict is Verdict.SPAM
            doubt = "it looks like spam" if is_spam else "its words leave a doubt"
            return f"{doubt}, but you have had this sender's mail before, and have given such mail a place"
        case Step.KNOWN_SENDER if overruled or decision.words.reason is Reason.CORRESPONDENT:
            return (
                f"it looks like spam, but {STANDINGS[sender.standing if sender else Standing.CORRESPONDENT]}"
            )
        case Step.STILL_LEARNING:
            return "it looks like spam, but it came while mailsort was still learning from your mail"
        case Step.JUNKED_SENDER if sender:
            return STANDINGS[sender.standing]
        case Step.CONTACT_FORM if overruled:
            return "it looks like spam, but many people write through this address, as through a form"
        case Step.CODE_OR_RECEIPT if overruled:
            return _code_or_receipt(decision)
        case Step.LANGUAGE_ALONE:
            return "its language has been seen only in spam, but a language alone proves nothing"
        case Step.STRANGER_CUTOFF if decision.treated.verdict is Verdict.HAM:
            return "little is known yet, and it looks as good as your good mail from strangers does"
        case Step.STRANGER_CUTOFF:
            return "it is from a stranger, and looks less like good mail than your mail from strangers does"
        case Step.RESCUE_SURE:
            return f"it clearly looks like good mail: {_for_rescue(sender, by_the_words)}"
        case Step.RESCUE_LIKELY:
            return f"it looks like good mail, but not clearly: {_for_rescue(sender, by_the_words)}"
        case Step.NOT_RESCUED if sender and sender.warnings:
            return warning_phrase(sender)
        case Step.NOT_RESCUED if sender and (sender.standing.junked or sender.standing is Standing.BLOCKED):
            return STANDINGS[sender.standing]
        case Step.NOT_RESCUED if decision.words.verdict is Verdict.HAM:
            failed = sender and sender.checks is Checks.FAILED
            bar = (
                "it failed your server's checks of the sender"
                if failed
                else "not clearly enough for a rescue"
            )
            return f"{by_the_words}, but {bar}"
    return by_the_words


def warning_phrase(sender: Profile) -> str:
    """Of two warnings, the first names whom it passes for most exactly, and the last says best how."""
    claim = f"claims to be from {sender.warnings[0].claims}"
    match sender.warnings[-1].kind:
        case WarningKind.FORGED if sender.checks is Checks.FAILED:
            return f"{claim}, but failed your server's checks of the sender"
        case WarningKind.FORGED:
            return f"{claim}, but your server could not vouch for it, as it always has for their mail"
        case WarningKind.BORROWED_NAME:
            return f"{claim}, but comes from {sender.address}"
        case WarningKind.LOOK_ALIKE_DOMAIN:
            return f"{claim}, but comes from the look-alike {_ascii_domain(sender.address)}"


def set_aside_note(sender: Profile | None) -> str:
    """A sentence on the allow entry or record that did not count for this message. Empty if there is none."""
    if not (sender and sender.set_aside) or sender.standing is Standing.BLOCKED:
        return ""
    if sender.warnings and sender.warnings[0].kind is WarningKind.FORGED:
        why = "this message may be forged"
    elif sender.many_authors:
        why = "this address carries the mail of many authors"
    elif sender.checks is Checks.VOUCHED:
        why = "a letter from someone new there says nothing of the others"
    else:
        why = "your server does not vouch that this message comes from there"
    fact = STANDINGS[sender.set_aside]
    return f"{fact[0].upper()}{fact[1:]}, but that was set aside, since {why}."


def _rule_reason(numbered: NumberedRule, to: Place) -> str:
    rule = numbered.rule
    name, mail = f"your rule {numbered.number}", match_text(rule)
    if to.role is not Role.INBOX:
        return f"{name} sends {mail} to {rule.to}"
    if rule.place.role is Role.INBOX:
        return f"{name} keeps {mail} in the Inbox"
    return f"{name} sends {mail} to {rule.to}, but that folder is missing or may not receive mail"


def _code_or_receipt(decision: Decision) -> str:
    what = (
        "a receipt" if decision.kind and decision.kind.kind is Kind.RECEIPT else "a message about an account"
    )
    reason = f"it is {what}, from the domain that it names, and its links lead there"
    return f"it looks like spam, but {reason}" if decision.words.verdict is Verdict.SPAM else reason


def _for_rescue(sender: Profile | None, by_the_words: str) -> str:
    return STANDINGS[sender.standing] if sender and sender.known else by_the_words


def _ascii_domain(address: str) -> str:
    """In Unicode it would look just like the real one."""
    return ascii_host(address.rpartition("@")[2])
