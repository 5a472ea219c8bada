"""Style sheets: which rules hold on which screen, and what they make of an element."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from functools import lru_cache
from typing import Any, NamedTuple

from tinycss2 import parse_blocks_contents, parse_component_value_list, parse_rule_list, parse_stylesheet

from mailsort.mail.html.selectors import Matcher, Selector, read_selectors, specificity, split_at_commas
from mailsort.mail.html.styles import (
    Declarations,
    Style,
    implied_declarations,
    inline_declarations,
    parsed_declarations,
    read_style,
    with_short_numbers,
    with_variables,
    without_idle_rules,
)
from mailsort.mail.html.tags import Element, attributes_of
from mailsort.mail.limits import MAX_SELECTOR_STEPS

# A desktop's width and a phone's, in pixels. Both are in light mode.
_SCREENS = (1024, 375)
_MAX_NESTING = 4
_LONGEST_REMEMBERED = 30_000
_FEATURES = {"prefers-color-scheme": "light", "prefers-reduced-motion": "no-preference"}
_RANGE = re.compile(r"(min-|max-)?(?:device-)?(?:width|height)(:|[<>]=?)(\d+(?:\.\d+)?)(r?em)?")


class CssRule(NamedTuple):
    selector: Selector
    declarations: Declarations
    screens: tuple[int, ...]


def read_sheets(elements: Sequence[str]) -> list[CssRule]:
    """The rules that bear on what is seen, weakest first. Each element is `style ...>...</style`."""
    rules = [
        rule
        for element in elements
        for rule in (_remembered if len(element) <= _LONGEST_REMEMBERED else _read_sheet)(element)
    ]
    return sorted(rules, key=lambda rule: specificity(rule.selector))


def cascades(rules: Sequence[CssRule], keys: Set[str]) -> Iterator["Cascade"]:
    """One for each screen that the rules treat differently. `keys` are those of all the page's elements."""
    alike = all(rule.screens == _SCREENS for rule in rules)
    for screen in _SCREENS[:1] if alike else _SCREENS:
        yield Cascade([rule for rule in rules if screen in rule.screens], keys)


class _Candidates(NamedTuple):
    """The numbers of the rules that may apply to a start tag."""

    anywhere: list[int]
    depending_on_place: list[int]
    styles: dict[tuple[int, ...], Style | None]
    """By those of the latter that match."""


class Cascade:
    def __init__(self, rules: Sequence[CssRule], keys: Set[str]) -> None:
        self._rules = rules
        self._matcher = Matcher(MAX_SELECTOR_STEPS)
        self._candidates: dict[str, _Candidates] = {}
        self._by_key: defaultdict[str, list[int]] = defaultdict(list)
        for number, rule in enumerate(rules):
            # Most of a template's rules are for classes that the page does not use.
            if all(step.keys <= keys for step in rule.selector):
                # "#id" and ".class" sort before a tag name, and narrow the search more.
                self._by_key[min(rule.selector[-1].keys, default="")].append(number)
        blocks = {id(rule.declarations): rule.declarations for rule in rules}.values()
        self._variables = {name: css[name] for css in blocks for name in css if name.startswith("--")}

    def style_of(self, element: Element) -> Style | None:
        anywhere, depending, styles = self._candidates.get(element.tag.source) or self._find(element)
        matched: tuple[int, ...] = ()
        if depending:
            matched = tuple([n for n in depending if self._matcher.matches(self._rules[n].selector, element)])
        if not (anywhere or matched or self._variables):
            return element.tag.style
        if matched not in styles:
            styles[matched] = self._combine(element, sorted([*anywhere, *matched]))
        return styles[matched]

    def _find(self, element: Element) -> _Candidates:
        found = self._candidates[element.tag.source] = _Candidates([], [], {})
        for key in ("", *element.keys):
            for number in self._by_key.get(key, ()):
                self._matcher.spend(1)
                *before, last = self._rules[number].selector
                if last.keys <= element.keys:
                    (found.depending_on_place if before or last.tests else found.anywhere).append(number)
        return found

    def _combine(self, element: Element, matched: Sequence[int]) -> Style | None:
        css = implied_declarations(element.tag.name, element.attributes)
        for number in matched:
            self._matcher.spend(len(self._rules[number].declarations))
            css |= self._rules[number].declarations
        css |= inline_declarations(element.attributes.get("style", ""))
        return read_style(with_variables(css, self._variables))


def _read_sheet(element: str) -> list[CssRule]:
    tag, _, css = element.partition(">")
    attributes = attributes_of(tag)
    if "amp4email-boilerplate" in attributes:  # it hides the page only until AMP has started
        return []
    screens = _screens(parse_component_value_list(attributes.get("media", "")), _SCREENS)
    css = with_short_numbers(css.rpartition("</")[0] or css)
    return list(_rules(parse_stylesheet(without_idle_rules(css)), screens, 0))


# A sender's template is the same from one message to the next.
_remembered = lru_cache(maxsize=16)(_read_sheet)


def _rules(nodes: Sequence[Any], screens: tuple[int, ...], depth: int) -> Iterator[CssRule]:
    for node in nodes if screens else ():
        if node.type == "qualified-rule":
            if css := parsed_declarations(parse_blocks_contents(node.content)):
                yield from (CssRule(selector, css, screens) for selector in read_selectors(node.prelude))
        elif node.type == "at-rule" and node.content and depth < _MAX_NESTING:
            if node.lower_at_keyword == "media":
                yield from _rules(parse_rule_list(node.content), _screens(node.prelude, screens), depth + 1)
            elif node.lower_at_keyword in ("supports", "layer") and "not" not in _words(node.prelude):
                yield from _rules(parse_rule_list(node.content), screens, depth + 1)


def _screens(queries: Sequence[Any], among: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(width for width in among if any(_holds(query, width) for query in split_at_commas(queries)))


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
