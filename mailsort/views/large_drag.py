"""What a large drag taught, and what taking it back does."""

from collections import Counter

from mailsort.learning.large_drag import LargeDrag
from mailsort.services.large_drag import DragTakenBack
from mailsort.terms import Label
from mailsort.text import counted
from mailsort.views.wording import ago, listed

_SENDERS_NAMED = 2

OFFER = "unlearns it, and puts back what mailsort has moved because of it. The mail that you dragged stays."


def what_was_learned(drag: LargeDrag) -> str:
    senders = Counter(it.sender_address or "no address" for it in drag.messages)
    names = [address for address, _ in senders.most_common(_SENDERS_NAMED)]
    names += [counted(others, "other")] if (others := len(senders) - len(names)) else []
    way, lesson = ("to Spam", "spam") if drag.label is Label.SPAM else ("out of Spam or Unsure", "good")
    return (
        f"You dragged {counted(len(drag.messages), 'message')} {way} {ago(drag.ended_at)}, "
        f"from {listed(names)}. mailsort learned that such mail is {lesson}."
    )


def taken_back(done: DragTakenBack) -> str:
    moves = f"{counted(len(done.going_back), 'message')} will go back" if done.going_back else "no mail moves"
    return f"Forgot what the drag of {counted(done.unlearned, 'message')} taught; {moves}."
