"""Text to words and to shapes, in any script."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from operator import add

from mailsort.mail.charsets import beyond_ascii
from mailsort.mail.memo import Memo

MAX_WORD_LENGTH = 40
"""Longer runs are encoded data, not words."""
_MAX_SHAPE_LENGTH = 16
_FEW_REPLACEMENTS = 20

# Thai, Lao, Myanmar, Khmer, kana and Han put no space between words.
_UNSPACED = (
    "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3005-\u3007\u3040-\u30ff\u3400-\u9fff"
    "\uf900-\ufaff\uff66-\uff9f\U00020000-\U000323af"
)
# Below this there is no such script, and no invisible letter.
_FIRST_SPECIAL = "\u0e00"
_BY_SCRIPT = re.compile(f"(?P<unspaced>[{_UNSPACED}]+)|[^{_UNSPACED}]+")
_FILLED = b"x" * 32 + b" " + b"x" * 223
_TOO_LONG = b"x" * (MAX_WORD_LENGTH + 1)
_PLAIN_UNSPACED = re.compile("[\u3041-\u3096\u30a1-\u30fa\u30fc\u4e00-\u9fa5]{2,}")
_RUN = re.compile(r"[^ ]+")
_REPEAT = re.compile(r"(?<=(.))\1+")
# These, like the format characters, take no room on the screen: a word that they split reads as one.
_BLANK_MARKS = re.compile(
    "[\u034f\u115f\u1160\u17b4\u17b5\u180b-\u180f\u3164\ufe00-\ufe0f\uffa0\U000e0100-\U000e01ef]"
)
_SCRIPT_LETTERS = {
    "LATIN": "é",
    "CYRILLIC": "я",
    "GREEK": "ω",
    "CJK": "字",
    "HIRAGANA": "字",
    "KATAKANA": "字",
}


def words(text: str) -> list[str]:
    """The words in order, in lower case. A script without spaces gives overlapping character pairs."""
    spaced = _SPACED.apply(text)
    found = spaced.split()
    if not spaced.isascii():
        found = _with_runs_split(found)
    elif _TOO_LONG not in spaced.encode().translate(_FILLED):
        return found
    return [word for word in found if len(word) <= MAX_WORD_LENGTH]


def word_spans(text: str) -> Iterator[tuple[str, int, int]]:
    """The same words, each with its start and end in `text`."""
    for run in _RUN.finditer(_SPACED.apply(text)):
        for word, start, end in _spans(run[0]):
            if len(word) <= MAX_WORD_LENGTH:
                yield word, run.start() + start, run.start() + end


def shapes(text: str) -> list[str]:
    """How each stretch between spaces looks: `FREE!!!` gives `A!`, `$19.99` gives `$9.9`, `V1agra` `A9a`."""
    return list(map(_SQUEEZED.__getitem__, _CLASSES.apply(text).split()))


def _with_runs_split(runs: list[str]) -> list[str]:
    found = []
    for run in runs:
        if run.isascii():
            found.append(run)
        else:
            found += _split(run)
    return found


def _split(run: str) -> list[str]:
    """The words of `_spans`, with short cuts for what most text is made of."""
    if _PLAIN_UNSPACED.fullmatch(run):
        return list(map(add, run, run[1:]))
    if run.isalnum() and max(run) < _FIRST_SPECIAL:
        return [_normal(run)]
    return [word for word, _, _ in _spans(run)]


def _spans(run: str) -> Iterator[tuple[str, int, int]]:
    """The words in a run of letters."""
    shown = [at for at, character in enumerate(run) if _CLASSES[ord(character)] or _is_mark(character)]
    visible = run if len(shown) == len(run) else "".join(run[at] for at in shown)
    for found in _BY_SCRIPT.finditer(visible):
        starts, last = [found.start()], found.end()
        if found.lastgroup:
            starts += [at for at in range(starts[0] + 1, last) if _CLASSES[ord(visible[at])]]
        for start, end in zip(starts, [*starts[2:], last], strict=False):
            yield _normal(visible[start:end]), shown[start], shown[end - 1] + 1


def _normal(word: str) -> str:
    """One spelling for what reads the same: composed accents, and plain forms of wide or bold letters."""
    return unicodedata.normalize("NFKC", word).casefold().replace(" ", "")


def _squeeze(classes: str) -> str:
    return _REPEAT.sub("", classes)[:_MAX_SHAPE_LENGTH]


def _is_invisible(character: str) -> bool:
    return unicodedata.category(character) == "Cf" or bool(_BLANK_MARKS.match(character))


def _is_mark(character: str) -> bool:
    return unicodedata.category(character)[0] == "M" and not _is_invisible(character)


def _keep_in_word(character: str) -> str:
    if character.isalnum() or character in "$£€¥" or _is_mark(character) or _is_invisible(character):
        return character.lower() if character.isascii() else character
    return " "


def _class_of(character: str) -> str:
    if _is_invisible(character) or _is_mark(character):
        return ""
    if character.isdigit():
        return "9"
    if not character.isalnum():
        return character if character.isprintable() else " "
    if character.isascii():
        return "A" if character.isupper() else "a"
    letter = _SCRIPT_LETTERS.get(unicodedata.name(character, "").partition(" ")[0], "x")
    return letter.upper() if character.isupper() else letter


class _Table(Memo[int, str]):
    """A table for `str.translate` that is filled as characters are met."""

    def __init__(self, translate: Callable[[str], str]) -> None:
        """`translate` must leave its own results as they are, but for those in ASCII."""
        super().__init__(lambda code: translate(chr(code)), 0x10000)
        self._ascii = "".join(translate(chr(code)) for code in range(128)).encode() + bytes(range(128, 256))

    def apply(self, text: str) -> str:
        # Bytes are many times faster, and most text has few other characters to replace.
        if text.isascii():
            return text.encode().translate(self._ascii).decode()
        changing = [character for character in set(beyond_ascii(text)) if self[ord(character)] != character]
        if len(changing) > _FEW_REPLACEMENTS:
            return text.translate(self)
        text = text.encode("utf_8", "surrogatepass").translate(self._ascii).decode("utf_8", "surrogatepass")
        for character in changing:
            text = text.replace(character, self[ord(character)])
        return text


_SPACED = _Table(_keep_in_word)
_CLASSES = _Table(_class_of)
_SQUEEZED = Memo(_squeeze, 8192)
