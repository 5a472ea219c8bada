"""What to believe: the one door for every label that is inferred from the mailbox."""

from dataclasses import dataclass, replace

from mailsort import clock
from mailsort.learning.contradictions import Signs, contradiction
from mailsort.learning.filter import Filter
from mailsort.mail.message import Message
from mailsort.mail.parse import parse
from mailsort.store.label_history import LabelHistory, SenderRecord
from mailsort.store.questions import Question, Questions, Unvetted
from mailsort.terms import EvidenceKind, Label, Marks, Source


@dataclass(frozen=True, slots=True)
class Weighed:
    kind: EvidenceKind
    changed: bool
    """Whether the ledger changed."""
    contradiction: str | None = None


class Lessons:
    """Whatever it makes of a message, the message stops settling: evidence is weighed once."""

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
    ) -> Weighed:
        """Set the label if it is stated or nothing contradicts it; otherwise ask the person."""
        store, teacher = self._store, self._filter.teacher
        with store.transaction():
            if label is None or not source.quiet:
                return Weighed(source.kind, teacher.relabel(message_id, label, source, message, rule))
            store.placements.stop_settling(message_id)
            old, raw = store.ledger.label(message_id), store.messages.text(message_id)
            if raw is None or (old and (old[0] is label or not old[1].quiet)):
                return Weighed(EvidenceKind.QUIET, False)
            message = message or parse(raw)
            signs = self._signs(message_id, message, account, marks, source)
            if reason := contradiction(label, source, signs):
                score = signs.judgement.score if signs.judgement else None
                self._put(Question(message_id, account, label, source, rule, reason, score, clock.now()))
                return Weighed(EvidenceKind.CONTRADICTED, False, reason)
            self._questions.drop(message_id)
            if source is Source.FIRST_RUN:
                Unvetted(store.sql).add(message_id, account)
            return Weighed(EvidenceKind.QUIET, teacher.relabel(message_id, label, source, message, rule))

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

    def _signs(self, id: int, message: Message, account: str, marks: Marks, source: Source) -> Signs:
        senders = self._filter.senders
        signs = Signs(marks, message.flagged_by_filter, senders.trusts(message, account))
        if source is Source.FIRST_RUN:  # the rest waits until all of the history is read
            return signs
        record = self._history.sender_record(id)
        if senders.fails_checks(message, account) or senders.address_book.is_own(message.sender_address):
            record = SenderRecord()  # spam forges both
        return replace(signs, record=record, judgement=self._filter.judge.score(message, account))

    def _put(self, question: Question) -> None:
        self._questions.put(question)
        self._store.messages.add_event(
            question.message,
            f"not labelled {question.label} ({question.source}), but asked about: {question.reason}",
        )
