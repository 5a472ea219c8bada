"""The files are checked by systemd's own verifier and by parsers; the managers are stand-in scripts."""

import ast
import os
import plistlib
import re
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from mailsort.desktop.service import Launchd, ManagerError, ServiceState, Systemd, TaskScheduler
from mailsort.desktop.service_files import launchd_agent, systemd_unit, windows_task
from mailsort.errors import MailsortError, UsageError
from tests.support.dovecot import require

ROOT = Path(__file__).parents[2]
AWKWARD = ["plain", "my 100% %h mail", 'it\'s "$HOME" \\n; <é> & co']
MANAGER = """#!/bin/sh
echo "${0##*/} $*" >> "$HOME/calls"
case "$*" in
  *start\\ *|bootstrap*|/Run*) [ -e "$HOME/broken" ] || : > "$HOME/running" ;;
  *disable*|*stop\\ *|bootout*|/End*) rm -f "$HOME/running" ;;
  *show*) [ -e "$HOME/running" ] && echo ActiveState=active || echo ActiveState=inactive ;;
  print*) [ -e "$HOME/running" ] && echo "state = running" ;;
  *Get-ScheduledTask*) [ -e "$HOME/running" ] && echo Running || echo Ready ;;
esac
"""


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    monkeypatch.setattr("mailsort.desktop.service.TRIAL_SECONDS", 0)
    monkeypatch.delenv("XDG_CONFIG_HOME", raising=False)
    for name in ("systemctl", "launchctl", "schtasks", "powershell"):
        (tmp_path / name).write_text(MANAGER)
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    return tmp_path


@pytest.mark.parametrize("name", AWKWARD)
def test_systemd_accepts_the_unit_and_reads_its_paths_back(home, monkeypatch, name):
    require(shutil.which("systemd-analyze"), "systemd-analyze")
    python, config = home / name / "python", home / name / "config.toml"
    python.parent.mkdir()
    python.symlink_to(sys.executable)
    monkeypatch.setattr(sys, "executable", str(python))
    monkeypatch.setenv("XDG_DATA_HOME", str(home / name))
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(home))
    unit = home / "mailsort.service"
    unit.write_text(Systemd().definition(config))
    verify = ["systemd-analyze", "--user", "verify", str(unit)]
    plain = subprocess.run(verify, capture_output=True, text=True)
    assert plain.returncode == 0 and "mailsort.service" not in plain.stderr
    dump = subprocess.run(
        verify, capture_output=True, text=True, env=os.environ | {"SYSTEMD_LOG_LEVEL": "debug"}
    )
    assert f"Environment: XDG_DATA_HOME={home / name}\n" in dump.stdout
    # The dump quotes for a shell, and "$$" becomes "$" only when the command is run.
    line = re.search("Command Line: (.*)", dump.stdout)[1]
    words = subprocess.check_output(["sh", "-c", f"printf '%s\\n' {line}"], text=True).replace("$$", "$")
    assert words.splitlines()[-7:] == [str(python), "-P", "-m", "mailsort", "--config", str(config), "run"]


@pytest.mark.parametrize("name", AWKWARD)
def test_the_launchd_agent_holds_its_paths_and_restarts(home, name):
    service = Launchd(501)
    job = plistlib.loads(service.definition(home / name).encode())
    assert job["ProgramArguments"][-5:] == ["--config", str(home / name), "run", "--log-file", service.log]
    assert job["RunAtLoad"] and job["KeepAlive"] == {"SuccessfulExit": False}
    assert job["StandardErrorPath"] == service.log


def test_the_windows_task_holds_its_paths_and_needs_no_administrator():
    command = ["C:\\R & D\\pythonw.exe", "--config", "C:\\Zoë <1>\\config.toml"]
    task = ElementTree.fromstring(windows_task(command, "PC\\R&D"))
    assert task.findtext(".//{*}Command") == '"C:\\R & D\\pythonw.exe"'
    assert task.findtext(".//{*}Arguments") == '--config "C:\\Zoë <1>\\config.toml"'
    assert task.findtext(".//{*}LogonTrigger/{*}UserId") == "PC\\R&D"
    assert task.findtext(".//{*}RunLevel") == "LeastPrivilege"
    # A logon trigger would repeat only after the next logon.
    assert task.findtext(".//{*}TimeTrigger/{*}Repetition/{*}Interval") == "PT5M"


def test_a_path_with_a_line_break_is_refused(home):
    with pytest.raises(UsageError, match="cannot hold the path"):
        Systemd().definition(home / "two\nlines.toml")


@pytest.mark.parametrize(
    ("make", "at_login"),
    [
        (Systemd, "systemctl --user enable mailsort.service"),
        (lambda: Launchd(501), "launchctl bootstrap gui/501 "),
        (TaskScheduler, "schtasks /Create /TN mailsort /XML "),
    ],
)
def test_install_twice_then_uninstall(home, make, at_login):
    service = make()
    assert service.state() is ServiceState.NOT_INSTALLED
    service.install(home / "old.toml")
    service.install(home / "new.toml")
    assert service.file.is_relative_to(home) and "new.toml" in service.file.read_text(service.encoding)
    assert service.state() is ServiceState.RUNNING and at_login in (home / "calls").read_text()
    (home / "running").unlink()
    assert service.state() is ServiceState.STOPPED
    service.install(home / "new.toml")
    assert service.uninstall() and not service.uninstall()
    assert not (home / "running").exists()


@pytest.mark.parametrize("make", [Systemd, lambda: Launchd(501), TaskScheduler])
def test_stop_and_start_keep_it_installed_and_an_agent_that_ends_at_once_is_no_success(home, make):
    service = make()
    for request in (service.start, service.stop):
        with pytest.raises(MailsortError, match="not installed"):
            request()
    service.install(home / "config.toml")
    for request, state in ((service.stop, ServiceState.STOPPED), (service.start, ServiceState.RUNNING)):
        for _ in range(2):
            request()
            assert service.state() is state
    service.stop()
    (home / "broken").touch()
    for request in (service.start, lambda: service.install(home / "config.toml")):
        with pytest.raises(ManagerError, match=f"not running; read its log .{service.log}"):
            request()


def test_without_a_manager_the_file_is_written_and_the_rest_is_said(home):
    (home / "systemctl").write_text("#!/bin/sh\necho Failed to connect to bus >&2; exit 1")
    service = Systemd()
    with pytest.raises(ManagerError, match=r"Wrote .*Failed to connect to bus.*mailsort run"):
        service.install(home / "config.toml")
    assert service.state() is ServiceState.UNKNOWN
    assert service.uninstall() and not service.file.exists()


def test_the_files_for_packagers_are_what_install_writes():
    assert {file.name: file.read_text() for file in (ROOT / "config").glob("*mailsort*")} == {
        "mailsort.service": systemd_unit(["/usr/bin/env", "mailsort", "run"], {}),
        "local.mailsort.plist": launchd_agent(
            ["/usr/local/bin/mailsort", "run", "--log-file", "~/Library/Logs/mailsort/mailsort.log"], {}
        ),
        "mailsort-task.xml": windows_task(
            ["pythonw.exe", "-P", "-m", "mailsort", "run", "--log-file", "~\\mailsort.log"], "COMPUTER\\you"
        ),
    }


def test_nothing_is_imported_that_windows_or_macos_lacks():
    one_platform = {
        "fcntl",
        "pwd",
        "grp",
        "termios",
        "tty",
        "pty",
        "resource",
        "syslog",
        "readline",
        "curses",
    }
    one_platform |= {"posix", "winreg", "msvcrt", "secretstorage", "jeepney"}
    imported = set()
    for file in [*ROOT.glob("mailsort/**/*.py"), *ROOT.glob("tui/**/*.py")]:
        tree = ast.parse(file.read_bytes())
        tree.body = [
            n for n in tree.body if not (isinstance(n, ast.If) and "sys.platform" in ast.unparse(n.test))
        ]
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add((node.module or "").partition(".")[0])
    assert "keyring" in imported and not imported & one_platform
