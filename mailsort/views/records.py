"""How a judgement and a known message are printed, the same in every command."""

from datetime import datetime
from typing import TYPE_CHECKING

from mailsort.errors import UsageError
from mailsort.text import printable
from mailsort.views.output import json_time

if TYPE_CHECKING:
    from mailsort.scoring.method import Judgement
    from mailsort.store.messages import KnownMessage, OwnMove
    from mailsort.store.store import Store


def judgement_fields(judgement: "Judgement") -> dict[str, object]:
    return {
        "verdict": judgement.verdict,
        "reason": judgement.reason,
        "score": judgement.score,
        "log_h": judgement.log_h,
        "log_s": judgement.log_s,
        "by_starter": judgement.by_starter,
    }


def message_fields(known: "KnownMessage") -> dict[str, object]:
    return {
        "id": known.id,
        "message_id": known.message_id,
        "time": json_time(known.at),
        "account": known.account,
        "sender": known.sender,
        "subject": known.subject,
        "verdict": known.verdict,
        "reason": known.reason,
        "score": known.score,
        "label": known.label,
        "label_source": known.source,
        "label_kind": known.source and known.source.kind,
        "label_rule": known.rule or known.source,
        "move": known.move and _move_fields(known.move),
    }


def _move_fields(move: "OwnMove") -> dict[str, object]:
    return {"purpose": move.purpose, "to": move.target, "folder": move.folder, "made": move.made}


def message_line(known: "KnownMessage") -> str:
    return printable(f"{cut(known.sender, 60)}: {cut(known.subject, 80) or '(no subject)'}")


def cut(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def local_time(seconds: float) -> str:
    return f"{datetime.fromtimestamp(seconds):%Y-%m-%d %H:%M}"


def require_known(store: "Store", id: int) -> "KnownMessage":
    known = store.messages.get(id)
    if known is None:
        raise UsageError(f"No message has the id {id}; `mailsort log` lists the ids.")
    return known
