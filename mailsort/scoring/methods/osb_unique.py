"""CRM114's orthogonal sparse bigrams, each counted once in a message."""

from collections.abc import Sequence

from mailsort.mail.message import Message
from mailsort.scoring.methods.osb import Osb


class OsbUnique(Osb):
    name = "osb-unique"

    def tokens(self, message: Message) -> Sequence[str]:
        return list(dict.fromkeys(super().tokens(message)))
