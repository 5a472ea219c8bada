import os
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

PLACES = ("HOME", "TMPDIR", "XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME", "XDG_CACHE_HOME")
NOT_TOML = "Reading this config would fail."


@contextmanager
def demo(home):
    """Runs it with everything that is the user's under `home`, and checks that it leaves nothing."""
    config = home / "mailsort" / "config.toml"
    config.parent.mkdir()
    config.write_text(NOT_TOML)
    with subprocess.Popen(
        [sys.executable, "-m", "mailsort", "--config", config, "demo"],
        env=os.environ | dict.fromkeys(PLACES, str(home)),
        cwd=home,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        start_new_session=True,
    ) as process:
        yield process
    assert set(home.rglob("*")) == {config.parent, config}
    assert config.read_text() == NOT_TOML
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)


def test_with_no_terminal_it_prints_what_happened(tmp_path):
    with demo(tmp_path) as process:
        out, err = process.communicate(timeout=120)
    assert (process.returncode, err) == (0, "")
    assert "90 good messages and 0 spam, and moved 0." in out
    assert len(out.splitlines()) < 24 and max(map(len, out.splitlines())) <= 80
    assert [line.split()[-1] for line in out.splitlines() if "Fwd:" in line] == ["Unsure"]
    assert "ham" not in out.split() and "but femwork.example is passing for fernwork.example" in out
    assert "\x1b" not in out
    assert "Press Enter" not in out


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_cleans_up(tmp_path, number):
    with demo(tmp_path) as process:
        process.stdout.readline()
        assert list(tmp_path.glob("mailsort-demo-*"))
        process.send_signal(number)
        _, err = process.communicate(timeout=120)
    assert (process.returncode, err.strip()) == (130, "")
