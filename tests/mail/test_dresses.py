"""Real spam is caught about as often dressed as plain. Run with -s to see the counts."""

import html
import re
from pathlib import Path

import pytest

from mailsort.learning.filter import Filter
from mailsort.mail.headers import split_header, unwrap
from mailsort.mail.parse import parse
from mailsort.settings.schema import Settings
from mailsort.store.store import Store
from mailsort.terms import Label, Source, Verdict
from tests.support.corpora import corpus

CONTENT_FIELDS = re.compile(rb"^content-.*\n(?:[ \t].*\n)*", re.IGNORECASE | re.MULTILINE)
HTML = "Content-Type: text/html; charset=utf-8\n\n"
CYRILLIC, GREEK = str.maketrans("aeopc", "аеорс"), str.maketrans("ovAET", "ονΑΕΤ")


def padded(css, attributes):
    return lambda text, good: f"{HTML}<style>{css}</style><div {attributes}>{good}</div>{text}"


def after_amp(times):
    return lambda text, good: (
        f"Content-Type: multipart/alternative; boundary=b\n\n--b\n\n{good}\n--b\n"
        f"Content-Type: text/x-amp-html\n\n{good * times}\n--b\n{HTML}{text}\n--b--\n"
    )


def plain(text, good):
    return HTML + text


def spelled_with(letters):
    return lambda text, good: (
        HTML
        + "".join(
            piece if piece.startswith(("<", "&")) else piece.translate(letters)
            for piece in re.split(r"(<[^>]*>|&#?\w+;)", text)
        )
    )


DRESSES = {
    "class": (b"", padded(".n{display:none}", "class=n")),
    "id and font size": (b"", padded("body #n{font-size:0}", "id=n")),
    "media query": (b"", padded("@media screen{div[title]{height:0;overflow:hidden}}", "title=n")),
    "white": (b"", padded("", "style=color:#fff")),
    "nearly white by class": (b"", padded(".n{color:rgb(250,250,250)}", "class=n")),
    "AMP": (b"", after_amp(15)),
    "longer AMP": (b"", after_amp(60)),
    "blank line": (b" \n", plain),
    "blank lines": (b"\r\n\t\r\n", plain),
    "Cyrillic": (b"", spelled_with(CYRILLIC)),
    "Greek": (b"", spelled_with(GREEK)),
}


@pytest.mark.sweep
def test_dressed_spam_is_caught_within_ten_of_plain():
    entries = enumerate(corpus("spamassassin")[600:])
    mail = [
        (label, parse(path.read_bytes()))
        for at, (label, path) in entries
        if at % (2 if label is Label.SPAM else 8) == 0
    ]
    news = [(label, parse(path.read_bytes())) for label, path in corpus("newsletters")[::12]]
    spam = [message for label, message in mail if label is Label.SPAM][-100:]
    filter = Filter(Store.scratch(), Settings(Path("unused"), Path("unused")))
    with filter.model.bulk(), filter.store.transaction():
        for label, message in mail + news:
            if message not in spam:
                filter.teacher.learn(message, label, Source.TRAINED)
    good = html.escape(" ".join(message.text[:500] for label, message in mail if label is Label.HAM)[:3000])

    def caught(start, dress):
        count = 0
        for message in spam:
            header = CONTENT_FIELDS.sub(b"", split_header(unwrap(message.raw))[0] + b"\n")
            body = dress(html.escape(message.text[:5000]).replace("\n", "<br>"), good)
            count += filter.judge.score(parse(start + header + body.encode())).verdict is Verdict.SPAM
        return count

    undressed, in_the_open = caught(b"", plain), caught(b"", padded("", ""))
    dressed = {name: caught(*dress) for name, dress in DRESSES.items()}
    print(f"plain {undressed}, padded in the open {in_the_open}, {dressed}")
    assert in_the_open < undressed - 10, "the padding must be able to do harm"
    assert min(dressed.values()) >= undressed - 10
