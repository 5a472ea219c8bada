"""Mail on disk: .eml files, folders of them, mbox, Maildir and TREC indexes."""

import codecs
import os
import re
import stat
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from mailsort.errors import UsageError
from mailsort.mail.charsets import marked_codec
from mailsort.mail.headers import split_header, unwrap
from mailsort.mail.limits import FIRST_BYTES, MAX_BYTES
from mailsort.mail.mbox import after_envelope, read_mbox
from mailsort.terms import Label
from mailsort.text import printable

_MAILDIR_FOLDERS = ("cur", "new")
_MAIL_FIELD = re.compile(rb"^(?:received|from|to|subject|message-id|mime-version) ?:", re.I | re.MULTILINE)
_CONTAINERS = {
    b"PK\x03\x04": "a zip archive; unpack it first",
    b"\x1f\x8b\x08": "compressed with gzip; unpack it first",
    b"\xd0\xcf\x11\xe0": "in Outlook's .msg format; save the message as .eml",
    b"!BDN": "an Outlook data file; export the mail as .eml or mbox",
}


@dataclass(frozen=True, slots=True)
class MailFile:
    name: str
    """The file's path, followed for an mbox by the message's number, as in `Inbox:3`."""
    raw: bytes
    """The message, up to MAX_BYTES."""


def read_mail(path: Path) -> Iterator[MailFile]:
    """Every message in a file, or in a folder and the folders under it."""
    for file in list_files(path):
        with _explained(file), open(file, "rb") as stream:
            yield from _messages(file, _chunks(stream))


def list_files(path: Path) -> list[Path]:
    """The files that `read_mail` opens, in order. Reading each in turn gives the same messages."""
    with _explained(path):
        if stat.S_ISDIR(path.stat().st_mode):
            return list(_search(path, (path.resolve(),)))
    return [] if path.name.endswith(".msf") else [path]


def read_index(path: Path) -> list[tuple[Label, Path]]:
    """The entries of a TREC index, whose lines are like `spam data/1.eml`."""
    return [(Label(label.lower()), file) for label, file in index_entries(path, tuple(Label))]


def index_entries(path: Path, labels: Collection[str] | None = None) -> list[tuple[str, Path]]:
    """The same with the first word as written. Without `labels`, any word will do, such as a folder's name."""
    entries = []
    with _explained(path), open(path, "rb") as stream:
        lines = b"".join(_chunks(stream)).splitlines()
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
        problem = f"Cannot read {error.filename or path}: {error.strerror}."
        raise UsageError(f"{printable(problem)} Check the path and its permissions.") from error


def _search(folder: Path, trail: tuple[Path, ...]) -> Iterator[Path]:
    with os.scandir(folder) as listing:
        entries = sorted((entry for entry in listing if entry.name[0] != "."), key=lambda entry: entry.name)
    # A Maildir's other folders are other mailboxes, Junk perhaps among them.
    if _is_maildir(folder):
        entries = [entry for entry in entries if entry.name in _MAILDIR_FOLDERS]
    all_mail = _holds_maildir_messages(folder)
    for entry in entries:
        path = folder / entry.name
        if entry.is_dir():
            # A link may lead back up.
            if not any(above.is_relative_to(path.resolve()) for above in trail):
                yield from _search(path, (*trail, path.resolve()))
        elif all_mail or entry.name.lower().endswith(".eml") or (entry.is_file() and _looks_like_mail(path)):
            yield path


def _is_maildir(folder: Path) -> bool:
    return (folder / "cur").is_dir() or all((folder / name).is_dir() for name in ("new", "tmp"))


def _holds_maildir_messages(folder: Path) -> bool:
    return folder.name in _MAILDIR_FOLDERS and _is_maildir(folder.parent)


def _looks_like_mail(path: Path) -> bool:
    with open(path, "rb") as stream:
        header, _ = split_header(unwrap(next(_chunks(stream), b"")))
    return bool(_MAIL_FIELD.search(header))


def _chunks(stream: BinaryIO) -> Iterator[bytes]:
    """A file's bytes without a byte-order mark, and as UTF-8 if an editor saved them as UTF-16."""
    first = stream.read(FIRST_BYTES)
    rest = iter(lambda: stream.read(FIRST_BYTES), b"")
    if codec := marked_codec(first) or _unmarked_utf16(first):
        return (text.encode() for text in codecs.iterdecode(chain([first], rest), codec, "replace"))
    return chain([first.removeprefix(codecs.BOM_UTF8)], rest)


def _unmarked_utf16(start: bytes) -> str:
    even, odd = start[0:8:2], start[1:8:2]
    if odd == bytes(4) and all(even):
        return "utf_16_le"
    return "utf_16_be" if even == bytes(4) and all(odd) else ""


def _messages(path: Path, chunks: Iterator[bytes]) -> Iterator[MailFile]:
    raw = next(chunks, b"")
    for magic, advice in _CONTAINERS.items():
        if raw.startswith(magic):
            raise UsageError(f"{printable(str(path))} is {advice}.")
    rest = after_envelope(raw)
    if rest is not None and path.suffix.lower() != ".eml" and not _holds_maildir_messages(path.parent):
        for number, message in enumerate(read_mbox(chain([rest], chunks)), 1):
            yield MailFile(f"{path}:{number}", message)
    elif raw or not _is_named_as_mbox(path):
        raw = raw if rest is None else rest
        while len(raw) < MAX_BYTES and (chunk := next(chunks, b"")):
            raw += chunk
        yield MailFile(str(path), raw[:MAX_BYTES])


def _is_named_as_mbox(path: Path) -> bool:
    return path.name.lower().endswith("mbox") or os.path.exists(f"{path}.msf")
