import email
import email.policy
import re
from itertools import islice

import pytest

from mailsort.demo.samples import Samples
from mailsort.mail.identity import identify
from mailsort.mail.parse import parse
from mailsort.terms import Label


@pytest.fixture(scope="module")
def shown():
    """What the TUI lists on opening, and in its first eight minutes."""
    samples = Samples()
    story = [samples.pitch, samples.second_pitch, samples.forward, samples.misfiled, samples.impostor]
    story += [*samples.first_day, samples.receipt]
    return [*map(samples.write, samples.todays() + story), *islice(samples.stream(), 100)]


def test_no_subject_repeats_for_a_long_while(shown):
    assert len({parse(raw).subject for raw in shown}) == len(shown)


def test_a_letter_that_comes_again_is_a_new_message():
    assert len(set(map(identify, islice(Samples().stream(), 300)))) == 300


def test_every_address_and_link_is_in_a_reserved_domain(shown):
    hosts = set()
    for message in map(parse, shown):
        text = " ".join([message.text, *(value for _, value in message.headers)])
        hosts.update(re.findall(r"(?:@|://)([\w-]+(?:\.[\w-]+)+)", text))
    assert len(hosts) > 30
    assert [host for host in hosts if not re.search(r"(^|\.)example(\.(org|com|net))?$", host)] == []


def test_every_message_is_well_formed_and_filled_in(shown):
    for raw in shown:
        message = email.message_from_bytes(raw, policy=email.policy.strict)
        assert raw.isascii()
        assert len(message["From"].addresses) == 1
        assert not re.search(r"[{}]", message["From"] + message["Subject"] + message.get_body().get_content())


def test_the_history_is_the_same_on_every_run():
    first, second = ([parse(raw).text for raw, _ in Samples().history(Label.SPAM)] for _ in range(2))
    assert first == second
