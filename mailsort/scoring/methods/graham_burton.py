"""Graham's and Burton's methods on the same counts. A message is spam if either says so."""

from collections.abc import Sequence

from mailsort.scoring.method import Clue, Counts, Judgement
from mailsort.scoring.methods.burton import Burton
from mailsort.scoring.methods.graham import Graham


class GrahamBurton(Burton):
    name = "graham-burton"

    def judge(self, tokens: Sequence[str], counts: Counts) -> Judgement:
        return self._harsher(tokens, counts)[0]

    def clues(self, tokens: Sequence[str], counts: Counts) -> list[Clue]:
        return self._harsher(tokens, counts)[1].clues(tokens, counts)

    def _harsher(self, tokens: Sequence[str], counts: Counts) -> tuple[Judgement, Graham]:
        """The higher score and who gave it. The two have the same cutoff."""
        methods = (Graham(self.settings), Burton(self.settings))
        return max(((m.judge(tokens, counts), m) for m in methods), key=lambda pair: pair[0].log_odds)
