from collections.abc import Iterable, Iterator
from dataclasses import asdict
from itertools import chain, zip_longest
from pathlib import Path
from typing import TYPE_CHECKING

import click

from mailsort.cli.context import Context
from mailsort.errors import UsageError
from mailsort.terms import Label
from mailsort.text import counted, printable
from mailsort.views.output import emit_json, json_option, notice, progress

if TYPE_CHECKING:
    from mailsort.mail.files import ReadingLog

_PATH = click.Path(exists=True, path_type=Path)
_Paths = tuple[Path, ...]


@click.command(context_settings={"allow_extra_args": True})
@click.option(
    "--ham",
    multiple=True,
    type=_PATH,
    help="Wanted mail: a message, an mbox, a folder or an archive of them.",
)
@click.option("--spam", multiple=True, type=_PATH, help="Spam, in the same forms.")
@click.option(
    "--takeout", multiple=True, type=_PATH, help="A Google Takeout export: its labels tell ham from spam."
)
@click.option(
    "--index", multiple=True, type=_PATH, help="A TREC index: `ham PATH` or `spam PATH` on each line."
)
@json_option
@click.pass_obj
def train(context: Context, ham: _Paths, spam: _Paths, takeout: _Paths, index: _Paths, as_json: bool) -> None:
    """Learn from mail in files. Repeating it changes nothing.

    \b
    Examples:
      mailsort train --ham ~/Maildir/.Archive --spam junk.mbox
      mailsort train --takeout takeout.zip
    """
    if extra := click.get_current_context().args:  # as `--ham *.eml` leaves
        remedy = "Each flag takes one path: name the folder, or repeat the flag."
        raise UsageError(f"{printable(extra[0])} follows no flag. {remedy}")
    if not (ham or spam or takeout or index):
        raise click.UsageError("Give --ham, --spam, --takeout or --index.")

    from mailsort.learning.bulk_teaching import teach_all
    from mailsort.mail.files import ReadingLog, read_index
    from mailsort.views.reading import reading_fields, report_reading

    log = ReadingLog()
    listed = [entry for path in index for entry in read_index(path)]
    # In turn, since what a message teaches depends on what has been learned of the other kind.
    kinds = _given(Label.HAM, ham, log), _given(Label.SPAM, spam, log)
    mail = chain(
        _listed(listed, log),
        _given(None, takeout, log),
        (item for pair in zip_longest(*kinds) for item in pair if item),
    )
    total = None if ham or spam or takeout else len(listed)
    with context.open_filter() as filter, progress("Learning") as report:
        taught = teach_all(filter, mail, lambda done: report(done, total))

    if not (log.read or log.files_left_out):
        raise UsageError(
            "Those paths hold no mail; name an .eml file, a folder of them, an mbox or a Maildir."
        )
    if taught.conflicting:
        notice(f"{counted(taught.conflicting, 'message')} came as both ham and spam; the first label stands.")
    if log.read and as_json:
        emit_json(asdict(taught) | reading_fields(log))
    elif log.read:
        click.echo(f"Labelled {taught.ham:,} ham and {taught.spam:,} spam; {taught.unchanged:,} unchanged.")
    if log.messages_left_out["in Spam"]:
        notice("This is a Gmail export. With --takeout in place of --ham, its Spam is learned as spam.")
    report_reading(log)
    if not log.read:
        raise UsageError("Those paths hold no mail, so nothing was learned.")


def _listed(entries: Iterable[tuple[Label, Path]], log: "ReadingLog") -> Iterator[tuple[Label, bytes]]:
    from mailsort.mail.files import read_mail

    return ((label, file.raw) for label, path in entries for file in read_mail(path, log))


def _given(label: Label | None, paths: _Paths, log: "ReadingLog") -> Iterator[tuple[Label, bytes]]:
    from mailsort.mail.files import read_mail
    from mailsort.mail.takeout import labelled

    messages = (file.raw for path in paths for file in read_mail(path, log))
    return labelled(messages, label, log.messages_left_out)
