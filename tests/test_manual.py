"""The manual's links resolve, and its table of routes is the code's."""

import re
from pathlib import Path

import pytest

from mailsort.routing.route import PLACING, SORTING
from mailsort.terms import Reason, Step

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def links(page):
    """Each link within the project, as a path and an anchor."""
    for target in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
        path, _, anchor = target.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_resolves(page):
    assert [path for path, _ in links(page) if not path.exists()] == []
    assert [
        (path.name, anchor) for path, anchor in links(page) if anchor and anchor not in anchors(path)
    ] == []


def test_every_page_and_picture_is_linked():
    linked = {path for page in PAGES for path, _ in links(page) if path != page}
    assert {path.resolve() for path in (ROOT / "docs").rglob("*.*")} - linked == set()


def test_every_page_that_the_code_names_exists():
    files = [ROOT / name for name in ("Makefile", "Containerfile", "compose.yaml", "config/config.toml")]
    files += [
        path for folder in ("mailsort", "tui", "bench", "tests") for path in (ROOT / folder).rglob("*.py")
    ]
    named = {
        name for file in files for name in re.findall(r"docs/[\w/]+\.md", file.read_text(encoding="utf-8"))
    }
    assert named
    assert {name for name in named if not (ROOT / name).exists()} == set()


def test_the_routes_are_listed_by_exact_name_in_the_order_that_they_are_tried():
    listed = re.findall(r"^\| `(.+?)` \|", prose(ROOT / "docs/reference/routes.md"), re.MULTILINE)
    rescue = [Step.RESCUE_SURE, Step.RESCUE_LIKELY, Step.NOT_RESCUED]
    sorting, placing = ([step for step, _ in table] for table in (SORTING, PLACING))
    assert listed == [*sorting, Step.WORDS, Step.SCREENER, *placing, *rescue]
    assert set(listed) == set(Step)


def test_every_reason_in_the_json_is_listed():
    pages = prose(ROOT / "docs/reference/commands.md") + prose(ROOT / "docs/reference/scoring.md")
    assert [reason for reason in Reason if f"`{reason}`" not in pages] == []
