"""A database as an agent would have left it, with no server and with clues chosen by the test."""

import math
import time

from mailsort.learning.filter import Filter
from mailsort.mail.kind import kind_of
from mailsort.mail.parse import parse
from mailsort.routing.decision import Decision, record_decision
from mailsort.routing.route import Facts
from mailsort.scoring.chi_square import log_combined
from mailsort.scoring.method import Clue, Explanation
from mailsort.scoring.verdict import decide
from mailsort.senders.profile import Profile, Standing
from mailsort.settings.reading import load_settings
from mailsort.settings.scoring import Scoring
from mailsort.store.copies import Copy
from mailsort.store.events import Event, EventKind
from mailsort.store.moves import MoveState, Purpose
from mailsort.store.questions import Question
from mailsort.store.store import Store
from mailsort.terms import Kind, Label, Role, Source, Verdict
from tests.support import letters
from tests.support.world import toml_table

# Stated in full, so that new defaults change no test.
PARAMETERS = {"ham_esf": 1.0, "spam_esf": 1.0, "q": 0.001, "ham_cutoff": 0.2, "spam_cutoff": 0.9}
FOLDERS = {"INBOX": Role.INBOX, "Unsure": Role.UNSURE, "Junk": Role.SPAM}
SPAMMY = dict.fromkeys(letters.SPAM_WORDS[:6], 0.99)
HAMMY = dict.fromkeys(letters.HAM_WORDS[:6], 0.01)
WEAK = {"invoice": 0.75}

_EVERYTHING_COUNTS_ONCE = {
    "thick_threshold": 1e6,
    "repeats": 0,
    "group_exponent": 1,
    "strength": 1,
    "radius": 0.1,
}
_PLACES = {Verdict.HAM: Role.INBOX, Verdict.UNSURE: Role.UNSURE, Verdict.SPAM: Role.SPAM}


def explained(probabilities, **parameters):
    """The explanation of a message whose tokens have these probabilities."""
    parameters = PARAMETERS | parameters
    values = list(probabilities.values())
    log_h = log_combined(len(values), sum(map(math.log, values)), parameters["ham_esf"])
    log_s = log_combined(len(values), sum(math.log1p(-f) for f in values), parameters["spam_esf"])
    clues = [Clue(token, round(f * 50), round((1 - f) * 50), f, True) for token, f in probabilities.items()]
    return Explanation(
        decide(log_h, log_s, Scoring(**parameters)), "fisher", parameters, (120, 180), clues, ()
    )


def record_words(store, id, account, explanation, standing=Standing.STRANGER):
    """Store the decision for a letter. A stranger's is routed by its words alone."""
    sender = Profile(store.messages.sender_address(id), standing=standing)
    facts = Facts(explanation.judgement, sender, Kind.PERSONAL)
    record_decision(store, id, account, explanation, Decision.of(facts, kind_of(parse(letters.ham()))))


class Cabinet:
    def __init__(self, folder, accounts=("home", "work")):
        self.config = folder / "config.toml"
        account = {"host": "127.0.0.1", "port": 1, "security": "none", "username": "me@example.org"}
        tables = {f"accounts.{name}": account | {"username": f"{name}@example.org"} for name in accounts}
        tables |= {
            "learning": {"min_labels": 0, "starter": False},
            "scoring": PARAMETERS | _EVERYTHING_COUNTS_ONCE,
        }
        text = "".join(toml_table(name, values) for name, values in tables.items())
        self.config.write_text(f'# My own words\ndatabase = "mailsort.db"\n{text}')
        self.store = Store.open(self.settings.database)
        self.filter = Filter(self.store, self.settings)
        self.filter.model.refresh()
        for name in accounts:
            self.store.accounts.register(name, name)
            self.store.folders.match(name, FOLDERS)

    @property
    def settings(self):
        return load_settings(self.config)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.store.close()

    def decided(
        self,
        probabilities,
        *,
        account="home",
        place=None,
        body=None,
        explanation=None,
        standing=Standing.STRANGER,
        **headers,
    ):
        """A message that was scored and sorted. Returns its id."""
        store, explanation = self.store, explanation or explained(probabilities)
        message = parse(letters.letter([body or " ".join(probabilities)], **headers))
        place = place or _PLACES[explanation.judgement.verdict]
        with store.transaction():
            id = store.messages.remember(message)
            store.messages.keep_text(id, message.raw)
            record_words(store, id, account, explanation, standing)
            store.messages.add_event(id, Event(EventKind.SCORED, verdict=explanation.judgement.verdict))
            store.placements.put(account, id, place)
            if place is _PLACES[explanation.judgement.verdict] is not Role.INBOX:
                store.moves.ask(account, id, Purpose.SORT, place)
                store.moves.set_state(store.moves.last(id), MoveState.DONE)
            folder = next(folder for folder in store.folders.of(account) if folder.role is place)
            store.copies.add(id, Copy(folder.id, id, place, time.time(), time.time()))
        return id

    def taught(self, raw, label, source=Source.TRAINED):
        """A message that was learned, and never scored. Returns its id."""
        self.filter.teacher.learn(parse(raw), label, source)
        return self.store.messages.remember(parse(raw))

    def trained(self):
        with self.store.transaction():
            for _ in range(6):
                self.taught(letters.ham(), Label.HAM)
                self.taught(letters.spam(), Label.SPAM)
        return self

    def label(self, id):
        """Such as "spam marked", or None."""
        labelled = self.store.ledger.label(id)
        return labelled and " ".join(labelled)

    def heading_to(self, id):
        move = self.store.moves.last(id)
        return move.target if move and move.purpose is not Purpose.SORT else None

    def asked(self, **headers):
        """Spam that was read and left, and so became a question. Returns its id."""
        id = self.decided(SPAMMY, **headers)
        asked_at = time.time() - 60
        self.store.questions.put(
            Question(id, "home", Label.HAM, Source.SETTLED, None, "sure-spam", 1, asked_at)
        )
        return id

    def alarmed(self):
        """A run of spam that was read and left. Returns the id of the one that was learned as ham."""
        settled = self.taught(letters.spam(), Label.HAM, Source.SETTLED)
        for _ in range(12):
            self.asked()
        return settled
