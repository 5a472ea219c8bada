import os

import pytest

from tests.support.dovecot import Dovecot
from tests.support.world import World


@pytest.fixture(scope="session", autouse=True)
def _private_home(tmp_path_factory):
    """No test reads or writes the developer's own config and data."""
    home = tmp_path_factory.mktemp("home")
    os.environ.update(XDG_CONFIG_HOME=str(home / "config"), XDG_DATA_HOME=str(home / "data"))


@pytest.fixture(scope="session")
def dovecot():
    with Dovecot() as server:
        yield server


@pytest.fixture(scope="session")
def tls_dovecot():
    with Dovecot(tls=True) as server:
        yield server


@pytest.fixture
def new_world(dovecot, tmp_path):
    """An empty mailbox on Dovecot, and a mailsort that has not run."""
    with World(dovecot, tmp_path) as world:
        yield world


@pytest.fixture
def world(new_world):
    return new_world.trained()
