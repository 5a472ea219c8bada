"""CSS selectors: reading them, and matching them against the elements of a page."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from tinycss2.nth import parse_nth

from mailsort.mail.html.tags import attributes_of
from mailsort.mail.html.tree import NONE, Tree
from mailsort.mail.limits import SelectorBudget
from mailsort.mail.memo import Memo

_MAX_TOKENS = 100
_ATTRIBUTE_TESTS = {
    "": lambda value, wanted: True,
    "=": str.__eq__,
    "^=": str.startswith,
    "$=": str.endswith,
    "*=": str.__contains__,
    "~=": lambda value, wanted: wanted in value.split(),
    "|=": lambda value, wanted: f"{value}-".startswith(f"{wanted}-"),
}
_READERS_DOING = ("hover", "active", "focus", "visited", "target")
_AS_NAMES = {"root": "html", "link": "a", "any-link": "a"}


class Compound(NamedTuple):
    """What one element must be, as in `td.note[align]`."""

    combinator: str
    """How it stands to the step before: " ", ">", "+" or "~"."""
    keys: frozenset[str]
    """A tag name, `.class` and `#id`, as in `Tag.keys`."""
    tests: tuple[tuple[Any, ...], ...]


Selector = tuple[Compound, ...]


class _UnsupportedError(Exception):
    """The selector depends on what the reader does, or on what follows the element."""


def read_selectors(prelude: Sequence[Any]) -> Iterator[Selector]:
    """Those of a rule that can be matched."""
    for tokens in split_at_commas(prelude):
        try:
            yield _selector(tokens, nested=False)
        except _UnsupportedError:
            continue


def split_at_commas(tokens: Sequence[Any]) -> list[list[Any]]:
    groups: list[list[Any]] = [[]]
    for token in tokens:
        if token == ",":
            groups.append([])
        elif token.type != "comment":
            groups[-1].append(token)
    return groups


def specificity(selector: Selector) -> tuple[int, int, int]:
    marks = [key[0] for step in selector for key in step.keys]
    ids, classes = marks.count("#"), marks.count(".")
    return ids, classes + sum(len(step.tests) for step in selector), len(marks) - ids - classes


def _selector(tokens: Sequence[Any], nested: bool) -> Selector:
    if len(tokens) > _MAX_TOKENS:
        raise _UnsupportedError
    steps: list[tuple[str, set[str], list[tuple[Any, ...]]]] = []
    combinator = " "
    rest = iter(tokens)
    for token in rest:
        if token.type == "whitespace":
            combinator = combinator or " "
            continue
        if token in (">", "+", "~"):
            combinator = token.value
            continue
        if combinator:
            steps.append((combinator, set(), []))
            combinator = ""
        _, keys, tests = steps[-1]
        after = next(rest, token) if token in (".", ":") else token
        if token.type in ("ident", "hash"):
            keys.add("#" * (token.type == "hash") + token.value.lower())
        elif token == "." and after.type == "ident":
            keys.add("." + after.lower_value)
        elif token == ":" and after.type == "ident" and after.lower_value in _AS_NAMES:
            keys.add(_AS_NAMES[after.lower_value])
        elif token == ":":
            tests.append(_pseudo_class(after, nested))
        elif token.type == "[] block":
            tests.append(_attribute_test(token.content))
        elif token != "*":
            raise _UnsupportedError
    if not steps:
        raise _UnsupportedError
    return tuple(Compound(combinator, frozenset(keys), tuple(tests)) for combinator, keys, tests in steps)


def _pseudo_class(token: Any, nested: bool) -> tuple[Any, ...]:
    if token.type == "ident" and token.lower_value == "first-child":
        return "nth", 0, 1
    if nested and token.type == "ident" and token.lower_value in _READERS_DOING:
        return "any", True, []  # never so, which makes `:not(:hover)` always so
    name = token.lower_name if token.type == "function" else ""
    if name in ("not", "is", "where") and not nested:
        return "any", name != "not", [_selector(part, True) for part in split_at_commas(token.arguments)]
    try:
        if name == "nth-child" and (formula := parse_nth(token.arguments)):
            return "nth", *formula
    except (StopIteration, AttributeError, ValueError):  # tinycss2 trips over a formula that stops short
        pass
    raise _UnsupportedError


def _attribute_test(content: Sequence[Any]) -> tuple[Any, ...]:
    words = [str(getattr(token, "value", "")).lower() for token in content if token.type != "whitespace"]
    name, operator, wanted, *_ = *words, "", "", ""
    if operator not in _ATTRIBUTE_TESTS:
        raise _UnsupportedError
    return "attribute", name, _ATTRIBUTE_TESTS[operator], wanted


class Matcher:
    def __init__(self, tree: Tree, budget: SelectorBudget) -> None:
        self._tree, self._budget = tree, budget
        self._attributes = Memo(attributes_of, len(tree.elements))

    def matches(self, selector: Selector, element: int) -> bool:
        tree, (combinator, keys, tests) = self._tree, selector[-1]
        self._budget.spend(1 + len(tests))
        if not keys <= tree.elements[element].keys:
            return False
        if tests and not all(self._passes(test, element) for test in tests):
            return False
        if not (before := selector[:-1]):
            return True
        wanted, onward = before[-1].keys, tree.parents if combinator in " >" else tree.previous
        while (element := onward[element]) != NONE:
            if not wanted <= tree.elements[element].keys:
                self._budget.left -= 1
            elif self.matches(before, element):
                return True
            if combinator in ">+":
                break
        return False

    def _passes(self, test: tuple[Any, ...], element: int) -> bool:
        match test:
            case "attribute", name, compare, wanted:
                value = self._attributes[self._tree.elements[element].source].get(name)
                self._budget.spend(len(value or "") // 100)
                return value is not None and bool(compare(value.lower(), wanted))
            case "any", wanted, selectors:
                return any(self.matches(selector, element) for selector in selectors) is wanted
        _, stride, first = test
        distance = self._tree.positions[element] - first
        return bool(distance % stride == 0 and distance * stride >= 0 if stride else distance == 0)
