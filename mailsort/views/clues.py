"""Tokens in plain words, for a person who does not know how a message is taken apart."""

import re
from collections.abc import Iterator
from functools import cached_property

from mailsort.mail.message import Message
from mailsort.tokens.words import word_spans

# The first pattern that matches the whole token words it. Several tokens may share a wording,
# even on opposite sides.
_WORDINGS = [
    (re.compile(pattern, re.DOTALL), wording)
    for pattern, wording in {
        "stem:(.*)": "“{}…”",
        "first:(.*)": "“{}” at the start",
        "last:(.*)": "“{}” at the end",
        "subject:shape:.*": "a subject style",
        "subject:(.*)": "subject “{}”",
        "shape:mixed scripts": "mixed alphabets",
        "shape:.*": "a style of writing",
        "hidden:(.*)": "hides {}",
        "length:.*": "its length",
        "html:img": "has pictures",
        "html:(?:form|input)": "has a form to fill in",
        "html:.*": "has active content",
        r"file:(?:.*/)?(.*)": "a {} attachment",
        "link:shows another host": "a disguised link",
        "link:/(.*)": "“{}” in a link",
        r"link:(\w+)": "a link to a .{} site",
        r"link:(\S+)": "link to {}",
        "link:the same few, repeated": "repeated links",
        "link:(to .*)": "links {}",
        "link:(.*)": "{} links",
        "(?:from|reply-to|dkim-signature):claimed:.*": "a sender who fails the checks",
        "from:shape:.*": "a sender style",
        r"from:@(\w+)": "from a .{} address",
        r"from:@(\S+)": "from {}",
        r"from:(?:.*<)?(\S+@[^\s>]+).*": "from {}",
        r"from:(\S+)": "sender “{}”",
        "from:name fits the domain": "name fits the address",
        "from:unusual top-level domain": "odd address ending",
        "from:(.*)": "sender: {}",
        r"reply-to:(?:.*<|@)?([^\s>]+\.[^\s>]+).*": "replies go to {}",
        "reply-to:.*": "where replies go",
        "(?:to|cc|delivered-to):.*": "whom it is sent to",
        r"dkim-signature:(.*\..*)": "signed by {}",
        "(?:sender|return-path|dkim-signature):.*": "return address",
        "organization:(.*)": "from “{}”",
        r"auth:\w+=pass": "passed a sender check",
        r"auth:\w+=(?:\w*fail|reject|quarantine)": "failed a sender check",
        "auth:.*": "unclear sender check",
        "(?:received|x-originating-ip):.*": "a server it came by",
        "list-id:.*": "its mailing list",
        "precedence:(.*)": "marked as {} mail",
        "auto-submitted:.*": "marked as automatic",
        "(?:x-priority|x-msmail-priority|importance):.*": "its priority mark",
        "content-language:.*": "its stated language",
        r"[a-z-]+:.+": "a technical detail",
    }.items()
]
_CHARACTERS_READ = 4000
_JOINERS = "'’-.@/"
_REACH = 20


class ClueWords:
    """With a message, a word is quoted whole: the token `t see` becomes “don't see”."""

    def __init__(self, message: Message | None = None) -> None:
        self._message = message

    def __call__(self, token: str) -> str:
        for pattern, wording in _WORDINGS:
            if found := pattern.fullmatch(token):
                whole = token.startswith(("first:", "last:", "subject:"))
                return wording.format(*(self._quote(part) if whole else part for part in found.groups()))
        return f"“{self._quote(token)}”"

    def _quote(self, words: str) -> str:
        return self._as_written.get(words, words)

    @cached_property
    def _as_written(self) -> dict[str, str]:
        if not (message := self._message):
            return {}
        texts = (message.subject[:_CHARACTERS_READ], message.text[:_CHARACTERS_READ])
        found = [each for text in texts for each in _words_and_pairs(text)]
        return dict(reversed(found))


def _words_and_pairs(text: str) -> Iterator[tuple[str, str]]:
    """Each, with the stretch of text that it stands for."""
    spans = list(word_spans(text))
    for at, (word, start, end) in enumerate(spans):
        yield word, _widened(text, start, end)
        for following, _, end in spans[at + 1 : at + 2]:
            yield f"{word} {following}", _widened(text, start, end)


def _widened(text: str, start: int, end: int) -> str:
    """To take in the rest of a word that an apostrophe, a hyphen or a dot has split."""
    before = re.search(rf"(?:\w+[{re.escape(_JOINERS)}])*\Z", text[max(start - _REACH, 0) : start])
    after = re.match(rf"(?:[{re.escape(_JOINERS)}]\w+)*", text[end : end + _REACH])
    assert before and after
    return " ".join(f"{before[0]}{text[start:end]}{after[0]}".split())
