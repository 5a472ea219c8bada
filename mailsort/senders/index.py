"""Filling in the rows of the sender index, from the headers of newly labelled mail."""

import re
from contextlib import suppress

from mailsort.mail.hosts import site
from mailsort.mail.kind import kind_of, list_id
from mailsort.mail.message import Message
from mailsort.mail.parse import parse
from mailsort.senders.checks import Verifier
from mailsort.senders.likeness import label_of, name_key, skeleton
from mailsort.store.sender_index import Keys, Unfilled
from mailsort.store.store import Store
from mailsort.terms import Kind

_END_OF_HEADER = re.compile(rb"\r?\n\r?\n")


def bring_index_up_to_date(store: Store, verifier: Verifier) -> None:
    if unfilled := store.sender_index.unfilled():
        store.sender_index.fill([(row, _keys(store, verifier, row)) for row in unfilled])


def stored_header(store: Store, message: int) -> Message:
    return parse(_END_OF_HEADER.split(store.messages.text(message) or b"", maxsplit=1)[0])


def display_name(message: Message) -> str:
    """What a client shows in place of the address."""
    before, bracket, _ = message.sender.rpartition("<")
    return (before if bracket else message.sender.partition("(")[2].rpartition(")")[0]).strip(' "')


def site_of(address: str) -> str:
    return site(address.rpartition("@")[2])


def _keys(store: Store, verifier: Verifier, row: Unfilled) -> Keys:
    site = site_of(row.address)
    keys = Keys(site, skeleton(label_of(site)), name_key(row.contact_name or ""))
    if row.message is not None:
        with suppress(Exception):  # one unreadable header must not stop all sorting
            header = stored_header(store, row.message)
            delivery = verifier.delivery(header, row.account)
            return keys._replace(
                name=name_key(display_name(header)),
                checks=delivery.checks,
                carrier=delivery.carrier,
                list_id=list_id(header),
                personal=kind_of(header).kind in (Kind.PERSONAL, Kind.LIST),
            )
    return keys
