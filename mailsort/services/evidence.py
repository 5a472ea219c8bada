"""All that can be said about one message: why it got its verdict, and what has happened since."""

from collections.abc import Sequence
from dataclasses import dataclass

from mailsort.errors import UsageError
from mailsort.learning.filter import Filter
from mailsort.mail.message import Message
from mailsort.mail.parse import parse
from mailsort.scoring.method import Explanation, Judgement
from mailsort.services.grounds import DecisiveClues, decisive_clues
from mailsort.store.messages import KnownMessage
from mailsort.store.moves import Move, MoveState
from mailsort.store.placements import Whereabouts


@dataclass(frozen=True, slots=True)
class Evidence:
    explanation: Explanation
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
    history: Sequence[tuple[float, str]] = ()


def evidence_for_file(filter: Filter, raw: bytes) -> Evidence:
    message = parse(raw)
    explanation = filter.judge.explain(message)
    return Evidence(explanation, decisive_clues(explanation), message)


def evidence_for_known(filter: Filter, id: int) -> Evidence:
    """The decision as it was made. If none is kept, the stored text is scored now."""
    store = filter.store
    with store.snapshot():
        known, decided, raw = store.messages.get(id), store.decisions.explanation(id), store.messages.text(id)
        where, move, history = (
            store.placements.whereabouts(id),
            store.moves.last(id),
            store.messages.events(id),
        )
    if move and move.state in (MoveState.DONE, MoveState.CANCELLED):
        move = None
    message = None if raw is None else parse(raw)
    if decided:
        now = filter.judge.score(message) if message else None
        return Evidence(decided, decisive_clues(decided), message, True, now, known, where, move, history)
    if message is None:
        raise UsageError(
            f"Neither a decision nor the text of message {id} is stored; "
            "save it from your mail client and give the file to `mailsort explain`."
        )
    explanation = filter.judge.explain(message)
    return Evidence(
        explanation, decisive_clues(explanation), message, False, None, known, where, move, history
    )
