"""The demo's story. Each step acts, lets the real agent run, and reads back what came of it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from mailsort.agent.runner import run_once
from mailsort.agent.sorter import RunOptions
from mailsort.demo.letters import Letter
from mailsort.demo.mailbox import ARCHIVE, INBOX, NEWSLETTERS, RECEIPTS, SPAM, message_id_of
from mailsort.demo.stage import Stage
from mailsort.learning.filter import Filter
from mailsort.mail.parse import parse
from mailsort.routing.decision import Decision, recall
from mailsort.scoring.method import Judgement
from mailsort.services.cleanup import plan_cleanup, start_cleanup
from mailsort.services.rules import put_rules
from mailsort.services.survey import Group, group_key, groups_of, survey_accounts
from mailsort.settings.rules import Rule
from mailsort.store.messages import KnownMessage
from mailsort.store.store import Store
from mailsort.terms import Kind, Label

RULE = Rule(sender="quillmoor.example", kind=Kind.RECEIPT, to=RECEIPTS)


@dataclass(frozen=True)
class History:
    folders: Counter[str]
    """How many messages each folder of the server holds."""
    ham_labels: int
    spam_labels: int
    moved: int


@dataclass(frozen=True)
class Landing:
    """A message as the database knows it, and where the server has it."""

    known: KnownMessage
    decision: Decision
    folder: str


@dataclass(frozen=True)
class Drag:
    before: Landing
    after: Landing
    similar: Landing
    similar_untaught: Judgement
    """What the model made of that same message before the drag."""


@dataclass(frozen=True)
class Cleanup:
    group: Group
    batch: int
    inbox_before: int
    inbox_after: int


def learn_history(stage: Stage) -> History:
    """The provider has emptied Spam, so there is only good mail to learn from."""
    mailbox = stage.mailbox
    for number, (raw, sent) in enumerate(stage.samples.history(Label.HAM)):
        folder = NEWSLETTERS if parse(raw).header("List-Id") else ARCHIVE if number % 3 else INBOX
        mailbox.deliver(raw, folder, [r"\Seen"], sent)
    for raw, sent in stage.samples.clutter():
        mailbox.deliver(raw, received=sent)
    before = mailbox.places()
    run_once(stage.settings, RunOptions())
    after = mailbox.places()
    with Store.open(stage.settings.database) as store:
        spam, ham = store.ledger.sizes()
    moved = sum(after.get(message_id) != place for message_id, place in before.items())
    return History(Counter(folder for folder, _ in after.values()), ham, spam, moved)


def first_day(stage: Stage) -> list[Landing]:
    return _deliver(stage, stage.samples.first_day)


def collect_spam(stage: Stage) -> int:
    """Weeks' worth of spam comes to lie in Spam. Returns how much is then labelled."""
    for raw, sent in stage.samples.history(Label.SPAM):
        stage.mailbox.deliver(raw, SPAM, received=sent)
    run_once(stage.settings, RunOptions())
    with Store.open(stage.settings.database) as store:
        return store.ledger.sizes()[0]


def sort_new_mail(stage: Stage) -> list[Landing]:
    return _deliver(stage, stage.samples.todays())


def drag_to_spam(stage: Stage) -> Drag:
    """Spam of a new kind gets through and is dragged. Then more of it comes."""
    (before,) = _deliver(stage, [stage.samples.pitch])
    similar = stage.samples.write(stage.samples.second_pitch)
    with Store.open(stage.settings.database) as store:
        untaught = Filter(store, stage.settings).judge.score(parse(similar))
    dragged = before.known.message_id
    assert dragged
    stage.mailbox.drag(dragged, SPAM)
    stage.mailbox.deliver(similar)
    after, similar_landing = _landings(stage, [dragged, message_id_of(similar)])
    return Drag(before, after, similar_landing, untaught)


def forward_spam(stage: Stage) -> Landing:
    return _deliver(stage, [stage.samples.forward])[0]


def misfile_ham(stage: Stage) -> Landing:
    """The provider's own filter puts good mail in Spam."""
    return _deliver(stage, [stage.samples.misfiled], SPAM)[0]


def name_impostor(stage: Stage) -> Landing:
    return _deliver(stage, [stage.samples.impostor])[0]


def follow_rule(stage: Stage) -> Landing:
    put_rules(stage.config, [RULE])
    return _deliver(stage, [stage.samples.receipt])[0]


def clean_up(stage: Stage) -> Cleanup:
    """Archive the largest group in the Inbox."""
    settings, before = stage.settings, _inbox_size(stage)
    accounts = list(settings.accounts.values())
    with Store.open(settings.database) as store:
        survey_accounts(store, accounts, _unwatched)
        largest = groups_of(store, settings, store.survey.mail(accounts[0].name))[0]
        plan = plan_cleanup(
            store, accounts, lambda mail: ARCHIVE if group_key(mail) == largest.key else None, _unwatched
        )
        batch = start_cleanup(store, settings, plan)
    run_once(settings, RunOptions())
    return Cleanup(largest, batch, before, _inbox_size(stage))


def _unwatched(done: int, total: int) -> None:
    """The demo is too quick for a progress bar."""


def _inbox_size(stage: Stage) -> int:
    return sum(folder == INBOX for folder, _ in stage.mailbox.places().values())


def _deliver(stage: Stage, letters: Sequence[Letter], folder: str = INBOX) -> list[Landing]:
    messages = [stage.samples.write(letter) for letter in letters]
    for raw in messages:
        stage.mailbox.deliver(raw, folder)
    return _landings(stage, [message_id_of(raw) for raw in messages])


def _landings(stage: Stage, message_ids: Sequence[str]) -> list[Landing]:
    """After one cycle of the agent."""
    run_once(stage.settings, RunOptions())
    places, landings = stage.mailbox.places(), []
    with Store.open(stage.settings.database) as store:
        known = {message.message_id: message for message in store.messages.newest(None)}
        for message_id in message_ids:
            recalled = recall(store, known[message_id].id)
            assert recalled, "the agent scores all new mail"
            landings.append(Landing(known[message_id], recalled[1], places[message_id][0]))
    return landings
