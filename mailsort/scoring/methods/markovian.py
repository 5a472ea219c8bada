"""CRM114's Markovian classifier: all sixteen phrases of each window, the longer ones weighing more."""

from collections.abc import Sequence

from mailsort.mail.message import Message
from mailsort.scoring.methods.chain_rule import ChainRule
from mailsort.scoring.methods.phrases import raw_words, skips, span, sparse_phrases

BYTES_READ = 4096


class Markovian(ChainRule):
    name = "markovian"
    thick_threshold_pr = 20

    def tokens(self, message: Message) -> Sequence[str]:
        return sparse_phrases(raw_words(message.raw[:BYTES_READ]))

    def weight(self, feature: str) -> int:
        """1, 4, 16, 64 or 256, for a phrase of one to five words."""
        return 1 << 2 * (span(feature) - skips(feature))
