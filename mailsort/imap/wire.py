"""Commands and replies. All that reaches beneath imapclient's public methods is in this file.

Its `fetch` takes no ranges and lets an unsolicited reply pose as a requested one, its `move` hides
COPYUID, and its IDLE misses news that is already buffered.
"""

import imaplib
import re
import select
import socket
import ssl
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from imapclient import IMAPClient, imap_utf7

from mailsort.errors import ServerError
from mailsort.imap.refusals import HungUpError, RefusalKind
from mailsort.imap.refusals import RefusedError as RefusedError
from mailsort.imap.replies import parse_replies
from mailsort.imap.uids import uid_sets
from mailsort.imap.usage import Usage

# A list of UIDs for millions of messages fits; imaplib's own limit stops at about 143,000.
_MAX_REPLY_BYTES = 64 * 2**20
# What one folder or command is refused this often in a row must not hold up the whole account.
_PASSING_TRIES = 2
_PASSING_FETCHES = 12  # each try takes a few, to tell one message from all
_HARMLESS_TWICE = ("FETCH", "SEARCH", "SELECT", "STATUS", "LIST")
# IMAP4rev2 includes these extensions, so its servers need not list them (RFC 9051, appendix E).
_PART_OF_REV2 = {"IDLE", "MOVE", "UIDPLUS", "NAMESPACE", "LIST-EXTENDED", "LIST-STATUS"}

# imaplib hangs up on a server that names none of these.
imaplib.AllowedVersions = (*imaplib.AllowedVersions, "IMAP4REV2")  # type: ignore[attr-defined]


class _SocketBuffer:
    """imaplib's read side, with a buffer that can be asked whether it holds anything."""

    def __init__(self, sock: socket.socket, usage: Usage) -> None:
        self._usage = usage
        self._sock = sock
        self._buffer = bytearray()

    def _fill(self) -> None:
        data = self._sock.recv(65536)
        if not data or len(self._buffer) > _MAX_REPLY_BYTES:
            raise ConnectionResetError
        self._usage.count(len(data))
        self._buffer += data

    def read(self, size: int) -> bytes:
        while len(self._buffer) < size:
            self._fill()
        data = bytes(self._buffer[:size])
        del self._buffer[:size]
        return data

    def readline(self) -> bytes:
        searched = 0
        while (end := self._buffer.find(b"\n", searched)) < 0:
            searched = len(self._buffer)
            self._fill()
        line = self.read(end + 1)
        return b"* OK " + line if line.startswith(b"[COPYUID ") else line  # as Exchange 2013 sends it

    def ready(self, seconds: float) -> bool:
        if self._buffer or (isinstance(self._sock, ssl.SSLSocket) and self._sock.pending()):
            return True
        return bool(select.select([self._sock], [], [], seconds)[0])


class Wire:
    def __init__(self, client: IMAPClient, usage: Usage) -> None:
        """Takes over a client whose TLS is in place."""
        self.host: str = client.host
        self.capabilities: set[str] = set()
        self._only_rev2 = False
        self._message_limit: int | None = None
        self._imap: Any = client._imap
        self.greeting = _text([self._imap.welcome])
        self.usage = usage
        self.folder = ""
        """The one that is open, as it is written in a command."""
        self._held: RefusedError | None = None
        self._refusal: list[Any] = []
        self._worked: set[tuple[str, ...]] = set()
        self._await_outcome, self._imap._get_tagged_response = self._imap._get_tagged_response, self._outcome
        self._imap.debug = 0
        self._imap._encoding = "utf-8"
        sock = client.socket()
        # imaplib writes a command in pieces, and Nagle's algorithm would hold the last one back.
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._reader = _SocketBuffer(sock, usage)
        self._imap.read, self._imap.readline = self._reader.read, self._reader.readline

    def read_capabilities(self) -> None:
        self.command("CAPABILITY")
        offered = b" ".join(self.raw_replies("CAPABILITY")).decode("latin-1").upper()
        self.capabilities = set(offered.split())
        # A server with both versions speaks the first unless it is asked for the second.
        self._only_rev2 = self.capabilities & {"IMAP4REV1", "IMAP4REV2"} == {"IMAP4REV2"}
        if self._only_rev2:
            self.capabilities |= _PART_OF_REV2
        self._message_limit = min(
            map(int, re.findall(r"\b(?:MESSAGE|SAVE)LIMIT=(\d+)", offered)), default=None
        )

    def uid_sets(self, uids: Iterable[int]) -> Iterator[str]:
        """One for each command. Past its limit, a server leaves messages out and says OK (RFC 9738)."""
        return uid_sets(uids, self._message_limit)

    def folder_argument(self, name: str) -> str:
        return quoted(name if self._only_rev2 else imap_utf7.encode(name).decode("ascii"))

    def folder_name(self, encoded: bytes | None) -> str | None:
        """None for a name so malformed that it could not be sent back."""
        encoded = b"NIL" if encoded is None else encoded
        try:
            name: str = encoded.decode() if self._only_rev2 else imap_utf7.decode(encoded)
            name.encode()
        except ValueError:
            return None
        return "INBOX" if name.upper() == "INBOX" else name

    def _outcome(self, tag: bytes, expect_bye: bool = False) -> tuple[str, list[Any]]:
        """imaplib would drop the words of a BAD, and those of any refusal that is followed by a BYE."""
        status, reply = self._await_outcome(tag, expect_bye)
        if status in ("NO", "BAD"):
            status, self._refusal = "NO", reply
        return status, reply

    @contextmanager
    def _speaking(self, command: str) -> Iterator[None]:
        self.require_ready()
        self._refusal = []
        # imaplib's own words are left out: they may quote a password or a line of mail.
        try:
            yield
        except TimeoutError:
            raise ServerError(f"{self.host} stopped answering; check the network.") from None
        except imaplib.IMAP4.readonly:
            raise RefusedError(self.host, command, "the folder is read-only") from None
        except (imaplib.IMAP4.abort, OSError):
            raise self._closed(command) from None
        except imaplib.IMAP4.error:
            raise RefusedError(self.host, command, "no folder is open") from None

    def _closed(self, command: str) -> ServerError:
        farewell = self.raw_replies("BYE")
        words = _text(farewell or self._refusal)
        # Dovecot hangs up on a message that it cannot read.
        if words.startswith("FETCH failed"):
            return self.hold(HungUpError(self.host, command, words))
        if throttling := self._throttling(command, farewell):
            return self.hold(HungUpError(self.host, command, throttling.reply))
        return ServerError(f"The connection to {self.host} was closed{words and f' ({words})'}; try again.")

    def _throttling(self, command: str, farewell: list[Any]) -> RefusedError | None:
        """A server may name its wait in the closing reply, or in an untagged one."""
        said = (self._refusal, self.raw_replies("BAD"), self.raw_replies("NO"), farewell)
        errors = [
            error for words in said if (error := RefusedError(self.host, command, _text(words))).throttled
        ]
        return max(errors, key=lambda error: error.wait_seconds or 0, default=None)

    def _checked(self, what: tuple[str, ...], outcome: tuple[str, list[Any]]) -> str:
        """`what` is the command's name, and then all that tells it from others of that name."""
        status, reply = outcome
        if status == "OK":
            del self.usage.refusals[what]
            return _text(reply)
        error = self._throttling(what[0], []) or RefusedError(self.host, what[0], _text(reply))
        if error.passing and not error.throttled and self._imap.state != "NONAUTH":
            error.repeated = what in self.usage.refusals
            self.usage.refusals[what] += 1
            if self.usage.refusals[what] > (_PASSING_FETCHES if what[0] == "FETCH" else _PASSING_TRIES):
                error.kind = RefusalKind.LASTING
        raise self.hold(error)

    def hold(self, error: RefusedError) -> RefusedError:
        """After a passing refusal nothing more is sent, even if a caller goes on."""
        if error.passing:
            self._held = error
        return error

    def release(self) -> None:
        self._held = None

    def require_ready(self) -> None:
        if self._held:
            raise self._held

    def command(self, name: str, *arguments: str) -> str:
        """Returns the text of the closing reply. `replies` then has the rest."""
        if name == "UID":  # the UIDs are left out, since they change as mail comes
            what = (arguments[0], self.folder, *arguments[2:])
        else:
            what = (name,) if name == "LOGIN" else (name, *arguments)
        return self._carry_out(what, lambda: self._imap._simple_command(name, *arguments))

    def _carry_out(self, what: tuple[str, ...], send: Callable[[], tuple[str, list[Any]]]) -> str:
        """A kind of command that has just worked is refused only now and then, and may be worth a wait."""
        self.require_ready()
        kind = (what[0], *what[2:])  # in whichever folder
        tries = 0
        while True:
            try:
                with self._speaking(what[0]):
                    self._imap.untagged_responses.clear()
                    reply = self._checked(what, send())
            except RefusedError as error:
                tries += 1
                may_pass = error.passing and not isinstance(error, HungUpError)
                if not (may_pass and kind in self._worked and self.usage.wait_out(error, tries)):
                    self._worked.discard(kind)
                    raise
                self.release()
            else:
                if what[0] in _HARMLESS_TWICE:
                    self._worked.add(kind)
                return reply

    def attempt(self, name: str, *arguments: str) -> bool:
        """A command that can be done without. False if the server will not carry it out."""
        try:
            self.command(name, *arguments)
        except RefusedError as error:
            if error.passing:
                raise
            return False
        return True

    def raw_replies(self, name: str) -> list[Any]:
        """The last command's untagged replies or response codes of this name."""
        return [reply for reply in self._imap.untagged_responses.get(name, ()) if reply]

    def replies(self, name: str) -> Iterator[list[Any]]:
        return parse_replies(self._imap.untagged_responses.get(name, ()))

    def select(self, name: str, *, write: bool) -> None:
        self.folder, quoted_name = "", self.folder_argument(name)
        what = ("SELECT", quoted_name, str(write))
        self._carry_out(what, lambda: self._imap.select(quoted_name, readonly=not write))
        self.folder = quoted_name

    def append(self, folder: str, raw: bytes) -> None:
        self._imap.literal = imaplib.MapCRLF.sub(b"\r\n", raw)  # type: ignore[attr-defined]
        self.command("APPEND", self.folder_argument(folder))

    def login(self, username: str, password: str) -> None:
        if password.isascii() and password.isprintable():
            self.command("LOGIN", quoted(username), quoted(password))
        else:
            self._imap.literal = password.encode()
            self.command("LOGIN", quoted(username))
        self._imap.state = "AUTH"

    def authenticate(self, mechanism: str, response: str) -> None:
        # A second challenge only reports an error, and wants an empty answer.
        answers = iter([response])
        self._imap.literal = imaplib._Authenticator(lambda _: next(answers, "")).process
        self.command("AUTHENTICATE", mechanism)
        self._imap.state = "AUTH"

    @contextmanager
    def idling(self) -> Iterator[None]:
        """Call `new_mail` inside. Ending the round also proves that the server is still there."""
        with self._speaking("IDLE"):
            self._imap.untagged_responses.clear()
            tag = self._imap._command("IDLE")
            while self._imap._get_response() is not None:
                if outcome := self._imap.tagged_commands[tag]:
                    error = RefusedError(self.host, "IDLE", _text(outcome[1]))
                    raise self.hold(error) if error.throttled else error
            yield
            self._imap.send(b"DONE\r\n")
            self._imap._command_complete("IDLE", tag)
            if throttling := self._throttling("IDLE", []):
                raise self.hold(throttling)

    def new_mail(self, seconds: float, known_size: int) -> bool:
        """Wait at most this long to hear of new mail."""

        def heard() -> bool:
            # Some servers repeat the size at every IDLE.
            sizes = {int(size) for size in self.raw_replies("EXISTS")}
            return bool(sizes) and (sizes != {known_size} or bool(self.raw_replies("EXPUNGE")))

        if not heard() and self._reader.ready(seconds):
            self._imap._get_response()
            self._imap._check_bye()
        return heard()

    def close(self, *, politely: bool) -> None:
        # Never CLOSE, which purges the folder.
        with suppress(ServerError, OSError):
            if politely:
                self._imap.sock.settimeout(1)
                self.command("LOGOUT")
        with suppress(OSError):
            self._imap.shutdown()


def quoted(text: str) -> str:
    if any(control in text for control in "\r\n\0"):
        raise ServerError("A name that holds a line break cannot be sent to an IMAP server.")
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _text(reply: list[Any]) -> str:
    last = reply[-1] if reply else None
    return last.decode(errors="replace")[:300] if isinstance(last, bytes) else ""
