"""All that can be said about one message: why it got its verdict, and what has happened since."""

from collections.abc import Sequence
from dataclasses import dataclass

from mailsort.errors import UsageError
from mailsort.filing.filer import FilingDecision
from mailsort.learning.filter import Filter
from mailsort.mail.identity import identify
from mailsort.mail.message import Message
from mailsort.mail.parse import parse
from mailsort.routing.decision import Decision, recall
from mailsort.routing.router import Router
from mailsort.scoring.method import Explanation, Judgement
from mailsort.services.filing import filing_decision
from mailsort.services.grounds import (
    ClueSummary,
    DecisiveClues,
    decisive_clues,
    is_new_sender,
    summarise_clues,
)
from mailsort.store.events import Event
from mailsort.store.messages import KnownMessage
from mailsort.store.moves import Move, MoveState
from mailsort.store.placements import Whereabouts
from mailsort.store.questions import Question


@dataclass(frozen=True, slots=True)
class Evidence:
    explanation: Explanation
    """Of the words' verdict."""
    decision: Decision
    grounds: ClueSummary
    decisive: DecisiveClues | None
    message: Message | None
    """None if its text is not stored."""
    as_decided: bool = False
    """Whether the explanation is a stored decision, and not a score made just now."""
    now: Judgement | None = None
    """What today's model says, beside a stored decision."""
    known: KnownMessage | None = None
    where: Whereabouts | None = None
    open_move: Move | None = None
    filing: FilingDecision | None = None
    question: Question | None = None
    history: Sequence[tuple[float, Event]] = ()


def evidence_for_file(filter: Filter, raw: bytes) -> Evidence:
    message = parse(raw)
    explanation = filter.judge.explain(message)
    new = is_new_sender(filter.store, message.sender_address, filter.store.messages.find(identify(raw)))
    decision = Router(filter).decide(message, words=explanation.judgement)
    grounds = summarise_clues(explanation, new_sender=new)
    return Evidence(explanation, decision, grounds, decisive_clues(explanation), message)


def evidence_for_known(filter: Filter, id: int) -> Evidence:
    """The decision as it was made. If none is kept, the stored text is scored now."""
    store = filter.store
    with store.snapshot():
        known, decided, raw = store.messages.get(id), recall(store, id), store.messages.text(id)
        where, move, history = (
            store.placements.whereabouts(id),
            store.moves.last(id),
            store.messages.events(id),
        )
    if move and move.state in (MoveState.DONE, MoveState.CANCELLED):
        move = None
    message = None if raw is None else parse(raw)
    account = known.account if known else None
    if decided:
        (explanation, decision), now = decided, filter.judge.score(message, account) if message else None
    elif message:
        explanation, now = filter.judge.explain(message, account), None
        decision = Router(filter).decide(message, account, explanation.judgement)
    else:
        raise UsageError(
            f"Neither a decision nor the text of message {id} is stored; "
            "save it from your mail client and give the file to `mailsort explain`."
        )
    new = known is not None and is_new_sender(store, store.messages.sender_address(id), id, known.at)
    return Evidence(
        explanation,
        decision,
        summarise_clues(explanation, new_sender=new),
        decisive_clues(explanation),
        message,
        as_decided=decided is not None,
        now=now,
        known=known,
        where=where,
        open_move=move,
        filing=filing_decision(store, id),
        question=store.questions.get(id),
        history=history,
    )
