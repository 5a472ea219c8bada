"""The person's rules in words, and their previews."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from mailsort.routing.rules import NumberedRule
from mailsort.settings.rules import Match, Rule
from mailsort.terms import Kind, Role
from mailsort.text import counted
from mailsort.views.records import cut
from mailsort.views.wording import listed

if TYPE_CHECKING:
    from mailsort.services.rule_preview import RulePreview

SCREENER = (
    "Mail from someone new waits in Unsure. Drag it to the Inbox to let them in, or to Spam to keep them "
    "out. Codes, receipts, answers to your own mail and everyone who has written before pass at once."
)
_KINDS = {
    None: "mail",
    Kind.PERSONAL: "letters",
    Kind.LIST: "posts to lists",
    Kind.NEWSLETTER: "newsletters",
    Kind.NOTIFICATION: "notifications",
    Kind.RECEIPT: "receipts",
    Kind.ACCOUNT: "codes and account mail",
}
_CONDITIONS = {"from": "from {}", "sent_to": "sent to {}", "list": "by the list {}", "subject": "about “{}”"}


def match_text(match: Match) -> str:
    """Such as "newsletters from shop.example"."""
    conditions = [_CONDITIONS[key].format(text) for key, text in match.conditions().items() if key != "kind"]
    return " ".join([_KINDS[match.kind], *conditions])


def rule_text(rule: Rule) -> str:
    place = "the Inbox" if rule.place.role is Role.INBOX else rule.place
    return f"{match_text(rule)} → {place}" + (f" (in {rule.account})" if rule.account else "")


def numbered_text(numbered: NumberedRule) -> str:
    return f"Rule {numbered.number}: {rule_text(numbered.rule)}"


def preview_lines(preview: "RulePreview", examples: int) -> Iterator[str]:
    """The examples are indented."""
    if not preview.looked_at:
        yield "There is no recent mail to try it on."
    else:
        matched = len(preview.taken) + preview.taken_earlier.total() or "none"
        yield f"It would have matched {matched} of your latest {counted(preview.looked_at, 'message')}."
    # One from each sender shows more of what a rule does than the latest few.
    by_sender = {mail.sender: mail for mail in reversed(preview.taken)}
    for sender, count in Counter(mail.sender for mail in preview.taken).most_common(examples):
        yield f"  {count:3}  {cut(sender, 28):28}  {cut(by_sender[sender].subject, 40)}"
    if (more := len(by_sender) - examples) > 0 and examples:
        yield f"       and {counted(more, 'more sender')}"
    for number, count in preview.taken_earlier.most_common(3):
        yield f"Rule {number} comes first, and takes {count:,} of them."


def missing_text(preview: "RulePreview") -> str:
    return f"There is no folder {preview.rule.to} in {' or '.join(preview.missing_in)}."


def categories_question(previews: Sequence["RulePreview"]) -> str:
    missing = [each.rule.to for each in previews if each.missing_in]
    return f"Add these rules{f', and create {listed(missing)}' if missing else ''}?"


def block_warning(sender: str, kinds: Counter[Kind]) -> str:
    """Empty unless the block takes mail that the person is likely to need."""
    nouns = {Kind.RECEIPT: "receipt", Kind.ACCOUNT: "code or account message"}
    if not (needed := [counted(kinds[kind], noun) for kind, noun in nouns.items() if kinds[kind]]):
        return ""
    return (
        f"Their mail has included {' and '.join(needed)}, and the block takes those too. To junk only their "
        "newsletters, remove the block and run "
        f"`mailsort rules add --from {sender} --kind newsletter --to Spam`."
    )
