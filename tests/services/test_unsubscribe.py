"""`unsubscribe`, against a server of our own on loopback."""

import io
import json

import pytest

from mailsort.desktop import one_click
from tests.support import letters
from tests.support.list_server import HOST, SENDER, backdate_leaving, list_server, offer, stand_in_resolver


@pytest.fixture
def shop(monkeypatch, tmp_path):
    with list_server(monkeypatch, tmp_path) as server:
        yield server


@pytest.fixture
def world(new_world):
    new_world.configure("accounts.home", authserv_ids=["mx.example.org"])
    return new_world.trained()


def test_one_request_is_sent_once_the_host_has_been_shown_and_agreed_to(world, shop, run, monkeypatch):
    world.person.put(offer(shop.link))
    monkeypatch.setattr("sys.stdin", io.StringIO("n\n"))
    assert f"one request to {HOST}" in run("unsubscribe", SENDER).out
    run("unsubscribe", SENDER, exit_code=2)  # nobody answers
    assert shop.requests == []
    run("unsubscribe", f"Shop <{SENDER.upper()}>", "--yes")
    [(method, path, body, fields)] = shop.requests
    assert (method, path, body) == ("POST", "/leave?id=7", b"List-Unsubscribe=One-Click")
    assert not fields & {"cookie", "authorization", "referer"}


def test_a_sender_that_goes_on_writing_is_reported(world, shop, run):
    world.sorted(offer(shop.link))
    run("cleanup", "--from", SENDER, "--to", "Archive", "--yes")
    run("unsubscribe", SENDER, "--yes")
    for days, reported in ((1, []), (3, [SENDER])):
        backdate_leaving(world, days)
        world.sorted(offer(shop.link))
        assert json.loads(run("report", "--json").out)["still_writing"] == reported
    assert json.loads(run("cleanup", "--from", SENDER, "--json").out)["suggestion"] == "junk"


@pytest.mark.parametrize(
    ("trouble", "words", "requests"),
    [("redirect", "does not follow", 1), ("stall", "in time", 1), ("certificate", "not trusted", 0)],
)
def test_a_request_that_fails_is_not_repeated(world, shop, run, monkeypatch, trouble, words, requests):
    world.person.put(offer(shop.link))
    shop.status, shop.stalls = 307 if trouble == "redirect" else 200, trouble == "stall"
    if trouble == "stall":
        monkeypatch.setattr(one_click, "TIME_LIMIT_SECONDS", 2)
    if trouble == "certificate":
        monkeypatch.delenv("SSL_CERT_FILE")
    assert words in run("unsubscribe", SENDER, "--yes", exit_code=3).err
    assert len(shop.requests) == requests


def test_without_a_signed_offer_the_link_is_only_shown(world, shop, run):
    for link, changes, words in (
        (shop.link, {"post": False}, "no one-click"),
        (shop.link.replace("https", "http"), {}, "no one-click"),
        (shop.link, {"checks": "dkim=pass header.d=mailer.example"}, "does not vouch"),
        (shop.link, {"signed": "from:list-unsubscribe"}, "does not cover"),
    ):
        world.person.put(offer(link, **changes))
        shown = run("unsubscribe", SENDER, "--yes").out
        assert words in shown and link in shown
    assert shop.requests == []


@pytest.mark.parametrize("case", ["forged", "spam by its words", "dragged to Spam"])
def test_spam_and_impostors_get_no_answer(world, shop, run, case):
    if case == "forged":
        world.person.put(offer(shop.link, checks="dmarc=fail header.from=shop.example"))
    elif case == "spam by its words":
        world.person.put(offer(shop.link, write=letters.spam))
    else:
        world.person.drag(world.sorted(offer(shop.link)), "INBOX", "Junk")
        world.cycle()
    done = run("unsubscribe", SENDER, "--yes", exit_code=1)
    assert "confirm your address" in done.err and HOST not in done.out + done.err
    assert shop.requests == []


@pytest.mark.parametrize(
    "answers",
    [
        *(
            [each]
            for each in ("127.0.0.2", "10.1.2.3", "192.168.1.1", "169.254.1.1", "100.64.0.1", "0.0.0.0")
        ),
        *([each] for each in ("::1", "fd00::1", "fe80::1", "::ffff:10.1.2.3", "64:ff9b::a01:203")),
        ["203.0.113.7", "10.1.2.3"],
    ],
)
def test_a_host_that_resolves_to_a_private_address_is_refused(monkeypatch, answers):
    strayed, is_public = stand_in_resolver(monkeypatch, answers), one_click.is_public
    monkeypatch.setattr(
        one_click, "is_public", lambda address: address == "203.0.113.7" or is_public(address)
    )
    with pytest.raises(one_click.LocalHostError):
        one_click.post(f"https://{HOST}/leave")
    assert strayed == []


def test_a_link_that_names_a_local_host_is_not_even_offered(world, run, monkeypatch):
    strayed = stand_in_resolver(monkeypatch, [])
    for host in ("localhost", "10.1.2.3", "[::1]", "printer.local", "0x7f.1", f"{HOST}@router"):
        world.person.put(offer(f"https://{host}/leave"))
        shown = run("unsubscribe", SENDER, "--yes").out
        assert "mailto:off@shop.example" in shown and "https" not in shown
    assert "No mail from" in run("unsubscribe", "someone@example.net", exit_code=2).err
    assert strayed == []
