"""What a command says of the files that it was given."""

from collections import Counter

from mailsort.errors import UsageError
from mailsort.mail.files import ReadingLog
from mailsort.text import counted, printable
from mailsort.views.output import notice

_NAMED_FILES = 10


def reading_fields(log: ReadingLog) -> dict[str, object]:
    return {
        "read": log.read,
        "left_out": len(log.files_left_out) + log.messages_left_out.total(),
        "messages_left_out": dict(log.messages_left_out),
        "files_left_out": [{"path": file.name, "problem": file.problem} for file in log.files_left_out],
    }


def report_reading(log: ReadingLog) -> None:
    """Say how much was read and left out. It ends the command with an error if a named file was refused."""
    refused = [file for file in log.files_left_out if file.refused]
    others = [file for file in log.files_left_out if not file.refused] + refused[:-1]
    for file in others[-_NAMED_FILES:]:
        notice(f"Left out: {file}")
    for problem, count in Counter(file.problem for file in others[:-_NAMED_FILES]).items():
        notice(f"Left out: {counted(count, 'more file')}, each of which {problem}.")
    left_out = [f"{count:,} {why}" for why, count in log.messages_left_out.items()]
    if log.files_left_out:
        left_out.append(counted(len(log.files_left_out), "file"))
    if log.read or not refused or others:
        notice(f"Read {counted(log.read, 'message')}; left out {', '.join(left_out) or 'none'}.")
    if refused:
        raise UsageError(printable(str(refused[-1])))
