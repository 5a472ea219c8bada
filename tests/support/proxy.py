"""A proxy on loopback that counts, delays, rewrites and cuts IMAP traffic."""

import re
import socket
import threading
import time
from contextlib import suppress
from queue import SimpleQueue

CUT_BEFORE = "cut before the server hears it"
CUT_AFTER = "cut once the server has acted, before its reply"

_COMMAND = re.compile(rb"(\w+) ([A-Za-z].*?)\r\n")


class Proxy:
    """Set `on_command` or `on_reply`, or override them."""

    host = "127.0.0.1"

    def __init__(self, port):
        self._upstream, self.delay = port, 0.0
        self._listener = socket.create_server((self.host, 0))
        self.port = self._listener.getsockname()[1]
        self.commands, self.heard, self.bytes, self.connections = [], b"", 0, 0
        self._links = []
        threading.Thread(target=self._accept, daemon=True).start()

    def on_command(self, command):
        """Return None to pass it on, a cut, or the text of a reply to give in the server's stead."""

    def on_reply(self, line):
        """Return the line to pass on."""
        return line

    def to_server(self, line):
        """Return the client's line as the server is to hear it."""
        return line

    def count(self, verb):
        return sum(command.startswith(verb) for command in self.commands)

    def cut(self):
        for link in self._links:
            link.cut()

    def fall_silent(self):
        """Drop all traffic on the open connections without closing them, as a dead router does."""
        for link in self._links:
            link.silent = True

    def say(self, line):
        for link in self._links:
            link.to_client.put((0, line))

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                self.connections += 1
                try:
                    server = socket.create_connection((self.host, self._upstream))
                except OSError:
                    client.close()
                else:
                    self._links = [*(link for link in self._links if link.open), _Link(self, client, server)]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()
        self.cut()


class _Link:
    def __init__(self, proxy, client, server):
        self._proxy, self._client, self._server = proxy, client, server
        self.open, self.silent, self._cut_at = True, False, None
        self.to_client = SimpleQueue()
        for end in (client, server):
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for work in (self._from_client, self._from_server, self._deliver):
            threading.Thread(target=work, daemon=True).start()

    def cut(self):
        self.open = False
        for end in (self._client, self._server):
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def _from_client(self):
        proxy = self._proxy
        with suppress(OSError), self._client.makefile("rb") as lines:
            for line in lines:
                proxy.bytes += len(line)
                proxy.heard = proxy.heard[-4096:] + line
                fate = None
                if command := _COMMAND.fullmatch(line):
                    proxy.commands.append(command[2].decode(errors="replace"))
                    fate = proxy.on_command(proxy.commands[-1])
                if fate is CUT_BEFORE:
                    break
                if fate is CUT_AFTER:
                    self._cut_at = command[1] + b" "
                elif fate:
                    self.to_client.put((0, command[1] + f" {fate}\r\n".encode()))
                    continue
                if not self.silent:
                    self._server.sendall(proxy.to_server(line))
        self.cut()

    def _from_server(self):
        proxy = self._proxy
        with suppress(OSError), self._server.makefile("rb") as lines:
            for line in lines:
                if literal := re.search(rb"\{(\d+)\}\r\n$", line):
                    line += lines.read(int(literal[1]))
                proxy.bytes += len(line)
                if self._cut_at and line.startswith(self._cut_at):
                    break
                if not self._cut_at and not self.silent:
                    self.to_client.put((time.monotonic() + proxy.delay, proxy.on_reply(line)))
        self.to_client.put((0, None))

    def _deliver(self):
        with suppress(OSError):
            while (item := self.to_client.get())[1] is not None:
                if (wait := item[0] - time.monotonic()) > 0:
                    time.sleep(wait)
                self._client.sendall(item[1])
        self.cut()
        self._client.close()
        self._server.close()
