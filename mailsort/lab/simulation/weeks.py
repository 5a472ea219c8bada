"""Playing the weeks, and counting what the person got."""

from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import dataclass, replace

from mailsort import clock
from mailsort.agent.sorter import RunOptions, Sorter
from mailsort.desktop.notices import silenced
from mailsort.imap.mailbox import INBOX, Mailbox
from mailsort.imap.memory import MemoryMailbox, MemoryServer
from mailsort.lab.simulation.actors import OWNER, SPAM, UNSURE, Actors, Delivery, MailAccess
from mailsort.lab.simulation.habits import Habits
from mailsort.learning.alarm import current_alarm
from mailsort.learning.cost import HAM_TO_SPAM_COST, SPAM_TO_INBOX_COST, UNSURE_COST
from mailsort.learning.filter import Filter
from mailsort.learning.progress import Report
from mailsort.mail.identity import identify
from mailsort.mail.parse import parse
from mailsort.routing.replay import Example
from mailsort.services.corrections import mark
from mailsort.services.questions import question_groups
from mailsort.settings.schema import Account, Senders, Settings
from mailsort.store.store import Store
from mailsort.terms import DAY, Label, Source

ROUNDS_A_DAY = 4
"""In each, mail is delivered, the agent looks, the person looks, and the agent looks again."""

_BEGINNING = 1_767_225_600  # 1 January 2026
_ACCOUNT = Account("simulated", "localhost", 143, OWNER)


@dataclass(frozen=True)
class Experience:
    """What the weeks came to. The first six count only the mail that mailsort was free to move."""

    ham: int
    spam: int
    ham_to_spam: int
    spam_to_inbox: int
    unsure: int
    cost: float
    ham_junked_by_provider: int
    spam_read_first: int
    """A phone had read it, so it stayed in the Inbox whatever its verdict."""
    labels: int
    false_ham: int
    """Spam that ends up labelled ham."""
    false_spam: int
    questions: int
    """Those still open at the end."""
    alarm_days: int
    spam_junked_by_provider: int
    ham_rescued: int
    """Brought out of Spam, to the Inbox or to Unsure."""
    spam_rescued: int
    impostors: int
    """Those among the spam that mailsort was free to move."""
    impostors_in_inbox: int

    @property
    def false_label_percent(self) -> float:
        return 100 * (self.false_ham + self.false_spam) / max(self.labels, 1)


def simulate(
    mail: Sequence[Example], habits: Habits, settings: Settings, report: Report = lambda done, total: None
) -> Experience:
    """On a mailbox in memory. Of the settings, it takes the scoring and the learning."""
    server = MemoryServer()
    with Store.scratch() as store:
        return Simulation(server, MemoryMailbox(server), store, habits, settings).play(mail, report)


class Simulation:
    def __init__(
        self, access: MailAccess, mailbox: Mailbox, store: Store, habits: Habits, settings: Settings
    ) -> None:
        """`access` and `mailbox` are two ways into one empty account."""
        self._actors = Actors(access, habits)
        self._mailbox = mailbox
        self._store = store
        self._habits = habits
        self._account = replace(_ACCOUNT, rescue=habits.rescue)
        settings = replace(silenced(settings), accounts={_ACCOUNT.name: self._account}, senders=Senders())
        self._filter = Filter(store, settings)
        store.accounts.register(_ACCOUNT.name, OWNER)
        self._now: float = _BEGINNING
        self.deliveries: list[Delivery] = []
        self.sorted_to: dict[int, str] = {}
        """By its number, the folder in which the agent left each message that it was free to move."""
        self._rescued: Counter[Label] = Counter()
        self._unseen: deque[Delivery] = deque()
        self._truths: dict[int, Delivery] = {}
        self._alarm_days: set[int] = set()

    def play(self, mail: Sequence[Example], report: Report = lambda done, total: None) -> Experience:
        habits = self._habits
        with clock.following(lambda: self._now):
            for example in mail[: habits.history]:
                self._now += DAY / habits.per_day
                self._actors.attend_to(self._deliver(example))
            self._now += 60
            self._tell(self.deliveries)
            sorter = Sorter(self._mailbox, self._filter, self._account, RunOptions())
            sorter.cycle()
            self._note_ids(self.deliveries)
            size = max(habits.per_day // ROUNDS_A_DAY, 1)
            for start in range(habits.history, len(mail), size):
                self._round(sorter, mail[start : start + size])
                report(len(self.deliveries), len(mail))
            return self._experience()

    def _round(self, sorter: Sorter, mail: Sequence[Example]) -> None:
        third = len(mail) * DAY / self._habits.per_day / 3
        self._now += third
        new = [self._deliver(example) for example in mail]
        self._cycle(sorter)
        self.sorted_to |= {
            it.number: self._actors.folder_of(it) for it in new if not (it.junked or it.read_first)
        }
        self._rescued.update(it.truth for it in new if it.junked and self._actors.folder_of(it) != SPAM)
        self._note_ids(new)
        self._tell(new)
        self._unseen += new

        self._now += 2 * third
        while self._unseen and self._unseen[0].at <= self._now - self._habits.delay_days * DAY:
            self._actors.attend_to(self._unseen.popleft())
        self._answer_questions()
        self._cycle(sorter)

    def _cycle(self, sorter: Sorter) -> None:
        self._now += 10
        sorter.cycle()
        if current_alarm(self._store):
            self._alarm_days.add(int(self._now // DAY))

    def _deliver(self, example: Example) -> Delivery:
        self.deliveries.append(self._actors.deliver(len(self.deliveries), example))
        return self.deliveries[-1]

    def _note_ids(self, deliveries: Sequence[Delivery]) -> None:
        self._truths |= {id: it for it in deliveries if (id := self._store.messages.find(identify(it.raw)))}

    def _tell(self, deliveries: Sequence[Delivery]) -> None:
        for delivery in deliveries if self._habits.told else ():
            self._filter.teacher.learn(parse(delivery.raw), delivery.truth, Source.TRAINED)

    def _answer_questions(self) -> None:
        for group in question_groups(self._store) if self._habits.answers else ():
            shown = self._truths[group.question.message]
            if self._actors.happens("answer", shown.number, self._habits.answers):
                for message in (group.question.message, *group.others):
                    mark(self._filter, message, shown.truth)

    def labels(self) -> dict[int, Label]:
        """By the number of the delivery."""
        return {self._truths[it.message].number: it.label for it in self._store.label_history.labels()}

    def _experience(self) -> Experience:
        truth = [delivery.truth for delivery in self.deliveries]
        went = Counter((truth[number], folder) for number, folder in self.sorted_to.items())
        kinds = Counter(truth[number] for number in self.sorted_to)
        lost, missed = went[Label.HAM, SPAM], went[Label.SPAM, INBOX]
        unsure = went[Label.HAM, UNSURE] + went[Label.SPAM, UNSURE]
        labels, new = self.labels(), self.deliveries[self._habits.history :]
        false = Counter(label for number, label in labels.items() if label is not truth[number])
        impostors = [folder for number, folder in self.sorted_to.items() if self.deliveries[number].impostor]
        return Experience(
            ham=kinds[Label.HAM],
            spam=kinds[Label.SPAM],
            ham_to_spam=lost,
            spam_to_inbox=missed,
            unsure=unsure,
            cost=round(HAM_TO_SPAM_COST * lost + SPAM_TO_INBOX_COST * missed + UNSURE_COST * unsure, 1),
            ham_junked_by_provider=sum(it.junked and it.truth is Label.HAM for it in new),
            spam_read_first=sum(it.read_first and it.truth is Label.SPAM for it in new),
            labels=len(labels),
            false_ham=false[Label.HAM],
            false_spam=false[Label.SPAM],
            questions=len(question_groups(self._store)),
            alarm_days=len(self._alarm_days),
            spam_junked_by_provider=sum(it.junked and it.truth is Label.SPAM for it in new),
            ham_rescued=self._rescued[Label.HAM],
            spam_rescued=self._rescued[Label.SPAM],
            impostors=len(impostors),
            impostors_in_inbox=impostors.count(INBOX),
        )
