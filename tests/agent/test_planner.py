"""The planner's tables, row by row: a case, the rule that it meets, and what that teaches."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from mailsort.agent import planner
from mailsort.agent.planner import arrivals, first_sight, left_alone, own_moves, plan
from mailsort.agent.planner.actions import Advance, Ask, Rescue, Score, Send, Stall, Teach
from mailsort.agent.planner.case import Case, Findings, Situation
from mailsort.agent.planner.rules import name_of
from mailsort.agent.unseen_moves import numbers_in_a_row, shown_to_be_moved
from mailsort.store.copies import Arrival, Copy
from mailsort.store.moves import Move, MoveState, Purpose
from mailsort.store.placements import Placement
from mailsort.terms import DAY, Label, Leave, Marks, Place, Role, Source

NOW = 100 * DAY
FOLDERS = {
    "INBOX": Role.INBOX,
    "Junk": Role.SPAM,
    "Unsure": Role.UNSURE,
    "Work": Role.ORDINARY,
    "Shop": Role.ORDINARY,
}
IDS = {name: id for id, name in enumerate(FOLDERS)}
USUAL = Situation(
    now=NOW,
    sort_since=0,
    last_look=NOW - 30,
    last_cycle_end=NOW - 29,
    settled_before=NOW - 3 * DAY,
    half_drag_seconds=120,
)
DOCUMENTED = (
    *planner.RULES,
    *first_sight.RULES,
    *first_sight.BACKLOG_RULES,
    *arrivals.RULES,
    *left_alone.RULES,
)
EVERY_RULE = (*DOCUMENTED, *own_moves.WAITING_RULES, *own_moves.SENT_RULES)
SEEN, SORTED, LONG_AGO = Marks.SEEN, Marks.SORTED, NOW - 10 * DAY


def place(folder):
    return Place(FOLDERS[folder], folder)


def at(folder, **more):
    return replace(Copy(IDS[folder], 1, FOLDERS[folder], NOW, NOW, folder_name=folder), **more)


def new(folder, **more):
    return at(folder, **{"arrival": Arrival.NEW, "uid": 2} | more)


def unknown(*copies):
    return Case(1, Placement(), copies)


def known(folder, *copies, move=None, rescued=False, **placement):
    last = Move(1, 1, Purpose.RESCUE, MoveState.DONE, Role.INBOX) if rescued else move
    return Case(1, Placement(place(folder), **placement), copies, move, last_move=last)


def moving(state, *copies, source="INBOX", target=Role.SPAM, purpose=Purpose.SORT, **more):
    move = Move(1, 1, purpose, MoveState(state), target, **more)
    if state != "waiting":
        move = replace(move, source=FOLDERS[source], source_folder=source, sent_at=NOW - 1)
    return known(source, *copies, move=move)


def found(**findings):
    return {"findings": Findings(**findings)}


ORIGINAL = at("INBOX", leaving=True)
HELD = {"arrival": Arrival.HELD, "found_at": NOW - 600}
JUNK_LIKE = found(junk_like={IDS["Work"]})
ROUND_TRIP = found(missed_in={place("Junk"), place("INBOX")})
RESCUE_IN_DOUBT = found(missed_in={place("INBOX")}) | {"rescues": True}
ROWS = [
    ("deleted-on-arrival", known("INBOX", at("INBOX"), new("Junk", marks=Marks.DELETED)), {}, ""),
    ("seen-only-as-deleted", unknown(at("Junk", marks=Marks.DELETED), new("INBOX")), {}, ""),
    ("there-all-along", unknown(new("INBOX", arrival=Arrival.REFOUND)), {}, ""),
    ("brought-back-before-it-was-seen", unknown(new("INBOX", marks=SORTED)), ROUND_TRIP, "left, ham dragged"),
    ("sorted-by-another-mailsort", unknown(new("INBOX", marks=SORTED)), {}, "left"),
    ("found-in-spam", unknown(new("Junk")), RESCUE_IN_DOUBT, "left, spam found-in-spam"),
    ("found-in-spam", unknown(new("Junk", saved_at=NOW)), RESCUE_IN_DOUBT, "rescue"),
    ("received-before-the-last-look", unknown(new("INBOX", received_at=NOW - 900, saved_at=NOW)), {}, "left"),
    ("sorted-by-another-mailsort", unknown(new("Junk", marks=SORTED)), {"rescues": True}, "left"),
    ("found-in-spam", unknown(new("Junk")), {}, "left, spam found-in-spam"),
    ("found-in-spam", unknown(new("Junk")), {"rescues": True}, "rescue"),
    ("found-in-spam", unknown(new("Junk", marks=SEEN)), {"rescues": True}, "left, spam found-in-spam"),
    ("found-in-spam", unknown(new("Junk", uploaded=True)), {"rescues": True}, "left, spam found-in-spam"),
    ("found-in-a-folder", unknown(new("Shop")), {}, ""),
    ("moved-before-it-was-seen", unknown(new("INBOX")), found(moved_unseen={(IDS["INBOX"], 2)}), "left"),
    ("moved-before-it-was-seen", unknown(new("INBOX", uploaded=True)), {}, "left"),
    (
        "received-before-the-last-look",
        unknown(new("INBOX", received_at=NOW - 900, follows_at=NOW)),
        {},
        "left",
    ),
    ("received-before-the-last-look", unknown(new("INBOX", received_at=NOW - 2 * DAY)), {}, "left"),
    # A server whose clock is an hour behind ours.
    ("new-mail", unknown(new("INBOX", received_at=NOW - 3600, follows_at=NOW - 3700)), {}, "sort"),
    ("new-mail", unknown(new("INBOX", marks=Marks.NOT_JUNK)), {}, "sort"),
    ("new-mail", unknown(new("Shop")), {"watched": {"Shop"}}, "sort"),
    ("new-mail", unknown(new("INBOX", marks=SEEN)), {}, "left"),
    ("new-mail", unknown(new("INBOX")), {"hold": Leave.PAUSED}, "left"),
    ("back-from-another-mailsort", known("INBOX", new("INBOX", marks=SORTED)), {}, "ham dragged"),
    (
        "dragged-back-to-spam",
        replace(known("Junk", new("Junk")), suggested=(Label.HAM, Source.DRAGGED)),
        {},
        "spam dragged",
    ),
    ("back-in-its-place", known("Junk", new("Junk")), {}, ""),
    ("moved-by-another-mailsort", known("INBOX", new("Junk", marks=SORTED)), {}, ""),
    ("spam-cleared-out", known("Junk", new("Work")), found(spam_cleared=True), ""),
    ("folder-renamed-or-restored", known("Junk", new("Work", arrival=Arrival.REFOUND)), {}, ""),
    ("copy-outlasted-by-its-original", known("Junk", at("Junk"), new("Work", **HELD)), {}, "withdraw"),
    (
        "copy-outlasted-by-its-original",
        replace(known("Junk", at("Junk"), new("Work", **HELD)), stated=True),
        {},
        "",
    ),
    ("copy-outlasted-by-its-original", known("Junk", at("Junk"), new("INBOX", **HELD)), {}, "withdraw"),
    ("delivered-again", known("Junk", new("INBOX"), left_at=LONG_AGO, left_received_at=1), {}, "withdraw"),
    ("copied-on-delivery", known("Junk", at("Junk"), new("Work"), settling_since=NOW - 1), {}, ""),
    ("spare-copy-refiled", known("Junk", new("Work"), spare_left_at=NOW), {}, ""),
    ("original-still-there", known("Junk", at("Junk"), new("INBOX")), {}, ""),
    ("sent-back-by-a-filter", known("INBOX", new("Junk", marks=Marks.JUNK), rescued=True), {}, "ask"),
    ("dragged-to-spam", known("INBOX", new("Junk"), rescued=True), {}, "spam dragged"),
    ("dragged-to-spam", known("INBOX", at("INBOX"), new("Junk", marks=Marks.JUNK)), {}, "spam dragged"),
    ("dragged-to-spam", known("Unsure", new("Junk", marks=SORTED), keyword_seen=True), {}, "spam dragged"),
    ("dragged-to-unsure", known("Junk", new("Unsure")), {}, "None dragged"),
    ("put-in-a-junk-like-folder", known("Unsure", new("Work")), JUNK_LIKE, "ask"),
    ("put-in-a-junk-like-folder", known("Junk", new("Work")), found(full_of_spam={IDS["Work"]}), "ask"),
    ("put-in-a-junk-like-folder", known("Unsure", new("Work")), found(unproven={IDS["Work"]}), "ask"),
    (
        "dragged-out-of-unsure",
        known("Unsure", new("Work", marks=SEEN)),
        found(unproven={IDS["Work"]}),
        "ham dragged",
    ),
    (
        "moved-by-another-mailsort",
        replace(known("Junk", new("INBOX", marks=SORTED)), label=Label.SPAM),
        {},
        "withdraw",
    ),
    ("dragged-out-of-spam", known("Junk", new("Work")), JUNK_LIKE, "ham dragged"),
    ("dragged-out-of-spam", known("Junk", at("Junk"), new("INBOX", uploaded=True)), {}, "ham dragged"),
    (
        "dragged-out-of-spam",
        known("Junk", new("INBOX"), left_at=LONG_AGO, left_received_at=NOW),
        {},
        "ham dragged",
    ),
    ("dragged-out-of-unsure", known("Unsure", new("INBOX")), {}, "ham dragged"),
    (
        "dragged-out-of-unsure",
        known("Unsure", at("Unsure"), new("INBOX")),
        {"server_has_labels": True},
        "ham dragged",
    ),
    ("filed", known("INBOX", new("Work")), {}, "ham filed"),
    ("refiled", known("Shop", new("Work")), {}, ""),
    ("refiled", known("Work", new("INBOX")), {}, ""),
    ("archived", known("Unsure"), found(archived={1: Place(Role.ORDINARY, "All")}), "ask"),
    ("archived", known("Junk"), found(archived={1: Place(Role.ORDINARY, "All")}), "ham dragged"),
    ("archived", known("INBOX"), found(archived={1: Place(Role.ORDINARY, "All")}), "ham filed"),
    ("answered", known("INBOX", at("INBOX", marks=Marks.ANSWERED), settling_since=NOW), {}, "ham answered"),
    ("read-and-left", known("INBOX", at("INBOX", marks=SEEN), settling_since=LONG_AGO), {}, "ham settled"),
    ("left-in-spam", known("Junk", at("Junk"), settling_since=LONG_AGO), {}, "spam settled"),
    ("left-in-spam", known("Junk", at("Junk"), at("INBOX"), settling_since=LONG_AGO), {}, ""),
    (None, known("INBOX", at("INBOX"), settling_since=LONG_AGO), {}, ""),
    (None, known("INBOX", at("INBOX", marks=SEEN), settling_since=NOW), {}, ""),
    (None, known("Unsure", at("Unsure", marks=SEEN), settling_since=LONG_AGO), {}, ""),
    ("already-there", moving("waiting", at("INBOX"), target=Role.INBOX), {}, "done"),
    (None, moving("waiting", at("INBOX")), {"hold": Leave.PAUSED}, ""),
    (None, moving("waiting", at("INBOX"), retry_at=NOW + 1), {}, ""),
    ("due-to-move", moving("waiting", at("INBOX")), {}, "send"),
    ("due-to-move", moving("waiting", at("INBOX", marks=SEEN)), {}, "cancelled"),
    ("due-to-move", moving("waiting", at("INBOX", marks=SORTED)), {}, "cancelled"),
    ("due-to-move", moving("waiting", at("INBOX", marks=SEEN), purpose=Purpose.CORRECTION), {}, "send"),
    ("not-moved", moving("sent", ORIGINAL), {}, "send"),
    ("not-moved", moving("refused", ORIGINAL), {}, "waiting"),
    ("not-moved", moving("accepted", ORIGINAL), {}, "stall"),
    ("not-moved", moving("accepted", ORIGINAL), {"now": NOW + DAY}, "cancelled"),
    ("read-while-half-moved", moving("sent", replace(ORIGINAL, marks=SEEN), new("Junk")), {}, "copied"),
    ("refused-and-gone", moving("refused"), {}, "cancelled"),
    ("not-labelled", moving("sent", source="Work", target=Role.INBOX), {"all_mail": "Work"}, "cancelled"),
    ("dragged-while-half-moved", moving("sent", new("Junk"), new("Work")), {"server_moves": False}, "copied"),
    ("not-arrived", moving("accepted"), {}, "stall"),
    (
        "sent-straight-back",
        moving("accepted", new("Junk"), source="Junk", target=Role.INBOX, purpose=Purpose.RESCUE),
        {},
        "done",
    ),
    ("moved", moving("accepted"), found(missed_in={place("Junk")}), "done"),
    ("moved", moving("accepted", new("Junk")), {}, "done"),
    ("moved", moving("accepted", ORIGINAL, new("Junk")), {}, "copied"),
]


def gist(action):
    match action:
        case Score(leave):
            return "left" if leave else "sort"
        case Teach(label, source):
            return f"{label} {source}"
        case Ask(withdraw=withdraw):
            return "withdraw" if withdraw else "ask"
        case Advance(state):
            return state
        case Rescue() | Send() | Stall():
            return type(action).__name__.lower()
    return None


@pytest.mark.parametrize(("rule", "case", "situation", "outcome"), ROWS, ids=[str(row[0]) for row in ROWS])
def test_row(rule, case, situation, outcome):
    planned = plan(case, replace(USUAL, **situation))
    assert (planned and planned.rule) == rule
    assert ", ".join(filter(None, map(gist, planned.actions if planned else []))) == outcome


def test_every_rule_has_a_name_of_its_own_and_a_row():
    names = [name_of(rule) for rule in EVERY_RULE]
    assert len(set(names)) == len(names)
    # The first plans nothing, so its rows have no name. `plan` never tries the second.
    assert set(names) ^ {row[0] for row in ROWS if row[0]} == {"held-back", "backlog"}


def test_the_manual_has_a_row_for_each_rule_in_order_and_for_no_other():
    page = (Path(__file__).parents[2] / "docs/reference/learning.md").read_text()
    tables = re.findall(r"^\| Rule \|.*\n((?:\|.*\n)+)", page, re.MULTILINE)
    cells = [row.split("|")[1] for table in tables for row in table.splitlines()]
    assert re.findall("`(.+?)`", "".join(cells)) == [name_of(rule) for rule in DOCUMENTED]


@pytest.mark.parametrize(
    ("saved_after", "moved"),
    [((60, 0, 0), [0]), ((60, 60, 60), []), (None, [])],
    ids=["one was saved later", "a phone has opened a Maildir", "no SAVEDATE"],
)
def test_the_date_of_saving_shows_which_new_mail_came_and_went(saved_after, moved):
    mail = [new("INBOX", uid=n, saved_at=saved_after and NOW + saved_after[n]) for n in range(3)]
    assert [copy.uid for copy in shown_to_be_moved(mail, gaps=1)] == moved


def test_gaps_mean_nothing_where_all_folders_share_one_numbering():
    assert numbers_in_a_row([*range(1, 20), 25, 26]) and not numbers_in_a_row(range(1, 90, 3))
