"""From bytes to clean text, whatever the charset label claims."""

import codecs
import re
import unicodedata
from contextlib import suppress
from encodings.aliases import aliases
from functools import lru_cache

WESTERN = "cp1252"

# Senders name the old standard and write its superset.
_SUPERSETS = {
    **dict.fromkeys(("ascii", "latin_1", "iso8859_1"), WESTERN),
    **dict.fromkeys(("gb2312", "gbk", "gb_2312_80"), "gb18030"),
    **dict.fromkeys(("euc_kr", "ks_c_5601_1989"), "cp949"),
    **dict.fromkeys(("tis_620", "iso8859_11"), "cp874"),
    **dict.fromkeys(("shift_jis", "windows_31j"), "cp932"),
    "big5": "cp950",
    "iso8859_9": "cp1254",
    "iso_8859_8_i": "iso8859_8",
    **dict.fromkeys(("iso2022_jp", "iso2022_jp_2"), "iso2022_jp_ext"),
}
# These differ from their ISO namesakes, so they are taken only for bytes that ISO leaves unused.
_WINDOWS_TWINS = {"iso8859_2": "cp1250", "iso8859_7": "cp1253", "iso8859_8": "cp1255", "iso8859_15": WESTERN}
_DOUBLE_BYTE = ("gb18030", "cp950", "cp932", "euc_jp", "cp949")
# Python has codecs that are no charsets (zlib, punycode), and a sender must not be able to pick one.
_CHARSET_CODECS = re.compile(
    r"utf_(7|8|16|32)(_[bl]e)?|cp\d+|iso8859_\d+|iso2022_\w+|koi8_[rtu]|mac_\w+|euc_\w+|gb18030|big5hkscs|hz"
)
_LOOKS_LIKE_ASCII = ("utf_7", "iso2022", "hz")
_GUESSES = ("cp1251", "koi8_r", *_DOUBLE_BYTE, "cp1253", "cp1255", "cp1256", "cp874")
_SAMPLE_BYTES = 1024

_LOW_BYTES = bytes(range(0x80))
_HIGH_BYTES = bytes(range(0x80, 0x100))
_HIGH_RUN = re.compile(rb"[\x80-\xff](?:[\x40-\x7e]?[\x80-\xff]){3,}")
_FOREIGN_WORDS = re.compile(rb"[\x80-\xff](?:[ -;=-~]{0,2}[\x80-\xff]){0,1000}[\x40-\x7e]?")
_HALF_WIDTH_KANA = re.compile("[\uff61-\uff9f]")
_UNUSED_BY_ISO = re.compile(rb"[\x80-\x9f]")
_ESCAPED_BYTE = re.compile("[\udc80-\udcff]")
_UNSEEN = re.compile(
    "[\x00\xad\u0332-\u0337\u034f\u061c\u180e\u200a-\u200f\u202a-\u202e\u2060-\u2069\ud800-\udfff\ufe00-\ufe0f\ufeff"
    "\U000e0000-\U000e01ef]"
)
_PILE_OF_MARKS = re.compile(r"[^\w\s\x00-\x7f]{32}")


def decode(data: bytes, label: str = "", guess: bool = False) -> str:
    """The text that the sender most likely meant."""
    codec = choose_codec(data, label, guess)
    if codec != "utf_8" or data.isascii():
        return data.decode(codec, "replace")
    with suppress(UnicodeDecodeError):
        return data.decode()
    # A stray byte is most often a Western footer added on the way; half a character at the end is a cut.
    text, _ = codecs.utf_8_decode(data, "surrogateescape", False)
    return _ESCAPED_BYTE.sub(lambda found: bytes([ord(found[0]) & 0xFF]).decode(WESTERN, "replace"), text)


def choose_codec(data: bytes, label: str, guess: bool) -> str:
    """The label's codec, unless the bytes say otherwise. `guess` allows a slow search among other scripts."""
    if marked := marked_codec(data):
        return marked
    codec = _codec_named(label[:40])
    if codec.startswith(("utf_16", "utf_32")):
        if b"\0" in data or not _is_utf8(data, declared=False):
            return codec if codec.endswith("e") else codec + ("_be" if data[:1] == b"\0" else "_le")
        codec = ""
    if data.isascii():
        if codec.startswith(_LOOKS_LIKE_ASCII):
            return codec
        return "iso2022_jp_ext" if b"\x1b" in data and b"\x1b$B" in data else "utf_8"
    # A few double-byte characters can pass for two-byte UTF-8 by chance.
    by_chance = codec in _DOUBLE_BYTE and _count_high(data) <= 8 and max(data) < 0xE0
    if not by_chance and _is_utf8(data, declared=codec == "utf_8"):
        return "utf_8"
    if codec in _WINDOWS_TWINS and _UNUSED_BY_ISO.search(data):
        codec = _WINDOWS_TWINS[codec]
    # These labels are what software writes when it does not know.
    if codec not in ("", "utf_8", WESTERN) and _fits(data, codec):
        return codec
    return _guess(data) if guess and not _looks_western(data) else WESTERN


def marked_codec(data: bytes) -> str:
    """The codec that a byte-order mark names, or ""."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf_32"
    return "utf_16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else ""


def clean(text: str) -> str:
    """Composed (NFC), and without NULs, surrogates or the unseen characters and strokes that split words."""
    if text.isascii():
        return text.replace("\0", "")
    if "\0" in text or _UNSEEN.search(beyond_ascii(text)):
        text = _UNSEEN.sub("", text)
    if unicodedata.is_normalized("NFC", text):
        return text
    # Normalising sorts each run of combining marks in quadratic time, so long runs are broken up.
    return unicodedata.normalize("NFC", _PILE_OF_MARKS.sub(r"\g<0> ", text))


def beyond_ascii(text: str) -> str:
    """Those characters alone. Most text has few, and this is many times faster than searching all of it."""
    return text.encode("utf_8", "surrogatepass").translate(None, _LOW_BYTES).decode("utf_8", "surrogatepass")


@lru_cache(maxsize=256)
def _codec_named(label: str) -> str:
    name = re.sub(r"[^a-z0-9]+", "_", label.lower()).strip("_").removeprefix("x_")
    name = re.sub(r"^(?:windows|win|cp)_?(?=\d+$)", "cp", aliases.get(name, name))
    name = aliases.get(name, name)
    name = _SUPERSETS.get(name, name)
    known = name in aliases.values() or name in ("cp874", "koi8_u")
    return name if known and _CHARSET_CODECS.fullmatch(name) else ""


def _is_utf8(data: bytes, declared: bool) -> bool:
    """Other charsets seldom form UTF-8 sequences by chance, so a majority of them decides."""
    text, used = codecs.utf_8_decode(data, "replace", False)
    bad = text.count("\ufffd") - data.count("\ufffd".encode())
    good = len(text) - len(text.encode("ascii", "ignore")) - bad
    if declared:
        return good >= bad and (good > 0 or used == len(data))
    return good > 2 * bad or data.isascii()


def _fits(data: bytes, codec: str) -> bool:
    return data.decode(codec, "replace").count("\ufffd") * 10 <= _count_high(data)


def _count_high(data: bytes) -> int:
    return len(data) - len(data.translate(None, _HIGH_BYTES))


def _looks_western(data: bytes) -> bool:
    """Western text has an accent here and there; other scripts have whole words of high bytes."""
    high = _count_high(data)
    return high < 4 or 2 * sum(len(run) for run in _HIGH_RUN.findall(data) if len(set(run)) > 3) < high


def _guess(data: bytes) -> str:
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    sample = b""
    for found in _FOREIGN_WORDS.finditer(data):
        sample += found[0] + b" "
        if len(sample) > _SAMPLE_BYTES:
            break
    ranked: list[tuple[bool, float, int, str]] = []
    for codec in _GUESSES:
        # The detector rejects a sample outright for one damaged character.
        text = sample.decode(codec, "ignore")
        match = from_bytes(text.encode(codec, "ignore"), cp_isolation=[codec]).best()
        if match and _fits(sample, codec):
            # Other scripts, read with the wrong codec, tend to come out as capitals or half-width kana.
            capitals = sum(map(str.isupper, text))
            unlikely = 2 * capitals > len(text) or 4 * len(_HALF_WIDTH_KANA.findall(text)) > len(text)
            ranked.append((unlikely, match.chaos - match.coherence, len(ranked), codec))
    return min(ranked)[-1] if ranked else WESTERN
