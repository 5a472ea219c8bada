"""A rule is a function that returns actions where it applies, and None where it does not.

Its name, with hyphens, is stored with the label that it gives and is shown in the log, so keep it.
"""

from collections.abc import Callable, Iterable

from mailsort.agent.planner.actions import Action, Plan
from mailsort.agent.planner.case import Case, Situation

Actions = list[Action] | None
Rule = Callable[[Case, Situation], Actions]


def name_of(rule: Rule) -> str:
    return rule.__name__.replace("_", "-")


def first_that_applies(rules: Iterable[Rule], case: Case, situation: Situation) -> Plan | None:
    """None also where a rule applies and says to do nothing yet."""
    for rule in rules:
        if (actions := rule(case, situation)) is not None:
            return Plan(name_of(rule), actions) if actions else None
    return None
