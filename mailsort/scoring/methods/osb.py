"""CRM114's orthogonal sparse bigrams. A feature counts as often as it appears."""

from collections.abc import Sequence

from mailsort.mail.message import Message
from mailsort.scoring.methods.chain_rule import ChainRule
from mailsort.scoring.methods.phrases import raw_words, span, sparse_bigrams

BYTES_READ = 4096
_WEIGHTS = {1: 24, 2: 14, 3: 7, 4: 4}


class Osb(ChainRule):
    name = "osb"
    thick_threshold_pr = 20

    def tokens(self, message: Message) -> Sequence[str]:
        return sparse_bigrams(raw_words(message.raw[:BYTES_READ]))

    def weight(self, feature: str) -> int:
        return _WEIGHTS[span(feature)]
