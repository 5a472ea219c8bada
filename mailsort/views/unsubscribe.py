"""Unsubscribing in words, for the command and the TUI."""

from mailsort.services.unsubscribe import NotOneClick, WayOut

_WHY_BY_HAND = {
    NotOneClick.NOT_OFFERED: "It offers no one-click unsubscribing",
    NotOneClick.NOT_VOUCHED_FOR: "Your server does not vouch for its mail",
    NotOneClick.NOT_SIGNED: "Its signature does not cover the link",
}


def way_out_text(way: WayOut) -> str:
    if not way.by_hand:
        return f"To leave {way.sender}, mailsort sends one request to {way.host}."
    how = f"open this link, on {way.host}" if way.host else "write to this address"
    return f"{_WHY_BY_HAND[way.by_hand]}, so mailsort sends nothing. To leave {way.sender}, {how}:"


def left_text(way: WayOut) -> str:
    return f"{way.host} took the request. If {way.sender} goes on writing, the report will say so."
