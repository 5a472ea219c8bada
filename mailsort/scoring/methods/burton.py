"""Burton's changes to Graham's method: a larger matrix, in which a repeated word may fill two slots."""

from collections import Counter
from collections.abc import Sequence

from mailsort.mail.message import Message
from mailsort.scoring.methods.graham import Graham
from mailsort.tokens.words import words


class Burton(Graham):
    name = "burton"
    slots = 27
    slots_per_token = 2

    def tokens(self, message: Message) -> Sequence[str]:
        """A word that the body repeats is listed twice."""
        distinct = super().tokens(message)
        times = Counter(words(message.text))
        return [*distinct, *(token for token in distinct if times[token] > 1)]
