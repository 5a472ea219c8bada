"""What to believe: the one door for every label that is inferred from the mailbox."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from mailsort import clock
from mailsort.learning.contradictions import Contradiction, Signs, contradiction
from mailsort.learning.cross_validation import FEWEST
from mailsort.learning.filter import Filter
from mailsort.learning.teacher import replaces
from mailsort.learning.vetting import sketch_for_vetting
from mailsort.mail.message import Message
from mailsort.mail.parse import parse
from mailsort.scoring.fisher import Fisher
from mailsort.scoring.method import Judgement
from mailsort.settings.schema import Learning
from mailsort.store.label_history import LabelHistory, SenderRecord
from mailsort.store.questions import Question, Questions, Unvetted
from mailsort.terms import EvidenceKind, Label, Marks, Reason, Source, Verdict
from mailsort.tokens.tokenizer import tokenize


@dataclass(frozen=True, slots=True)
class Weighed:
    kind: EvidenceKind
    changed: bool
    """Whether the ledger changed."""
    contradiction: str | None = None


class Lessons:
    """Evidence is weighed once: the message stops settling, unless it is to have a second hearing."""

    def __init__(self, filter: Filter) -> None:
        self._filter = filter
        self._store = filter.store
        self._questions = Questions(filter.store.sql)
        self._history = LabelHistory(filter.store.sql)

    def offer(
        self,
        message_id: int,
        label: Label | None,
        source: Source,
        *,
        rule: str,
        account: str,
        marks: Marks,
        message: Message | None = None,
        tokens: Sequence[str] | None = None,
    ) -> Weighed:
        """Set the label if it is stated or nothing contradicts it; otherwise ask the person."""
        store, teacher = self._store, self._filter.teacher
        with store.transaction():
            if label is None or not source.quiet:
                return Weighed(source.kind, teacher.relabel(message_id, label, source, message, rule, tokens))
            store.placements.stop_settling(message_id)
            old = store.ledger.label(message_id)
            if not (store.ledger.can_hold(message_id) and replaces(old, label, source)):
                return Weighed(EvidenceKind.QUIET, False)
            message = message or parse(store.messages.text(message_id) or b"")
            signs = self._signs(message_id, message, account, marks, label, source)
            if reason := contradiction(label, source, signs):
                score = signs.judgement.score if signs.judgement else None
                self._put(Question(message_id, account, label, source, rule, reason, score, clock.now()))
                if reason is Contradiction.LIKELY_HAM and source is Source.FOUND_IN_SPAM:
                    # Most such mail is spam of a new kind, which the model has most need to learn.
                    store.placements.start_settling(account, message_id)
                return Weighed(EvidenceKind.CONTRADICTED, False, reason)
            self._questions.drop(message_id)
            if source is Source.FIRST_RUN:
                tokens = self._filter.method.tokens(message) if tokens is None else tokens
                words = tokens if isinstance(self._filter.method, Fisher) else tokenize(message)
                Unvetted(store.sql).add(
                    message_id, account, sketch_for_vetting(message, words, label, signs.trusted)
                )
            return Weighed(
                EvidenceKind.QUIET, teacher.relabel(message_id, label, source, message, rule, tokens)
            )

    def ask(
        self,
        message_id: int,
        label: Label,
        source: Source,
        *,
        rule: str,
        account: str,
        withdraw: bool = False,
    ) -> Weighed:
        """Ask whether the label is right, for the reason that `rule` names.

        `withdraw` takes back the message's label, stated or not. Without it, a stated label is the answer.
        """
        store = self._store
        with store.transaction():
            store.placements.stop_settling(message_id)
            changed = withdraw and self._filter.teacher.relabel(message_id, None, Source.MARKED, rule=rule)
            old, raw = store.ledger.label(message_id), store.messages.text(message_id)
            if raw is not None and (old is None or old[1].quiet):
                score = self._filter.judge.score(parse(raw), account).score
                self._put(Question(message_id, account, label, source, rule, rule, score, clock.now()))
            return Weighed(EvidenceKind.CONTRADICTED, changed, rule)

    def _signs(
        self, id: int, message: Message, account: str, marks: Marks, label: Label, source: Source
    ) -> Signs:
        senders = self._filter.senders
        signs = Signs(marks, message.flagged_by_filter, senders.trusts(message, account))
        if source is Source.FIRST_RUN:  # the rest waits until all of the history is read
            return signs
        record = self._history.sender_record(id)
        if senders.fails_checks(message, account) or senders.address_book.is_own(message.sender_address):
            record = SenderRecord()  # spam forges both
        judgement, asked = self._filter.judge.score(message, account), self._questions.get(id)
        known, heard = self._store.messages.get(id), self._may_contradict(judgement, label)
        return replace(
            signs,
            arrived_as_spam=heard and known is not None and known.verdict is Verdict.SPAM,
            record=record,
            judgement=judgement if heard else None,
            waited=asked is not None and asked.reason == Contradiction.LIKELY_HAM,
        )

    def _may_contradict(self, judgement: Judgement, label: Label) -> bool:
        """A model that has seen few of a kind takes all for the other, and so would never see more."""
        if judgement.reason is Reason.BLOCK_LIST or (
            judgement.by_starter and judgement.verdict is not Verdict.UNSURE
        ):
            return True
        spam, ham = self._store.ledger.sizes()
        enough = max(min(self._filter.settings.learning.min_labels, Learning.min_labels), FEWEST)
        return judgement.reason is not Reason.NO_EVIDENCE and (ham if label is Label.HAM else spam) >= enough

    def _put(self, question: Question) -> None:
        self._questions.put(question)
        self._store.messages.add_event(
            question.message,
            f"not labelled {question.label} ({question.source}), but asked about: {question.reason}",
        )
