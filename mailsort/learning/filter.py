"""The spam filter on one open database, with a part for each job.

A Filter is for code that uses several of its parts. Code that needs only the store, the settings or one
part is given just that, so that its signature shows whether it can judge or teach.
"""

from collections.abc import Callable

from mailsort.learning.judge import Judge
from mailsort.learning.model import Model
from mailsort.learning.starter import starter_counts
from mailsort.learning.strangers import Strangers
from mailsort.learning.teacher import Teacher
from mailsort.learning.upkeep import Upkeep
from mailsort.scoring.method import MemoryCounts
from mailsort.senders.profiler import Profiler
from mailsort.settings.schema import Settings
from mailsort.store.store import Store


class Filter:
    def __init__(
        self, store: Store, settings: Settings, starter: Callable[[], MemoryCounts] = starter_counts
    ) -> None:
        self.store = store
        self.settings = settings
        self.model = Model(store, settings)
        self.method = self.model.method
        self.senders = Profiler(store, settings)
        self.judge = Judge(self.model, self.senders.verifier, starter)
        self.strangers = Strangers(self.model, self.judge)
        self.teacher = Teacher(self.model)
        self.upkeep = Upkeep(self.model)
