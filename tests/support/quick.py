"""The plugin behind `make quick`. It skips a test once that starts a process or a server."""

import sys

import pytest

# In-process, but too slow for the edit loop. Each is the start of a test's id.
SLOW = ()

_running = False


def pytest_configure():
    sys.addaudithook(_refuse)


def _refuse(event, _):
    if _running and event in ("subprocess.Popen", "os.fork", "os.forkpty", "socket.bind"):
        pytest.skip("it needs a server or another process")


def pytest_collection_modifyitems(config, items):
    slow = [item for item in items if item.nodeid.startswith(SLOW)]
    config.hook.pytest_deselected(items=slow)
    items[:] = [item for item in items if not item.nodeid.startswith(SLOW)]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol():
    global _running
    _running = True
    try:
        return (yield)
    finally:
        _running = False
