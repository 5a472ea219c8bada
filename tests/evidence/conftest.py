import pytest

from mailsort import clock
from mailsort.learning.evidence import EvidenceFilter
from mailsort.learning.filter import Filter
from mailsort.mail.parse import parse
from mailsort.settings.schema import Learning, Settings
from mailsort.store.store import Store
from mailsort.terms import DAY, Label, Marks, Source
from tests.support import letters
from tests.support.cabinet import record_words


class Learner:
    """A filter that is offered evidence as the agent offers it, on a clock of its own."""

    def __init__(self, store, settings):
        self.store, self.filter, self.now = store, Filter(store, settings), 1.7e9
        self.lessons = EvidenceFilter(self.filter)

    def wait(self, days):
        self.now += days * DAY

    def keep(self, raw):
        self.now += 60
        id = self.store.messages.remember(parse(raw))
        self.store.messages.keep_text(id, raw)
        return id

    def arrives(self, raw):
        id = self.keep(raw)
        record_words(self.store, id, "home", self.filter.judge.explain(parse(raw), "home"))
        return id

    def offer(self, id, label, source, marks=Marks.NONE):
        self.now += 1
        return self.lessons.offer(id, label, source, rule="a-rule", account="home", marks=marks)

    def teach(self, raws, label, source=Source.TRAINED):
        ids = [self.keep(raw) for raw in raws]
        for id in ids:
            self.offer(id, label, source)
        return ids

    def trained(self, count=20):
        for n in range(count):
            self.teach([letters.ham(sender=f"ham{n}@example.net")], Label.HAM)
            self.teach([letters.spam(sender=f"spam{n}@example.net")], Label.SPAM)
        return self

    def label(self, id):
        return (self.store.ledger.label(id) or [None])[0]

    def questions(self):
        return {question.message: question.reason for question in self.store.questions.open()}


@pytest.fixture
def novice(tmp_path):
    settings = Settings(tmp_path / "config.toml", tmp_path / "mailsort.db", learning=Learning(starter=False))
    with Store.scratch() as store:
        learner = Learner(store, settings)
        with clock.following(lambda: learner.now):
            yield learner
        assert store.upkeep.faults() == []


@pytest.fixture
def learner(novice):
    return novice.trained()
