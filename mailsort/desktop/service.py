"""Install, start, stop, remove and look at the background service of this user."""

import getpass
import os
import re
import subprocess
import sys
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from enum import StrEnum
from pathlib import Path

from platformdirs import user_config_path

from mailsort.desktop.service_files import LAUNCHD_LABEL, launchd_agent, systemd_unit, windows_task
from mailsort.errors import MailsortError, UsageError
from mailsort.settings.environment import given_keys, variable_of
from mailsort.settings.places import default_config_path, default_log_path
from mailsort.text import printable

TIME_LIMIT = 30
# A manager calls the agent running as soon as it has started it. One that cannot run has ended by now.
TRIAL_SECONDS = 2.0

# A service does not get the shell's environment, and these decide which programs and files the agent finds.
_CARRIED_OVER = (
    "PATH",
    "XDG_CONFIG_HOME",
    "XDG_DATA_HOME",
    "PYTHON_KEYRING_BACKEND",
    "GNUPGHOME",
    "PASSWORD_STORE_DIR",
    "SSL_CERT_FILE",
)


class ManagerError(MailsortError):
    """The service manager is missing, or refused a request."""


class ServiceState(StrEnum):
    NOT_INSTALLED = "not-installed"
    RUNNING = "running"
    STOPPED = "stopped"
    UNKNOWN = "unknown"


class Service(ABC):
    manager: str
    file: Path
    log: str
    """Where the agent's log is: a file, or a command that shows it."""
    encoding = "utf-8"
    stopped_until = "the next login"

    @abstractmethod
    def definition(self, config: Path) -> str: ...

    @abstractmethod
    def _register(self) -> None:
        """Start the agent afresh now, and at each login."""

    @abstractmethod
    def _unregister(self) -> None:
        """Stop the agent, and start it no more."""

    @abstractmethod
    def _start(self) -> None: ...

    @abstractmethod
    def _stop(self) -> None: ...

    @abstractmethod
    def _is_running(self) -> bool: ...

    def is_available(self) -> bool:
        """False where nothing could run the service, as in a container."""
        return True

    def install(self, config: Path) -> None:
        text = self.definition(config)
        try:
            self.file.parent.mkdir(parents=True, exist_ok=True)
            self.file.touch(0o600)  # a notify command may hold a secret
            self.file.write_text(text, encoding=self.encoding)
        except OSError as error:
            raise MailsortError(f"Cannot write {self.file} ({error.strerror}); check its folder.") from error
        try:
            self._register()
        except ManagerError as error:
            advice = "try again from a desktop or SSH login, or keep `mailsort run` going in another way"
            raise ManagerError(f"Wrote {self.file}, but {error}; {advice}.") from None
        self._require_running()

    def start(self) -> None:
        """Does nothing if it is running."""
        if self.state() is not ServiceState.RUNNING:
            self._ask(self._start, "started")
            self._require_running()

    def stop(self) -> None:
        self._ask(self._stop, "stopped")

    def _ask(self, request: Callable[[], None], done: str) -> None:
        if not self.file.exists():
            raise MailsortError("The service is not installed; run `mailsort service install`.")
        try:
            request()
        except ManagerError as error:
            raise ManagerError(f"The service was not {done}, since {error}; try again.") from None

    def _require_running(self) -> None:
        for _ in range(3):  # a slow machine may not have started it yet
            time.sleep(TRIAL_SECONDS)
            if self.state() is ServiceState.RUNNING:
                return
        raise ManagerError(f"The agent was started, but is not running; read its log ({self.log}).")

    def uninstall(self) -> bool:
        """Whether there was anything to remove."""
        if not self.file.exists():
            return False
        try:
            self._unregister()
        except ManagerError as error:
            if self.state() is ServiceState.RUNNING:
                raise ManagerError(f"The service is still running, since {error}; try again.") from None
        self.file.unlink()
        return True

    def state(self) -> ServiceState:
        if not self.file.exists():
            return ServiceState.NOT_INSTALLED
        try:
            return ServiceState.RUNNING if self._is_running() else ServiceState.STOPPED
        except ManagerError:
            return ServiceState.UNKNOWN

    def describe(self, state: ServiceState) -> tuple[str, str | None]:
        """The state in words, and what to do about it."""
        return {
            ServiceState.RUNNING: ("The service is running.", None),
            ServiceState.NOT_INSTALLED: ("The service is not installed.", "Run `mailsort service install`."),
            ServiceState.STOPPED: (
                "The service is installed but not running.",
                f"Read its log ({self.log}), then run `mailsort service start`.",
            ),
            ServiceState.UNKNOWN: (
                f"The service file is in place, but {self.manager} does not answer.",
                "Ask again from a desktop or SSH login, or keep `mailsort run` going in another way.",
            ),
        }[state]


class Systemd(Service):
    manager = "systemd"
    log = "journalctl --user -u mailsort"

    def __init__(self) -> None:
        self.file = user_config_path() / "systemd" / "user" / "mailsort.service"

    def definition(self, config: Path) -> str:
        return systemd_unit(_agent_command(sys.executable, config), _environment())

    def is_available(self) -> bool:
        try:
            self._is_running()
        except ManagerError:
            return False
        return True

    def _register(self) -> None:
        _call("systemctl", "--user", "daemon-reload")
        _call("systemctl", "--user", "enable", self.file.name)
        _call("systemctl", "--user", "restart", self.file.name)

    def _unregister(self) -> None:
        _call("systemctl", "--user", "disable", "--now", self.file.name)

    def _start(self) -> None:
        _call("systemctl", "--user", "start", self.file.name)

    def _stop(self) -> None:
        _call("systemctl", "--user", "stop", self.file.name)

    def _is_running(self) -> bool:
        return "ActiveState=active" in _call("systemctl", "--user", "show", "-pActiveState", self.file.name)


class Launchd(Service):
    manager = "launchd"

    def __init__(self, user_id: int) -> None:
        self.file = Path.home() / "Library" / "LaunchAgents" / f"{LAUNCHD_LABEL}.plist"
        self.log = str(default_log_path())
        self._domain = f"gui/{user_id}"
        self._target = f"{self._domain}/{LAUNCHD_LABEL}"

    def definition(self, config: Path) -> str:
        command = _agent_command(sys.executable, config, "--log-file", self.log)
        return launchd_agent(command, _environment(), self.log)

    def _register(self) -> None:
        with suppress(OSError):  # launchd makes no folder for StandardErrorPath
            Path(self.log).parent.mkdir(parents=True, exist_ok=True)
        with suppress(ManagerError):
            self._unregister()
        _call("launchctl", "enable", self._target)
        _call("launchctl", "bootstrap", self._domain, str(self.file))

    def _unregister(self) -> None:
        _call("launchctl", "bootout", self._target)
        _wait_while(lambda: bool(self._description()))

    def _start(self) -> None:
        self._register()

    def _stop(self) -> None:
        if self._description():  # merely killed, it would be started again
            self._unregister()

    def _is_running(self) -> bool:
        return "state = running" in self._description()

    def _description(self) -> str:
        with suppress(ManagerError):
            return _call("launchctl", "print", self._target)
        return ""


class TaskScheduler(Service):
    manager = "task-scheduler"
    encoding = "utf-16"
    stopped_until = "you run `mailsort service start`"

    def __init__(self) -> None:
        self.file = default_config_path().with_name("mailsort-task.xml")
        self.log = str(default_log_path())

    def definition(self, config: Path) -> str:
        if given := given_keys():
            names = ", ".join(map(variable_of, given))
            raise UsageError(f"A Windows task cannot be given {names}; move these settings to the config.")
        windowless = Path(sys.executable).with_name("pythonw.exe")
        python = str(windowless) if windowless.exists() else sys.executable
        user = "\\".join(filter(None, [os.environ.get("USERDOMAIN"), getpass.getuser()]))
        return windows_task(_agent_command(python, config, "--log-file", self.log), user)

    def _register(self) -> None:
        self._end()
        _call("schtasks", "/Create", "/TN", "mailsort", "/XML", str(self.file), "/F")
        _call("schtasks", "/Run", "/TN", "mailsort")

    def _unregister(self) -> None:
        self._end()
        _call("schtasks", "/Delete", "/TN", "mailsort", "/F")

    def _start(self) -> None:
        _call("schtasks", "/Change", "/TN", "mailsort", "/ENABLE")
        _call("schtasks", "/Run", "/TN", "mailsort")

    def _stop(self) -> None:
        # Merely ended, it would be started again within five minutes.
        _call("schtasks", "/Change", "/TN", "mailsort", "/DISABLE")
        self._end()

    def _end(self) -> None:
        with suppress(ManagerError):
            _call("schtasks", "/End", "/TN", "mailsort")
            _wait_while(self._is_running)

    def _is_running(self) -> bool:
        # schtasks would answer in the language of the system.
        return "Running" in _call(
            "powershell", "-NoProfile", "-Command", "(Get-ScheduledTask mailsort).State"
        )


def user_service() -> Service:
    if sys.platform == "win32":
        return TaskScheduler()
    return Launchd(os.getuid()) if sys.platform == "darwin" else Systemd()


def _agent_command(python: str, config: Path, *options: str) -> list[str]:
    command = [python, "-P", "-m", "mailsort", "--config", str(config), "run", *options]
    for word in command:
        if not _fits_a_line(word):
            raise UsageError(f"A service file cannot hold the path {printable(word)}; rename it.")
    return command


def _environment() -> dict[str, str]:
    values = {name: os.environ.get(name, "") for name in _CARRIED_OVER}
    values |= {variable_of(key): value for key, value in given_keys().items()}
    return {name: value for name, value in values.items() if value and _fits_a_line(value)}


def _fits_a_line(text: str) -> bool:
    return not re.search("[\x00-\x1f\x7f\ud800-\udfff]", text)


def _wait_while(busy: Callable[[], bool]) -> None:
    """launchd and Task Scheduler answer before the job has ended, and refuse a new start until it has."""
    deadline = time.monotonic() + TIME_LIMIT
    while busy() and time.monotonic() < deadline:
        time.sleep(0.2)


def _call(*command: str) -> str:
    try:
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, errors="replace", timeout=TIME_LIMIT
        )
    except OSError as error:
        raise ManagerError(f"{command[0]} cannot be run ({error.strerror})") from None
    except subprocess.TimeoutExpired:
        raise ManagerError(f"{command[0]} did not answer in {TIME_LIMIT} seconds") from None
    if done.returncode:
        said = printable(done.stderr.strip().partition("\n")[0]) or f"status {done.returncode}"
        raise ManagerError(f"{command[0]} failed ({said})")
    return str(done.stdout)
