from collections.abc import Iterator
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import TYPE_CHECKING

import click

from mailsort.cli.context import Context
from mailsort.errors import UsageError
from mailsort.terms import Label, Source
from mailsort.text import counted
from mailsort.views.output import emit_json, json_option, notice, progress

if TYPE_CHECKING:
    from mailsort.mail.message import Message

# One transaction's worth: the agent waits for no longer than these take.
_BATCH = 500

_PATH = click.Path(exists=True, path_type=Path)


@click.command()
@click.option(
    "--ham", multiple=True, type=_PATH, help="Wanted mail: an .eml, a folder, an mbox or a Maildir."
)
@click.option("--spam", multiple=True, type=_PATH, help="Spam, in the same forms.")
@click.option(
    "--index", multiple=True, type=_PATH, help="A TREC index: `ham PATH` or `spam PATH` on each line."
)
@json_option
@click.pass_obj
def train(
    context: Context, ham: tuple[Path, ...], spam: tuple[Path, ...], index: tuple[Path, ...], as_json: bool
) -> None:
    """Learn from mail in files. Repeating it changes nothing.

    \b
    Example:
      mailsort train --ham ~/Maildir/.Archive --spam junk.mbox
    """
    if not (ham or spam or index):
        raise click.UsageError("Give --ham, --spam or --index.")

    from mailsort.mail.files import read_index
    from mailsort.mail.identity import identify

    listed = [entry for path in index for entry in read_index(path)]
    # In turn, since what a message teaches depends on what has been learned of the other kind.
    kinds = _read([(Label.HAM, path) for path in ham]), _read([(Label.SPAM, path) for path in spam])
    mail = chain(_read(listed), (item for pair in zip_longest(*kinds) for item in pair if item))

    tally = {"ham": 0, "spam": 0, "unchanged": 0, "conflicting": 0}
    seen: dict[str, Label] = {}
    with context.open_filter() as filter, filter.model.bulk(), progress("Learning") as report:
        while batch := list(islice(mail, _BATCH)):
            with filter.store.transaction():
                for label, message in batch:
                    if seen.setdefault(identify(message.raw), label) is not label:
                        tally["conflicting"] += 1
                    else:
                        tally[
                            label if filter.teacher.learn(message, label, Source.TRAINED) else "unchanged"
                        ] += 1
            report(sum(tally.values()), None if ham or spam else len(listed))
        filter.upkeep.mix_if_lopsided()

    if not seen:
        raise UsageError(
            "Those paths hold no mail; name an .eml file, a folder of them, an mbox or a Maildir."
        )
    if tally["conflicting"]:
        notice(
            f"{counted(tally['conflicting'], 'message')} came as both ham and spam; the first label stands."
        )
    if as_json:
        emit_json(tally)
    else:
        click.echo(
            f"Labelled {tally['ham']:,} ham and {tally['spam']:,} spam; {tally['unchanged']:,} unchanged."
        )


def _read(paths: list[tuple[Label, Path]]) -> Iterator[tuple[Label, "Message"]]:
    from mailsort.mail.files import read_mail
    from mailsort.mail.parse import parse

    return ((label, parse(file.raw)) for label, path in paths for file in read_mail(path))
