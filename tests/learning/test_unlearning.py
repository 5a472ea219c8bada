"""However the labels were reached, the model sorts about as well as one trained afresh on them."""

import random
from pathlib import Path

import pytest

from mailsort.learning.bulk_teaching import teach_all
from mailsort.learning.cost import Outcome, sorting
from mailsort.learning.filter import Filter
from mailsort.mail.parse import parse
from mailsort.settings.schema import Learning, Settings
from mailsort.store.store import Store
from mailsort.terms import Label, Source
from tests.support import letters
from tests.support.memory_world import MemoryWorld

SETTINGS = Settings(Path("unused.toml"), Path("unused.db"), learning=Learning(starter=False))
SHOPS = range(6)


def vocabulary(name, size):
    return [f"{name}{first}{second}" for first in "abcdefgh" for second in "abcdefghij"][:size]


def newsletter(chance, shop):
    """The shops share most of their words, so one's lessons cover the others' mail."""
    words = chance.sample(vocabulary("sale", 60), 45) + chance.sample(vocabulary(chr(97 + shop), 20), 6)
    return letters.letter(chance.sample(words, len(words)), f"news@shop{shop}.example")


def spam(chance):
    return letters.letter(chance.sample(vocabulary("scam", 60), 40), f"a@s{chance.getrandbits(30)}.example")


def cost(filter, mail):
    return sorting([Outcome(label, filter.judge.score(message)) for label, message in mail]).cost


@pytest.mark.parametrize("seed", range(3, 7))
def test_after_any_run_of_drags_undos_and_withdrawals(seed):
    chance = random.Random(seed)
    with Store.scratch() as store, Store.scratch() as other:
        filter, fresh = Filter(store, SETTINGS), Filter(other, SETTINGS)
        kept = {shop: [parse(newsletter(chance, shop)) for _ in range(10)] for shop in SHOPS}
        for message in (kept[shop][issue] for issue in range(10) for shop in SHOPS):
            filter.teacher.learn(message, Label.HAM, Source.SETTLED)
            filter.teacher.learn(parse(spam(chance)), Label.SPAM, Source.SETTLED)
        labels = dict.fromkeys(SHOPS, Label.HAM)
        for shop in (0, *chance.choices(SHOPS[:4], k=4)):
            labels[shop] = chance.choice([it for it in (*Label, None) if it is not labels[shop]])
            for message in kept[shop]:
                filter.teacher.learn(message, labels[shop], Source.DRAGGED)
            filter.upkeep.mend_if_worn()

        ledger = [(entry.label, entry.raw) for entry in store.ledger.labelled()]
        teach_all(fresh, sorted(ledger, key=lambda pair: pair[0]))
        later = [(label, parse(newsletter(chance, shop))) for shop, label in labels.items() if label]
        later += [(Label.HAM, parse(newsletter(chance, shop))) for shop in SHOPS[4:] for _ in range(10)]
        later += [(Label.SPAM, parse(spam(chance))) for _ in range(10)]
        assert cost(filter, later) <= cost(fresh, later) + 2
        assert store.upkeep.faults() == []


def test_junking_some_shops_newsletters_sends_none_of_the_others_to_spam(tmp_path):
    chance = random.Random(0)
    with MemoryWorld(tmp_path) as world:
        put = world.person.put
        kept = [put(newsletter(chance, shop), "INBOX", ["\\Seen"]) for _ in range(10) for shop in SHOPS]
        for _ in range(40):
            put(spam(chance), "Junk")
        world.cycle()
        for raw in kept[0::6] + kept[1::6]:
            world.person.drag(raw, "INBOX", "Junk")
        wanted = [put(newsletter(chance, shop)) for shop in range(2, 14)]  # most from new shops
        world.cycle()
        assert ["Junk"] not in map(world.person.where, wanted)
