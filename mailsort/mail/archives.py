"""Compressed files and archives, told by their first bytes and unpacked as a stream, never to disk."""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedReader, RawIOBase
from typing import IO, TYPE_CHECKING, Any

from mailsort.mail.limits import MAX_UNPACKED_RATIO, UNPACKED_BYTES_ALLOWED

if TYPE_CHECKING:
    from zipfile import ZipFile, ZipInfo

_COMPRESSED = (b"\x1f\x8b\x08", b"BZh", b"\xfd7zXZ\0")
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_HAS_END_MARK = 2
_OFFICE = (b"[Content_Types].xml", b"mimetype", b"_rels/", b"word/", b"docProps/")


class UnreadableError(Exception):
    """Says what is wrong with a file, in words that follow its name."""


class Allowance:
    """How much one file may unpack to, over all its members and layers."""

    def __init__(self, packed_size: int) -> None:
        self._limit = self._left = max(UNPACKED_BYTES_ALLOWED, MAX_UNPACKED_RATIO * packed_size)

    @property
    def used_up(self) -> bool:
        return self._left < 0

    def take(self, size: int) -> None:
        self._left -= size
        if self.used_up:
            raise UnreadableError(
                f"unpacks to more than the limit of {self._limit >> 20:,} MiB, and was read only that far; "
                "if you trust it, unpack it yourself"
            )


def is_packed(start: bytes) -> bool:
    if start.startswith(_ZIP):
        return not start.startswith(_OFFICE, 30)  # a document is a zip too
    return start.startswith(_COMPRESSED) or start[257:263] in (b"ustar\0", b"ustar ")


def members(start: bytes, stream: IO[bytes], allowance: Allowance) -> Iterator[tuple[str, IO[bytes] | None]]:
    """Each file inside, with its name, which is "" for what is merely compressed. None cannot be opened."""
    # These are slow to import, and most mail is not packed.
    import bz2
    import gzip
    import lzma
    import tarfile
    import zipfile

    with _damage_explained():
        if start.startswith(_COMPRESSED):
            unpacker: Any = {b"\x1f": gzip, b"B": bz2, b"\xfd": lzma}[start[:1]]
            with unpacker.open(_Rejoined(start, stream)) as inner:
                yield "", _metered(inner, allowance)
        elif not start.startswith(_ZIP):
            with tarfile.open(fileobj=BufferedReader(_Rejoined(start, stream)), mode="r|") as tar:
                for entry in tar:
                    if entry.isfile() and (inner := tar.extractfile(entry)):
                        yield entry.name, _metered(inner, allowance)
        elif not stream.seekable():
            raise UnreadableError("is a zip archive inside another archive or a pipe; unpack it first")
        else:
            with zipfile.ZipFile(stream) as archive:
                for info in sorted(archive.infolist(), key=lambda info: info.filename):
                    if info.filename.endswith("/"):
                        continue
                    try:
                        inner = _open_member(archive, info)
                    except (RuntimeError, zipfile.BadZipFile):  # a password, or an unknown method
                        yield info.filename, None
                    else:
                        yield info.filename, _metered(inner, allowance)


def _open_member(archive: "ZipFile", info: "ZipInfo") -> Any:
    """zipfile bounds each read only for deflate: a few bytes of bzip2 or LZMA would fill the memory.

    So those are read as they are stored, and unpacked by the module of that name.
    """
    import bz2
    import lzma
    import zipfile

    if info.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        return archive.open(info)
    stored = copy.copy(info)
    stored.compress_type, stored.file_size = zipfile.ZIP_STORED, info.compress_size
    del stored.CRC  # it is that of the unpacked bytes
    packed = archive.open(stored)
    if info.compress_type == zipfile.ZIP_BZIP2:
        return bz2.open(packed)
    if info.compress_type != zipfile.ZIP_LZMA:
        raise NotImplementedError
    # An .lzma file starts with the same five bytes of properties, and then the size if it has no end mark.
    size = -1 if info.flag_bits & _HAS_END_MARK else info.file_size
    header = packed.read(9)[4:] + (size % 2**64).to_bytes(8, "little")
    return lzma.open(BufferedReader(_Rejoined(header, packed)), format=lzma.FORMAT_ALONE)


@contextmanager
def _damage_explained() -> Iterator[None]:
    import lzma
    import tarfile
    import zipfile
    import zlib

    try:
        yield
    except (
        *(EOFError, OSError, ValueError, NotImplementedError, MemoryError),
        *(zlib.error, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile),
    ) as error:
        raise UnreadableError("is damaged or cut short, and was read only that far; get it again") from error


def _metered(stream: IO[bytes], allowance: Allowance) -> IO[bytes]:
    return BufferedReader(_Metered(stream, allowance))


class _Metered(RawIOBase):
    def __init__(self, stream: IO[bytes], allowance: Allowance) -> None:
        self._stream, self._allowance = stream, allowance

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        with _damage_explained():
            data = self._stream.read(len(buffer))
        self._allowance.take(len(data))
        buffer[: len(data)] = data
        return len(data)


class _Rejoined(RawIOBase):
    """A stream with the bytes that were read from it put back in front."""

    def __init__(self, start: bytes, stream: IO[bytes]) -> None:
        self._start, self._stream = start, stream

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        data, self._start = self._start[:size], self._start[size:]
        return data + self._stream.read(size - len(data))

    def readinto(self, buffer: Any) -> int:
        data = self.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)
