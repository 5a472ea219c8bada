"""On a real terminal, where the system shows keys before the program reads them."""

import os
import select
import subprocess
import sys

import pytest

from tests.support.dovecot import free_port

termios = pytest.importorskip("termios")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="a terminal with no controlling process")


class Terminal:
    def __init__(self, *arguments):
        self._near, self.far = os.openpty()
        command = [sys.executable, "-m", "mailsort", *map(str, arguments)]
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), self.far)
        self.process = subprocess.Popen(command, **streams, start_new_session=True)
        self.screen, self._seen = "", 0

    def answer(self, prompt, keys):
        while (found := self.screen.find(prompt, self._seen)) < 0:
            assert select.select([self._near], [], [], 120)[0], self.screen
            self.screen += os.read(self._near, 65536).decode(errors="replace")
        self._seen = found + len(prompt)
        os.write(self._near, keys.encode())

    def close(self):
        self.process.kill()
        self.process.wait()
        os.close(self._near)
        os.close(self.far)


def test_a_password_is_never_shown_wherever_it_is_typed(desktop, tls_dovecot):
    server = ["--host", tls_dovecot.host, "--port", free_port(), "--ca-file", tls_dovecot.ca_file]
    own_file = ["--password-file", desktop.home / "password", "--no-service"]
    terminal = Terminal("--config", desktop.config, "setup", desktop.user, *server, *own_file)
    try:
        terminal.answer("Password for", "hunter2\n")
        terminal.answer("Signing in", "hunter2")  # ahead of the next prompt
        terminal.answer("Change what?", "hunter2\n")  # at the wrong prompt
        terminal.answer("Answer with one of these", "")
        terminal.answer("Change what?", "server\n")
        terminal.answer("IMAP server", f"{tls_dovecot.host}:{tls_dovecot.tls_port}\n")
        terminal.answer("Security", "\n")
        terminal.answer("Password again", "hunter2\n")
        terminal.answer("Password again", "secret\n")
        terminal.answer("Signing in", "hunter2\n")
        terminal.answer("Go ahead?", "y\n")
        terminal.answer("The config is", "")
        assert terminal.process.wait(120) == 0
        assert (
            "hunter2" not in terminal.screen
            and "Answer with" not in terminal.screen.partition("Go ahead?")[2]
        )
        assert termios.tcgetattr(terminal.far)[3] & termios.ECHO
    finally:
        terminal.close()
    assert (desktop.home / "password").read_text() == "secret\n"
