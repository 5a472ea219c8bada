"""What can be set: how much mail comes, and how each actor behaves."""

from dataclasses import dataclass, field
from typing import Any, Literal

Marking = Literal["none", "tag", "wrap"]


def _share(default: float, meaning: str) -> Any:
    return field(default=default, metadata={"share": meaning})


@dataclass(frozen=True)
class Habits:
    """The defaults are a tidy person who never opens mailsort."""

    history: int = 300
    """How many messages are in the mailbox before mailsort first runs."""
    per_day: int = 40
    seed: int = 0

    junks_spam: float = _share(0.5, "spam that the provider files in Spam")
    junks_ham: float = _share(0.02, "good mail that the provider files in Spam")
    marking: Marking = "tag"
    """What the provider does to the mail that it junks."""
    phone_reads: float = _share(0.15, "Inbox mail that a phone marks read before the agent looks")
    client_catches: float = _share(0, "spam that a client marks Junk; above 0, it marks all else NonJunk")

    impostors: float = _share(0, "spam that is a copy of good mail, and passes for its sender")
    failing_posts: float = _share(0, "authors' domains whose list posts fail DMARC")
    solicited: float = _share(0, "good mail that is a reply to what the person sent to another address")

    corrects: float = _share(1, "misplaced or unsure mail that the person drags to its place")
    deletes: float = _share(0, "uncorrected Inbox spam that is deleted, and not read and kept")
    files: float = _share(0.2, "kept Inbox mail that is moved to Archive")
    replies: float = _share(0.03, "good mail that the person replies to")
    answers: float = _share(0, "mailsort's questions that the person answers")
    delay_days: float = 0
    """How long mail waits before the person sees it."""
    rescue: bool = False
    """The person has turned rescue on."""
    told: bool = False
    """mailsort is also given every true label at once, which no inference can better."""
