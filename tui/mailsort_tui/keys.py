"""One binding feeds the footer, the help and the command palette."""

from textual.binding import ActiveBinding, Binding
from textual.screen import Screen

_OURS = "mailsort."


def key(keys: str, action: str, name: str, meaning: str, *, show: bool = True) -> Binding:
    return Binding(keys, action, name, show=show, tooltip=meaning, id=_OURS + action)


UNDO = key("u", "app.undo", "Undo", "Take back the last answer, and its move")
MAKE_RULE = key("R", "make_rule", "Rule", "Make a rule: mail like this goes there", show=False)


def is_ours(active: ActiveBinding) -> bool:
    return active.enabled and (active.binding.id or "").startswith(_OURS)


def active_keys(screen: Screen[object]) -> list[list[ActiveBinding]]:
    """What can be done on this screen now, with the keys of each action together."""
    by_action: dict[str, list[ActiveBinding]] = {}
    for active in screen.active_bindings.values():
        if is_ours(active):
            by_action.setdefault(active.binding.action, []).append(active)
    return list(by_action.values())
