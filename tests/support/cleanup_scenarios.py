"""A clean-up and its undoing, as scenarios. At every `yield` the agent does a cycle, and its jobs."""

from contextlib import nullcontext
from functools import partial
from unittest.mock import patch

from mailsort.imap.memory import MemoryMailbox
from mailsort.learning.filter import Filter
from mailsort.services import cleanup
from mailsort.services.undo import WhichMoves, undo_moves
from mailsort.store.store import Store
from tests.support import letters

SHOP = "news@shop.example"
LONG_AGO = 1_500_000_000


def fill(world, count, sender=SHOP, flags=()):
    return [
        world.person.put(letters.ham(sender=sender), flags=flags, received=LONG_AGO + number)
        for number in range(count)
    ]


def ask_for_cleanup(world, to, sender=SHOP):
    """As the command does, but the agent is left to do it. Returns the batch."""
    memory, settings = getattr(world, "memory", None), world.settings
    in_memory = patch.object(cleanup, "connected", lambda *_: nullcontext(MemoryMailbox(memory)))
    with in_memory if memory else nullcontext(), Store.open(world.database) as store:
        accounts = list(settings.accounts.values())
        plan = cleanup.plan_cleanup(
            store, accounts, lambda mail: to if mail.address == sender else None, print
        )
        return cleanup.start_cleanup(store, settings, plan)


def ask_for_undo(world, **which):
    with Store.open(world.database) as store:
        return undo_moves(Filter(store, world.settings), WhichMoves(**which))


def batch_of(world, id):
    with Store.open(world.database) as store:
        return store.batches.get(id)


def cleaned_up_and_put_back(world, to):
    mail = fill(world, 2) + fill(world, 1, flags=["\\Seen"])
    [flagged] = fill(world, 1, flags=["\\Flagged"])
    before, model = world.person.everything(), world.model()
    with patch("mailsort.agent.cleanup.SLICE", 2):
        yield
        batch = ask_for_cleanup(world, to)
        yield
        assert [world.person.where(raw) for raw in (*mail, flagged)] == [[to]] * 3 + [["INBOX"]]
        assert (batch_of(world, batch).moved, batch_of(world, batch).left) == (3, 0)
        ask_for_undo(world, batch=batch)
        yield
    assert (world.person.everything(), world.model(), world.problem()) == (before, model, None)


SCENARIOS = {f"cleaned_up_to_{to}": partial(cleaned_up_and_put_back, to=to) for to in ("Archive", "Junk")}
