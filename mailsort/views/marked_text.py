"""A message's text with its words coloured by their evidence."""

import re
from collections.abc import Iterable, Iterator, Sequence

from rich.text import Text

from mailsort.mail.message import Message
from mailsort.scoring.method import Clue
from mailsort.text import counted
from mailsort.tokens.words import word_spans
from mailsort.views.cells import mail_text
from mailsort.views.palette import Palette

_HIDDEN_CHARACTERS = 400
_FIELD_CHARACTERS = 300
_BLANK_LINES = re.compile(r"\n{3,}")


class Marker:
    def __init__(self, clues: Iterable[Clue], palette: Palette) -> None:
        self._probabilities = {clue.token: clue.probability for clue in clues if clue.used}
        self._palette = palette

    def message(self, message: Message, limit: int) -> Iterator[Text]:
        """The subject and the first `limit` characters of the body."""
        muted = self._palette.muted
        for name, origins in (("From", ["from:"]), ("Subject", ["subject:", ""])):
            value = self.mark(message.header(name)[:_FIELD_CHARACTERS].replace("\n", " "), origins)
            yield Text.assemble((f"{name}: ", muted), value)
        yield Text()
        body = message.text.strip()
        start = body if len(body) <= limit else body[:limit].rsplit(maxsplit=1)[0]
        yield self.mark(start, [""]) if body else Text("(no text)", muted)
        if rest := len(body) - len(start):
            yield Text(f"… and {counted(rest, 'more character')}", muted)
        if hidden := message.hidden_text.strip():
            more = "…" if len(hidden) > _HIDDEN_CHARACTERS else ""
            shown = self.mark(hidden[:_HIDDEN_CHARACTERS], ["hidden:"])
            yield Text.assemble(("\nHidden from the reader: ", muted), shown, more)

    def mark(self, text: str, origins: Sequence[str]) -> Text:
        """Each word takes the colour of its own token, or else of the strongest pair that it is in."""
        lines = "\n".join(mail_text(line.rstrip()).plain for line in text.split("\n"))
        marked = Text(_BLANK_LINES.sub("\n\n", lines))
        spans = list(word_spans(marked.plain))
        words = [word for word, _, _ in spans]
        for at, (word, start, end) in enumerate(spans):
            pairs = [" ".join(words[first : first + 2]) for first in (at - 1, at) if first >= 0]
            probability = self._strongest([word], origins)
            if probability is None:
                probability = self._strongest(pairs, origins)
            if probability is not None:
                marked.stylize(self._palette.word(probability), start, end)
        return marked

    def _strongest(self, tokens: Sequence[str], origins: Sequence[str]) -> float | None:
        found = (self._probabilities.get(origin + token) for origin in origins for token in tokens)
        return max((f for f in found if f is not None), key=lambda f: abs(f - 0.5), default=None)
