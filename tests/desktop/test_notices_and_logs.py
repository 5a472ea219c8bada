import logging
import os
import subprocess
import sys

import pytest

from mailsort.desktop import logs
from mailsort.desktop.logs import start_logging
from mailsort.desktop.notices import notice_command, notify
from mailsort.errors import UsageError
from tests.support.world import eventually

ODD = '-u <b>"$(date)"</b> & \\n\x00'


@pytest.fixture(autouse=True)
def log():
    logger = logging.getLogger("mailsort")
    handlers, level = logger.handlers[:], logger.level
    yield logging.getLogger("mailsort.test")
    logger.handlers[:] = handlers
    logger.setLevel(level)


@pytest.mark.skipif(sys.platform != "linux", reason="notify-send")
def test_a_notice_reaches_notify_send_as_text(tmp_path, monkeypatch):
    program, seen = tmp_path / "notify-send", tmp_path / "seen"
    program.write_text(f'#!/bin/sh\nprintf "%s\\n" "$@" > {seen}.part; mv {seen}.part {seen}\n')
    program.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    notify("-title", ODD)
    eventually(seen.exists)
    body = '-u &lt;b&gt;"$(date)"&lt;/b&gt; &amp; \\\\n\\\\x00'
    assert seen.read_text().splitlines()[-3:] == ["--", "-title", body]


def test_text_never_enters_the_script_on_macos_or_windows():
    shown = ODD.replace("\x00", "\\x00")
    command, _ = notice_command("darwin", "title", ODD)
    assert command == [*notice_command("darwin", "", "")[0][:-2], "title", shown]
    command, variables = notice_command("win32", "title", ODD)
    assert command == notice_command("win32", "", "")[0] and variables["MAILSORT_BODY"] == shown


def test_a_desktop_without_notices_costs_one_warning(tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("PATH", str(tmp_path))
    notify("title", "body")
    assert "desktop notices" in caplog.text and "cannot be started" in caplog.text


def test_a_record_is_one_line_and_imapclient_says_nothing(log, capsys, caplog):
    start_logging(None)
    start_logging(None)
    log.debug("hidden")
    log.warning("a\nforged \x1b[2J")
    logging.getLogger("imapclient.imaplib").warning("hunter2")
    (line,) = capsys.readouterr().err.splitlines()
    assert line.endswith(" warning: a\\nforged \\x1b[2J") and "hunter2" not in caplog.text


def test_the_journal_gets_priorities_and_no_times(tmp_path):
    code = "from mailsort.desktop.logs import *; start_logging(None); "
    code += "logging.getLogger('mailsort').error('lost')"
    with (tmp_path / "stream").open("w") as stream:
        status = os.fstat(stream.fileno())
        variables = os.environ | {"JOURNAL_STREAM": f"{status.st_dev}:{status.st_ino}"}
        subprocess.run([sys.executable, "-c", code], stderr=stream, env=variables, check=True)
    assert (tmp_path / "stream").read_text() == "<3>lost\n"


def test_a_log_file_is_private_and_rotates(log, tmp_path, monkeypatch):
    monkeypatch.setattr(logs, "MAX_BYTES", 200)
    path = tmp_path / "logs" / "mailsort.log"
    start_logging(path)
    for number in range(100):
        log.info("line %d", number)
    assert [file.stat().st_mode & 0o777 for file in path.parent.iterdir()] == [0o600] * 4
    assert path.read_text().endswith("line 99\n")
    with pytest.raises(UsageError, match="Cannot write the log"):
        start_logging(path / "inside-a-file")
