"""How a decision and a known message are printed, the same in every command."""

from datetime import datetime
from typing import TYPE_CHECKING

from mailsort.errors import UsageError
from mailsort.terms import Route
from mailsort.text import printable
from mailsort.views.output import json_time

if TYPE_CHECKING:
    from mailsort.routing.decision import Decision
    from mailsort.store.messages import KnownMessage, OwnMove
    from mailsort.store.store import Store


def decision_fields(decision: "Decision") -> dict[str, object]:
    treated = decision.treated
    return {
        "verdict": treated.verdict,
        "reason": treated.reason,
        "score": treated.score,
        "log_h": treated.log_h,
        "log_s": treated.log_s,
        "by_starter": treated.by_starter,
        "kind": decision.kind and decision.kind.kind,
        "warnings": [warning.kind for warning in decision.warnings],
        "route": _route_fields(decision.route),
    }


def _route_fields(route: Route) -> dict[str, object]:
    return {"step": route.step, "to": route.to.folder or route.to.role, "folder": route.to.folder}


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
        "route": known.route and _route_fields(known.route),
        "kind": known.kind,
        "warnings": list(known.warnings),
        "move": known.move and _move_fields(known.move),
    }


def _move_fields(move: "OwnMove") -> dict[str, object]:
    return {"purpose": move.purpose, "to": move.target, "folder": move.folder, "made": move.made}


def message_line(known: "KnownMessage") -> str:
    # A long name must not push the address out of sight.
    who = known.sender if len(known.sender) <= 60 else known.sender_address or cut(known.sender, 60)
    return printable(f"{who}: {cut(known.subject, 80) or '(no subject)'}")


def cut(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def local_time(seconds: float) -> str:
    return f"{datetime.fromtimestamp(seconds):%Y-%m-%d %H:%M}"


def require_known(store: "Store", id: int) -> "KnownMessage":
    known = store.messages.get(id)
    if known is None:
        raise UsageError(f"No message has the id {id}; `mailsort log` lists the ids.")
    return known
