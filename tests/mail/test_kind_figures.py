"""The figures for kinds in docs/figures/accuracy.md."""

import re
from pathlib import Path

import pytest

from mailsort.mail.kind import kind_of
from mailsort.mail.parse import parse
from tests.support.corpora import corpus

pytestmark = pytest.mark.sweep


def counted(name, kind, edit=lambda raw: raw):
    folder = corpus("notices")[0][1].parents[2] / name
    rows = [line.rsplit(" ", 1) for line in (folder / "index").read_text().splitlines()]
    paths = [folder / path for label, path in rows if label != "spam"]
    return (
        f"{sum(kind_of(parse(edit(path.read_bytes()))).kind == kind for path in paths):,} of {len(paths):,}"
    )


def documented(name):
    page = (Path(__file__).parents[2] / "docs/figures/accuracy.md").read_text(encoding="utf-8")
    return re.search(rf"^\| {name} \|.*\| `(\w+)` \| (.+) \|$", page, re.MULTILINE).groups()


@pytest.mark.parametrize("name", ["today", "newsletters", "french", "list", "folders", "notices"])
def test_the_kinds_of_good_mail(name):
    kind, figure = documented(name)
    # The French set's invented address would give its kind away.
    assert counted(name, kind, lambda raw: raw.replace(b"<news@", b"<hello@")) == figure


def test_account_mail_is_known_by_its_form_alone(monkeypatch):
    monkeypatch.setattr("mailsort.mail.kind.topics_in", lambda text: frozenset())
    kind, figure = documented("notices, with no word list")
    assert counted("notices", kind) == figure
