"""A flood of sign-ups, for the person: what it may be meant to bury, and clearing it away."""

from dataclasses import dataclass

from mailsort import clock
from mailsort.routing.floods import WITHIN
from mailsort.routing.route import PLACING
from mailsort.store.messages import KnownMessage
from mailsort.store.moves import Purpose
from mailsort.store.store import Store
from mailsort.terms import DAY, Kind, Role, Step

# The kinds of mail that a fraud sets off.
_URGENT = (Kind.ACCOUNT, Kind.RECEIPT, Kind.NOTIFICATION)
_TRUSTED = (Step.ALLOWED, Step.NAMED_IN_RULE, Step.REGULAR_SENDER, Step.KNOWN_SENDER, Step.REPLY)
_OF_THE_KNOWN = (*_TRUSTED, *dict(PLACING))


@dataclass(frozen=True, slots=True)
class Flood:
    account: str
    since: float
    until: float
    ongoing: bool
    messages: int
    uncleared: dict[int, Role]
    """Those that still lie where mailsort left them, with that place."""
    look_at: list[KnownMessage]
    """The mail of that time from known senders, and any alert or receipt. The most urgent first."""

    @property
    def needs_a_look(self) -> bool:
        return self.ongoing or bool(self.uncleared)


def current_flood(store: Store) -> Flood | None:
    """While one lasts, and for a day after."""
    now = clock.now()
    if not (floods := store.sign_ups.floods_since(now - WITHIN - DAY)):
        return None
    flood = floods[0]
    beside = filter(None, map(store.messages.get, store.sign_ups.decided_beside(flood, WITHIN)))
    places = {id: _left_in(store, flood.account, id) for id in store.sign_ups.in_flood(flood.id)}
    return Flood(
        flood.account,
        flood.first_seen_at,
        flood.last_seen_at,
        ongoing=now - flood.last_seen_at < WITHIN,
        messages=flood.messages,
        uncleared={id: place for id, place in places.items() if place},
        look_at=sorted(filter(_may_be_buried, beside), key=_urgency),
    )


def junk_flood(store: Store, flood: Flood) -> None:
    """Ask for it to be moved to Spam. The sites are innocent, so nothing is learned."""
    with store.transaction():
        for message in flood.uncleared:
            store.placements.stop_settling(message)
            store.moves.ask(flood.account, message, Purpose.CORRECTION, Role.SPAM)


def bring_back(store: Store, flood: Flood, message: int) -> bool:
    """Undo `junk_flood` for one message. False if the person has placed it since."""
    if store.placements.get(flood.account, message).placed_by == "person":
        return False
    store.moves.ask(flood.account, message, Purpose.UNDO, flood.uncleared[message])
    return True


def _left_in(store: Store, account: str, message: int) -> Role | None:
    placement, move = store.placements.get(account, message), store.moves.current(account, message)
    if placement.placed_by == "person" or placement.left_at or not placement.place:
        return None
    role = move.target if move else placement.place.role
    return role if role in (Role.INBOX, Role.UNSURE) else None


def _may_be_buried(known: KnownMessage) -> bool:
    if known.warnings or known.kind is Kind.LIST:
        return False
    return known.kind in _URGENT or not _is_a_strangers(known)


def _urgency(known: KnownMessage) -> tuple[bool, bool, int]:
    return known.kind not in _URGENT, _is_a_strangers(known), -known.id


def _is_a_strangers(known: KnownMessage) -> bool:
    return known.route is not None and known.route.step not in _OF_THE_KNOWN
