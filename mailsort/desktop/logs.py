"""Where the agent's log goes: the terminal, the journal, or a file that rotates."""

import logging
import os
import sys
from io import TextIOWrapper
from logging.handlers import RotatingFileHandler
from pathlib import Path

from mailsort.errors import UsageError
from mailsort.text import printable

MAX_BYTES = 1_000_000
OLD_FILES = 3

# Their records can quote passwords, tokens and message bodies.
_SILENCED = ("imapclient", "authlib", "urllib3")
_PRIORITIES = {logging.DEBUG: 7, logging.INFO: 6, logging.WARNING: 4, logging.ERROR: 3, logging.CRITICAL: 2}


class _Lines(logging.Formatter):
    """One record is one line, so that text from a server cannot forge another."""

    def formatMessage(self, record: logging.LogRecord) -> str:
        level = "" if record.levelno == logging.INFO else f"{record.levelname.lower()}: "
        return f"{self.formatTime(record, '%Y-%m-%d %H:%M:%S')} {level}{printable(record.message)}"


class _JournalLines(logging.Formatter):
    """The journal keeps the time itself, and reads the priority from a prefix."""

    def formatMessage(self, record: logging.LogRecord) -> str:
        return f"<{_PRIORITIES.get(record.levelno, 6)}>{printable(record.message)}"


class _PrivateFile(RotatingFileHandler):
    def _open(self) -> TextIOWrapper:
        return open(
            self.baseFilename, "a", encoding="utf-8", opener=lambda name, flags: os.open(name, flags, 0o600)
        )


def start_logging(log_file: Path | None) -> None:
    """Send the "mailsort" logger to `log_file`, or else to standard error. A new call replaces the last."""
    handler = _file_handler(log_file.expanduser()) if log_file else logging.StreamHandler()
    handler.setFormatter(_JournalLines() if log_file is None and _stderr_is_journal() else _Lines())
    logger = logging.getLogger("mailsort")
    for old in logger.handlers[:]:
        logger.removeHandler(old)
        old.close()
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    for name in _SILENCED:
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)


def _file_handler(path: Path) -> logging.Handler:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        return _PrivateFile(path, maxBytes=MAX_BYTES, backupCount=OLD_FILES)
    except OSError as error:
        raise UsageError(f"Cannot write the log {path} ({error.strerror}); choose another file.") from error


def _stderr_is_journal() -> bool:
    # A terminal that systemd started inherits the variable, so the stream itself is compared.
    try:
        stream = os.fstat(sys.stderr.fileno())
    except (AttributeError, OSError, ValueError):
        return False
    return os.environ.get("JOURNAL_STREAM") == f"{stream.st_dev}:{stream.st_ino}"
