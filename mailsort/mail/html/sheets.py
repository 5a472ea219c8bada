"""Style sheets: which rules hold on which screen, and what they make of an element."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

from tinycss2 import parse_component_value_list

from mailsort.mail.html.selectors import Matcher, Selector, read_selectors, specificity, split_at_commas
from mailsort.mail.html.styles import DECLARATIONS, STYLES, Pairs, Style, with_short_numbers
from mailsort.mail.html.tags import Tag, attributes_of
from mailsort.mail.html.tree import Tree
from mailsort.mail.limits import SelectorBudget
from mailsort.mail.memo import TextMemo

# A desktop's width and a phone's, in pixels. Both are in light mode.
_SCREENS = frozenset({1024, 375})
_MAX_NESTING = 4
_FEATURES = {"prefers-color-scheme": "light", "prefers-reduced-motion": "no-preference"}
_RANGE = re.compile(r"(min-|max-)?(?:device-)?(?:width|height)(:|[<>]=?)(\d+(?:\.\d+)?)(r?em)?")

# A bracket in a string, an unquoted URL, a comment or an escape is no bracket. None of these can fail
# once it has started, so nothing is scanned twice.
_QUOTED = "|".join(
    [
        *(rf"{quote}(?:[^{quote}\\\n\r\f]++|\\\r\n|\\.)*+{quote}?" for quote in "\"'"),
        r"""\((?<=[uU][rR][lL]\()(?<![\w-]....)(?!\s*+["'])(?:[^)\\]++|\\.)*+\)?""",
        r"/\*.*?(?:\*/|\Z)",
        r"\\.?",
    ]
)
_UP_TO_A_BRACKET = re.compile(rf"""(?:[^][(){{}}"'\\/]++|{_QUOTED}|/)*+(.?)""", re.DOTALL)
_CLOSERS = {"{": "}", "(": ")", "[": "]"}
# Comments and statements such as `@import url(...);`. Outside any block, HTML's comment marks too.
_NO_RULE = rf"""\s++|/\*.*?\*/|@(?:[^;"'(\\/]++|{_QUOTED}|[(/])*+;"""
_BEFORE_A_RULE = re.compile(f"(?:{_NO_RULE}|<!--|-->)*+", re.DOTALL)
_BEFORE_AN_INNER_RULE = re.compile(f"(?:{_NO_RULE})*+", re.DOTALL)
_PLAIN_SELECTORS = re.compile(r"[\w\s.#,:*>+~-]*", re.ASCII)
_CLASS_OR_ID = re.compile(r"[.#][\w-]+")


class CssRule(NamedTuple):
    selector: Selector
    declarations: Pairs
    screens: frozenset[int]


def read_sheets(elements: Sequence[str], tags: Collection[Tag], budget: SelectorBudget) -> list[CssRule]:
    """The rules that may bear on these tags, weakest first. Each element is `style ...>...</style`.

    Most of a template's rules are for classes that the page does not use, and those are never parsed.
    """
    keys = frozenset().union(*{tag.keys for tag in tags})
    markup = " ".join([tag.source for tag in tags if not tag.closes]).lower()

    def may_have(attribute: str) -> bool:
        budget.spend(len(markup) // 1000)
        return attribute in markup

    rules = [
        CssRule(selector, declared, screens)
        for element in elements
        for prelude, block, screens in _SHEETS[element]
        if any(map(keys.issuperset, _NEEDS[prelude])) and (declared := DECLARATIONS[block])
        for selector in _SELECTORS[prelude]
        if all(step.keys <= keys for step in selector)
        and all(may_have(test[1]) for step in selector for test in step.tests if test[0] == "attribute")
    ]
    return sorted(rules, key=lambda rule: specificity(rule.selector))


def cascades(rules: Sequence[CssRule], tree: Tree, budget: SelectorBudget) -> Iterator["Cascade"]:
    """One for each screen that the rules treat differently, the widest first."""
    alike = all(rule.screens == _SCREENS for rule in rules)
    for screen in sorted(_SCREENS, reverse=True)[: 1 if alike else None]:
        yield Cascade([rule for rule in rules if screen in rule.screens], tree, budget)


class Cascade:
    """What the rules of one screen make of a page's elements."""

    def __init__(self, rules: Sequence[CssRule], tree: Tree, budget: SelectorBudget) -> None:
        self._rules, self._elements, self._budget = rules, tree.elements, budget
        self._matcher = Matcher(tree, budget)
        self._by_key: defaultdict[str, list[int]] = defaultdict(list)
        for number, rule in enumerate(rules):
            # "#id" and ".class" sort before a tag name, and narrow the search more.
            self._by_key[min(rule.selector[-1].keys, default="")].append(number)
        blocks = {id(rule.declarations): rule.declarations for rule in rules}.values()
        self._variables = tuple(pair for block in blocks for pair in block if pair[0].startswith("--"))
        self._candidates: dict[frozenset[str], tuple[list[int], list[int]]] = {}
        self._styles: dict[tuple[str, tuple[int, ...]], Style | None] = {}
        everything, named = self._variables or "" in self._by_key, set(self._by_key)
        self.affected = {keys for keys in {tag.keys for tag in tree.elements} if everything or keys & named}
        """An element with other keys keeps the style of its tag."""

    def style_of(self, element: int) -> Style | None:
        tag = self._elements[element]
        anywhere, depending = self._candidates.get(tag.keys) or self._find(tag.keys)
        matched: tuple[int, ...] = ()
        if depending:
            matched = tuple([n for n in depending if self._matcher.matches(self._rules[n].selector, element)])
        if not (anywhere or matched or self._variables):
            return tag.style
        if (key := (tag.source, matched)) not in self._styles:
            blocks = [self._rules[number].declarations for number in sorted([*anywhere, *matched])]
            self._budget.spend(sum(map(len, blocks)) + len(self._variables))
            self._styles[key] = STYLES[tuple(chain(self._variables, tag.implied, *blocks, tag.inline))]
        return self._styles[key]

    def _find(self, keys: frozenset[str]) -> tuple[list[int], list[int]]:
        """The rules that apply to such an element wherever it is, and those that depend on more."""
        anywhere: list[int] = []
        depending: list[int] = []
        for key in ("", *keys):
            for number in self._by_key.get(key, ()):
                self._budget.spend(1)
                *before, last = self._rules[number].selector
                if last.keys <= keys:
                    (depending if before or last.tests else anywhere).append(number)
        self._candidates[keys] = anywhere, depending
        return anywhere, depending


_RuleText = tuple[str, str, frozenset[int]]
"""Its selectors and its block as they are written, and its screens."""


def _split_sheet(element: str) -> list[_RuleText]:
    tag, _, css = element.partition(">")
    attributes = attributes_of(tag)
    if "amp4email-boilerplate" in attributes:  # it hides the page only until AMP has started
        return []
    screens = _AT_RULES["@media " + attributes.get("media", "")]
    return list(_rules(css.rpartition("</")[0] or css, screens, 0))


def _rules(css: str, screens: frozenset[int], depth: int) -> Iterator[_RuleText]:
    lead = _BEFORE_AN_INNER_RULE if depth else _BEFORE_A_RULE
    for before, block in _outermost_blocks(css) if screens else ():
        prelude = lead.sub("", before, 1)
        if not prelude.startswith("@"):
            yield prelude, block, screens
        elif depth < _MAX_NESTING:
            yield from _rules(block, screens & _AT_RULES[prelude], depth + 1)


def _outermost_blocks(css: str) -> Iterator[tuple[str, str]]:
    """What stands before each pair of braces, and inside it. tinycss2 would take most of a message's time."""
    closers: list[str] = []
    start = inside = 0
    for found in _UP_TO_A_BRACKET.finditer(css):
        if (bracket := found[1]) in _CLOSERS:
            inside = inside if closers else found.end()
            closers.append(_CLOSERS[bracket])
        elif closers and (bracket == closers[-1] or not bracket):  # the end of the sheet closes all
            outermost = closers[0]
            del closers[-1 if bracket else 0 :]
            if outermost == "}" and not closers:
                yield css[start : inside - 1], css[inside : found.start(1)]
                start = found.end()


def _needs(prelude: str) -> list[frozenset[str]]:
    """For each selector, classes and ids that a page must have for it to match."""
    if not _PLAIN_SELECTORS.fullmatch(prelude):
        return [frozenset()]
    return [frozenset(_CLASS_OR_ID.findall(selector)) for selector in prelude.lower().split(",")]


def _selectors(prelude: str) -> list[Selector]:
    return list(read_selectors(_tokens(prelude)))


def _screens_of(at_rule: str) -> frozenset[int]:
    """Those on which the rules inside it hold."""
    keyword, *rest = _tokens(at_rule)
    name = keyword.lower_value if keyword.type == "at-keyword" else ""
    if name == "media":
        queries = split_at_commas(rest)
        return frozenset(width for width in _SCREENS if any(_holds(query, width) for query in queries))
    return _SCREENS if name in ("supports", "layer") and "not" not in _words(rest) else frozenset()


def _tokens(css: str) -> list[Any]:
    return list(parse_component_value_list(with_short_numbers(css)))


# A sender's template is the same from one message to the next, and senders share their tools' rules.
_SHEETS = TextMemo(_split_sheet, 200_000)
_AT_RULES = TextMemo(_screens_of, 50_000)
_NEEDS = TextMemo(_needs, 500_000)
_SELECTORS = TextMemo(_selectors, 200_000)


def _holds(query: Sequence[Any], width: int) -> bool:
    words = _words(query)
    features = ["".join(_words(token.content)) for token in query if token.type == "() block"]
    holds = set(words) <= {"not", "only", "and", "all", "screen"} and all(_has(f, width) for f in features)
    return holds != ("not" in words)


def _has(feature: str, width: int) -> bool:
    if found := _RANGE.match(feature):
        bound, sign, pixels = found[1], found[2], float(found[3]) * (16 if found[4] else 1)
        return width >= pixels if bound == "min-" or sign[0] == ">" else width <= pixels
    name, _, value = feature.partition(":")
    return _FEATURES.get(name) == value or "min-" in name


def _words(tokens: Sequence[Any]) -> list[str]:
    kinds = ("ident", "literal", "number", "dimension")
    return [token.serialize().lower() for token in tokens if token.type in kinds]
