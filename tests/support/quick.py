"""The plugin behind `make quick`. It skips a test once that starts a process or a server."""

import sys

import pytest

# Each is the start of a test's id. The others need no server either, but are too slow for the edit loop.
QUICK = (
    "tests/agent/test_planner.py",
    "tests/agent/test_learning_table.py::test_row_in_memory",
    "tests/evidence/test_weighing.py",
    "tests/imap/test_folder",
    "tests/imap/test_memory.py",
    "tests/imap/test_replies.py",
    "tests/learning/test_learning.py",
    "tests/mail/",
    "tests/promises/",
    "tests/scoring/",
    "tests/services/",
    "tests/settings/",
    "tests/tokens/",
)
SLOW = ("tests/mail/test_fuzz.py", "tests/mail/test_limits.py", "tests/mail/test_scrambled.py")

_running = False


def pytest_configure():
    sys.addaudithook(_refuse)


def _refuse(event, _):
    if _running and event in ("subprocess.Popen", "os.fork", "os.forkpty", "socket.bind"):
        pytest.skip("it needs a server or another process")


def pytest_collection_modifyitems(config, items):
    chosen = {item for item in items if item.nodeid.startswith(QUICK) and not item.nodeid.startswith(SLOW)}
    config.hook.pytest_deselected(items=[item for item in items if item not in chosen])
    items[:] = [item for item in items if item in chosen]


def pytest_ignore_collect(collection_path, config):
    """Spares the import of test files from which nothing is chosen."""
    if collection_path.name.startswith("test_"):
        file = collection_path.relative_to(config.rootpath).as_posix()
        if not any(file.startswith(start.partition("::")[0]) for start in QUICK):
            return True
    return None


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol():
    global _running
    _running = True
    try:
        return (yield)
    finally:
        _running = False
