"""The text of a systemd unit, a launchd agent and a Windows task that keep the agent running."""

import plistlib
import re
from collections.abc import Mapping, Sequence
from subprocess import list2cmdline
from xml.sax.saxutils import escape

LAUNCHD_LABEL = "local.mailsort"

_UNIT = """\
[Unit]
Description=mailsort, a spam sorter for IMAP accounts

[Service]
ExecStart={command}
{environment}Restart=on-failure
RestartSec=30
# Status 2 is a bad config, which a restart does not mend.
RestartPreventExitStatus=2
SyslogIdentifier=mailsort
UMask=0077

[Install]
WantedBy=default.target
"""

# RestartOnFailure covers only a task that cannot be launched. The repetition restarts one that has ended;
# it hangs on a time in the past, since a logon trigger repeats only after it has fired.
_TASK = """\
<Task version="1.2" xmlns="http://schemas.microsoft.com/windows/2004/02/mit/task">
  <RegistrationInfo>
    <Description>mailsort, a spam sorter for IMAP accounts</Description>
  </RegistrationInfo>
  <Triggers>
    <LogonTrigger>
      <UserId>{user}</UserId>
    </LogonTrigger>
    <TimeTrigger>
      <Repetition>
        <Interval>PT5M</Interval>
      </Repetition>
      <StartBoundary>2020-01-01T00:00:00</StartBoundary>
    </TimeTrigger>
  </Triggers>
  <Principals>
    <Principal id="Owner">
      <UserId>{user}</UserId>
      <LogonType>InteractiveToken</LogonType>
      <RunLevel>LeastPrivilege</RunLevel>
    </Principal>
  </Principals>
  <Settings>
    <MultipleInstancesPolicy>IgnoreNew</MultipleInstancesPolicy>
    <DisallowStartIfOnBatteries>false</DisallowStartIfOnBatteries>
    <StopIfGoingOnBatteries>false</StopIfGoingOnBatteries>
    <ExecutionTimeLimit>PT0S</ExecutionTimeLimit>
    <RestartOnFailure>
      <Interval>PT1M</Interval>
      <Count>255</Count>
    </RestartOnFailure>
  </Settings>
  <Actions Context="Owner">
    <Exec>
      <Command>"{program}"</Command>
      <Arguments>{arguments}</Arguments>
    </Exec>
  </Actions>
</Task>
"""


def systemd_unit(command: Sequence[str], environment: Mapping[str, str]) -> str:
    # systemd refuses these characters in a program's path, and takes them in an argument.
    if re.search(r"""["'\\$]""", command[0]):
        command = ["/usr/bin/env", *command]
    settings = (_unit_word(f"{name}={value}") for name, value in environment.items())
    return _UNIT.format(
        command=" ".join(_unit_word(word.replace("$", "$$")) for word in command),
        environment="".join(f"Environment={setting}\n" for setting in settings),
    )


def _unit_word(word: str) -> str:
    if re.fullmatch(r"[A-Za-z0-9_/.:=-]+", word):
        return word
    return '"' + word.replace("\\", "\\\\").replace('"', '\\"').replace("%", "%%") + '"'


def launchd_agent(command: Sequence[str], environment: Mapping[str, str], log: str | None = None) -> str:
    job = {
        "Label": LAUNCHD_LABEL,
        "ProgramArguments": list(command),
        "EnvironmentVariables": dict(environment),
        "RunAtLoad": True,
        "KeepAlive": {"SuccessfulExit": False},
        "ThrottleInterval": 30,
        "Umask": 0o077,
    }
    if log:  # for a failure that comes before mailsort can open its log, such as a broken installation
        job["StandardErrorPath"] = log
    return plistlib.dumps(job, sort_keys=False).decode()


def windows_task(command: Sequence[str], user: str) -> str:
    arguments = list2cmdline(command[1:])
    return _TASK.format(user=escape(user), program=escape(command[0]), arguments=escape(arguments))
