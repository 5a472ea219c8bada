"""Ways to stop a cycle at its nth step."""

from contextlib import contextmanager
from unittest.mock import patch

from mailsort.agent.sorter import RunOptions
from mailsort.agent.watcher import Watcher
from mailsort.errors import ServerError
from mailsort.store.sql import Sql
from tests.support.proxy import CUT_AFTER, CUT_BEFORE

KINDS = ("before-command", "after-command", "before-commit")


class Stopped(BaseException):
    """As sudden as a kill: nothing in the agent catches it."""


def stopped_cycle(world, proxy, kind, step):
    """Run a cycle, and stop it at that step. Returns False if the cycle had fewer steps."""
    steps = 0

    def reached():
        nonlocal steps
        steps += 1
        return steps == step

    begun = Sql._begun

    @contextmanager
    def stopping(sql, mode):
        with begun(sql, mode):
            yield
            if mode == "IMMEDIATE" and kind == "before-commit" and reached():
                raise Stopped

    if cut := {"before-command": CUT_BEFORE, "after-command": CUT_AFTER}.get(kind):
        proxy.on_command = lambda command: cut if reached() else None
    settings = world.settings
    try:
        with patch.object(Sql, "_begun", stopping):
            Watcher(settings, settings.accounts["home"], RunOptions()).run_once()
    except (Stopped, ServerError):
        assert steps >= step
    finally:
        proxy.on_command = lambda command: None
    return steps >= step
