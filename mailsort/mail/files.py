"""Mail on disk: files, folders and archives of them, Maildirs and TREC indexes."""

import os
import re
import stat
import sys
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from mailsort.errors import UsageError
from mailsort.mail.archives import Allowance, UnreadableError, is_packed, members
from mailsort.mail.formats import looks_like_mail, messages_in, one_message, other_kind, text_chunks
from mailsort.mail.limits import FIRST_BYTES, MAX_ARCHIVE_DEPTH
from mailsort.terms import Label
from mailsort.text import printable

STANDARD_INPUT = "-"

_MAILDIR_FOLDERS = ("cur", "new")
# What mail clients keep beside the mail.
_CLIENT_FILES = (".msf", "table_of_contents", "Info.plist")
_HIDDEN_FOLDER = re.compile(r"(?:[^/]*/)*?\.(?!\.?/)[^/]+(?=/)")


@dataclass(frozen=True, slots=True)
class MailFile:
    name: str
    """The file's path, then any path in an archive, then for an mbox the message's number: `Inbox:3`."""
    raw: bytes
    """The message, up to MAX_BYTES."""


@dataclass(frozen=True, slots=True)
class LeftOut:
    name: str
    problem: str
    refused: bool
    """Whether the person named this very file, rather than a folder or an archive that holds it."""

    def __str__(self) -> str:
        return f"{self.name} {self.problem}."


@dataclass
class ReadingLog:
    read: int = 0
    files_left_out: list[LeftOut] = field(default_factory=list)
    messages_left_out: Counter[str] = field(default_factory=Counter)
    """By the reason, such as "in Spam"."""


def read_mail(path: Path | str, log: ReadingLog | None = None) -> Iterator[MailFile]:
    """Every message in a file, or in a folder and the folders under it.

    A file that is not mail is noted in the log. With no log, naming one is an error.
    """
    path = os.fspath(path)
    try:
        in_folder = stat.S_ISDIR(os.stat(path).st_mode)
        for file in map(str, list_files(Path(path))) if in_folder else (path,):
            if file.endswith(_CLIENT_FILES):
                continue
            with open(file, "rb") as stream:
                for found in _contents(file, stream, not in_folder):
                    if isinstance(found, MailFile):
                        if log:
                            log.read += 1
                        yield found
                    elif log:
                        log.files_left_out.append(found)
                    elif found.refused:
                        raise UsageError(printable(str(found)))
    except OSError as error:
        raise _unreadable(error, path) from error


def read_named(names: Iterable[str], log: ReadingLog) -> Iterator[MailFile]:
    """The mail that a command line names, where "-" is standard input."""
    for name in names:
        if name == STANDARD_INPUT:
            log.read += 1
            yield read_standard_input()
        else:
            # Making a Path tidies the name, and is too slow to do for thousands that need none.
            yield from read_mail(Path(name) if "./" in name or "//" in name else name, log)


def read_standard_input() -> MailFile:
    """One message, as a delivery agent or a pipe hands it over."""
    if sys.stdin is None or sys.stdin.isatty():
        raise UsageError("Nothing is piped in; write `- < message.eml`, or name the file.")
    stream = sys.stdin.buffer
    start = stream.read(FIRST_BYTES)
    if problem := "is compressed; unpack it first" if is_packed(start) else other_kind(start):
        raise UsageError(f"Standard input {problem}.")
    if not start.strip():
        raise UsageError("Standard input is empty; pipe one message in.")
    chunks = text_chunks(start, stream)
    raw = one_message(next(chunks, b""), chunks)
    while stream.read(FIRST_BYTES):  # the writer must not find the pipe broken
        pass
    return MailFile(STANDARD_INPUT, raw)


def list_files(path: Path) -> list[Path]:
    """The files that `read_mail` opens, in order."""
    with _explained(path):
        if stat.S_ISDIR(path.stat().st_mode):
            return list(_search(path, (path.resolve(),)))
    return [] if path.name.endswith(_CLIENT_FILES) else [path]


def read_index(path: Path) -> list[tuple[Label, Path]]:
    """The entries of a TREC index, whose lines are like `spam data/1.eml`."""
    return [(Label(label.lower()), file) for label, file in index_entries(path, tuple(Label))]


def index_entries(path: Path, labels: Collection[str] | None = None) -> list[tuple[str, Path]]:
    """The same with the first word as written. Without `labels`, any word will do, such as a folder."""
    entries = []
    with _explained(path), open(path, "rb") as stream:
        lines = b"".join(text_chunks(stream.read(FIRST_BYTES), stream)).splitlines()
    for number, line in enumerate(lines, 1):
        words = os.fsdecode(line).split(maxsplit=1)
        if not words:
            continue
        where = printable(f"{path}, line {number}")
        if len(words) < 2 or (labels and words[0].lower() not in labels):
            found = printable(os.fsdecode(line)[:60])
            forms = " or ".join(f"'{label} PATH'" for label in labels or ["FOLDER"])
            raise UsageError(f"{where}: found '{found}'. Write {forms}.")
        entries.append((words[0], _indexed_file(path.parent, words[1].strip(), where)))
    return entries


def _indexed_file(folder: Path, name: str, where: str) -> Path:
    # An index made on Windows may have quotes and backslashes.
    for spelling in (name, name.strip('"').replace("\\", "/")):
        if os.path.isfile(file := folder / spelling):
            return file
    missing = printable(str(folder / name[:300]))
    raise UsageError(f"{where}: there is no file {missing}. Paths are absolute, or relative to the index.")


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise _unreadable(error, path) from error


def _unreadable(error: OSError, path: Path | str) -> UsageError:
    problem = f"Cannot read {error.filename or path}: {error.strerror}."
    return UsageError(f"{printable(problem)} Check the path and its permissions.")


def _search(folder: Path, trail: tuple[Path, ...]) -> Iterator[Path]:
    with os.scandir(folder) as listing:
        entries = sorted((entry for entry in listing if entry.name[0] != "."), key=lambda entry: entry.name)
    # A Maildir's other folders are other mailboxes, Junk perhaps among them.
    if _is_maildir(folder):
        entries = [entry for entry in entries if entry.name in _MAILDIR_FOLDERS]
    for entry in entries:
        path = folder / entry.name
        if entry.is_dir():
            # A link may lead back up.
            if not any(above.is_relative_to(path.resolve()) for above in trail):
                yield from _search(path, (*trail, path.resolve()))
        elif entry.name.lower().endswith(".eml") or (
            entry.is_file() and not entry.name.endswith(_CLIENT_FILES)
        ):
            yield path


def _is_maildir(folder: Path) -> bool:
    return (folder / "cur").is_dir() or all((folder / name).is_dir() for name in ("new", "tmp"))


def _contents(
    name: str, stream: IO[bytes], named: bool, allowance: Allowance | None = None, depth: int = 0
) -> Iterator[MailFile | LeftOut]:
    try:
        start = stream.read(FIRST_BYTES)
        if not is_packed(start):
            yield from _messages(name, start, stream, unpacked=depth > 0)
            return
        if depth == MAX_ARCHIVE_DEPTH:
            raise UnreadableError("is packed too many times over; unpack it first")
        allowance = allowance or Allowance(os.fstat(stream.fileno()).st_size)
        hidden_folders = set()
        for member, inner in members(start, stream, allowance):
            inner_name = f"{name}/{member.removeprefix('./')}" if member else name
            if (folder := _HIDDEN_FOLDER.match(member)) and folder[0] not in hidden_folders:
                hidden_folders.add(folder[0])
                problem = (
                    "is a hidden folder, such as a Maildir's other mailbox; to read it, unpack and name it"
                )
                yield LeftOut(f"{name}/{folder[0].removeprefix('./')}", problem, False)
            if _is_passed_over(member):
                continue
            if inner is None:
                yield LeftOut(
                    inner_name, "has a password, or is packed in a rare way; unpack it first", named
                )
            else:
                yield from _contents(inner_name, inner, named and not member, allowance, depth + 1)
    except UnreadableError as error:
        if depth and allowance and allowance.used_up:
            raise  # it ends the whole archive
        yield LeftOut(name, str(error), named)


def _is_passed_over(member: str) -> bool:
    """As in a folder: hidden files, and so a Maildir's other mailboxes, and clients' indexes."""
    parts = [part for part in member.split("/") if part not in (".", "..")]
    return member.endswith(_CLIENT_FILES) or any(part.startswith((".", "__MACOSX")) for part in parts)


def _messages(name: str, start: bytes, stream: IO[bytes], unpacked: bool) -> Iterator[MailFile]:
    if problem := other_kind(start):
        raise UnreadableError(problem)
    chunks = text_chunks(start, stream)
    start = next(chunks, b"")
    named_as_one = name[-4:].lower() == ".eml" or (unpacked and ".eml." in name[-9:].lower())
    if not named_as_one:
        folder = Path(name).parent
        if folder.name in _MAILDIR_FOLDERS and (unpacked or _is_maildir(folder.parent)):
            yield MailFile(name, one_message(start, chunks))
            return
        if not start and (name.lower().endswith("mbox") or os.path.exists(f"{name}.msf")):
            return
        if not looks_like_mail(start):
            raise UnreadableError("has no mail header; if it is one message, end its name with .eml")
    for number, raw in messages_in(start, chunks, named_as_one):
        yield MailFile(f"{name}:{number}" if number else name, raw)
