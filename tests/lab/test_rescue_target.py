"""Rescue's target, in the mailbox simulation."""

from dataclasses import replace
from pathlib import Path

import pytest

from mailsort.imap.memory import MemoryMailbox, MemoryServer
from mailsort.lab.corpus import Example
from mailsort.lab.simulation import weeks
from mailsort.lab.simulation.habits import Habits
from mailsort.mail.identity import identify
from mailsort.settings.schema import Settings
from mailsort.store.store import Store
from tests.support.corpora import corpus

HABITS = Habits(history=300, junks_ham=0.1, junks_spam=0.9)


def rescued(name, skip):
    """For ham and for spam: how many came out, and how many the provider had junked."""
    mail = [Example(label, path.read_bytes()) for label, path in corpus(name)[skip : skip + 700]]
    server, settings = MemoryServer(), Settings(path=Path(), database=Path())
    with Store.scratch() as store:
        simulation = weeks.Simulation(server, MemoryMailbox(server), store, HABITS, settings)
        simulation.play(mail)
        query = "SELECT identity FROM moves JOIN messages m ON m.id = message WHERE purpose = 'rescue'"
        out = set(store.sql.column(query))
    junked = [delivery for delivery in simulation.deliveries[HABITS.history :] if delivery.junked]
    kinds = ([identify(it.raw) in out for it in junked if it.truth == kind] for kind in ("ham", "spam"))
    return [(sum(results), len(results)) for results in kinds]


@pytest.mark.sweep
def test_most_good_mail_comes_out_and_hardly_any_spam(monkeypatch):
    monkeypatch.setattr(weeks, "_ACCOUNT", replace(weeks._ACCOUNT, rescue=True))
    (ham_out, ham), (spam_out, spam) = figures = rescued("enron-text", 3000)
    print(figures)
    assert ham_out >= 0.8 * ham > 0
    assert spam_out <= 0.02 * spam
