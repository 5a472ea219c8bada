import sys
import time

import pytest

from mailsort.desktop import notices
from mailsort.desktop.notices import announce, silenced
from mailsort.settings.schema import Settings
from tests.support.world import eventually

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sh")


def with_script(folder, script):
    return Settings(folder / "c", folder / "d", notify_command=("sh", "-c", script, str(folder / "seen")))


def test_the_text_reaches_the_command_as_data(tmp_path):
    script = '{ cat; printenv MAILSORT_NOTICE_KIND MAILSORT_NOTICE_TEXT; } > "$0.part"; mv "$0.part" "$0"'
    announce(with_script(tmp_path, script), "sign-in", "Title", "$(date) `id`; é\n\x1b")
    eventually((tmp_path / "seen").exists)
    text = "$(date) `id`; é\\n\\x1b"
    assert (tmp_path / "seen").read_text() == f"Title: {text}\nsign-in\n{text}\n"


def test_a_command_that_hangs_holds_nobody_up_and_is_stopped(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(notices, "TIME_LIMIT", 0.2)
    began = time.monotonic()
    announce(with_script(tmp_path, "sleep 600"), "error", "Title", "é" * 1_000_000)
    assert time.monotonic() - began < 60
    eventually(lambda: "was stopped" in caplog.text)


def test_a_failure_is_logged_without_the_arguments(tmp_path, caplog):
    announce(with_script(tmp_path, "exit 7 # hunter2"), "error", "Title", "text")
    eventually(lambda: "status 7" in caplog.text)
    assert "hunter2" not in caplog.text


def test_silenced_settings_start_nothing(tmp_path, monkeypatch):
    started = []
    monkeypatch.setattr(notices, "_start", lambda *what: started.append(what))
    settings = Settings(tmp_path / "c", tmp_path / "d", notify=True, notify_command=("true",))
    announce(silenced(settings), "error", "Title", "text")
    assert not started
    announce(settings, "error", "Title", "text")
    assert len(started) == 2
