import os
import signal

import pytest

from mailsort.settings.environment import forget_variables

pytest.register_assert_rewrite("tests.support")

from tests.support.dovecot import Dovecot  # noqa: E402
from tests.support.proxy import Proxy  # noqa: E402
from tests.support.world import World  # noqa: E402


@pytest.fixture(scope="session", autouse=True)
def _private_home(tmp_path_factory):
    """No test reads or writes the developer's own config and data."""
    forget_variables()
    home = tmp_path_factory.mktemp("home")
    os.environ.update(XDG_CONFIG_HOME=str(home / "config"), XDG_DATA_HOME=str(home / "data"))


@pytest.fixture(scope="session", autouse=True)
def _children_hear_ctrl_c():
    """A shell starts background jobs with SIGINT ignored, which the programs under test would inherit."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def dovecot():
    with Dovecot() as server:
        yield server


@pytest.fixture(scope="session")
def tls_dovecot():
    with Dovecot(tls=True) as server:
        yield server


@pytest.fixture(scope="session")
def dovecot_without_move():
    with Dovecot(capability="IMAP4rev1 IDLE UIDPLUS SPECIAL-USE") as server:
        yield server


@pytest.fixture
def new_world(dovecot, tmp_path):
    """An empty mailbox on Dovecot, and a mailsort that has not run."""
    with World(dovecot, tmp_path) as world:
        yield world


@pytest.fixture
def world(new_world):
    return new_world.trained()


@pytest.fixture
def proxy(new_world):
    """Stands between the world's mailsort and its server."""
    with Proxy(new_world.server.port) as proxy:
        new_world.configure("accounts.home", port=proxy.port)
        yield proxy


def pytest_make_parametrize_id(val, argname):
    """An archive holds the time it was made, and every worker must find the same ids."""
    return argname if isinstance(val, bytes) else None


def pytest_terminal_summary(terminalreporter):
    passed = terminalreporter.stats.get("passed", [])
    if stops := sum(dict(report.user_properties).get("stops", 0) for report in passed):
        terminalreporter.write_line(f"{stops:,} interruption points survived")
