"""Turn folders of ham and spam into a corpus with a TREC index, for `mailsort evaluate`."""

import hashlib
import math
import re
from email.utils import mktime_tz, parsedate_tz
from pathlib import Path

import click

from mailsort.errors import MailsortError
from mailsort.mail.files import read_mail
from mailsort.mail.headers import read_fields, split_header, unwrap
from mailsort.routing.replay import Example
from mailsort.terms import Label

_KEPT_FIELD = re.compile(rb"^(?:subject|mime-version|content-[\w-]+):.*(?:\n[ \t].*)*", re.I | re.M)
_PATH = click.Path(exists=True, path_type=Path)


@click.command()
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.option("--ham", type=_PATH, multiple=True, required=True)
@click.option("--spam", type=_PATH, multiple=True, required=True)
@click.option(
    "--sample",
    type=click.IntRange(min=1),
    help="For mail whose headers give the label away: keep this many distinct bodies, in the order of"
    " their hashes, with only the Subject and MIME fields.",
)
def main(folder: Path, ham: list[Path], spam: list[Path], sample: int | None) -> None:
    """Write FOLDER/index and FOLDER/data, with the mail in the order in which it was received."""
    if folder.exists():
        raise click.UsageError(f"{folder} exists already. Name a new folder.")
    try:
        kinds = ((Label.HAM, ham), (Label.SPAM, spam))
        mail = [Example(label, m.raw) for label, paths in kinds for path in paths for m in read_mail(path)]
    except MailsortError as error:
        raise click.ClickException(str(error)) from error
    mail = _sampled(mail, sample) if sample else sorted(mail, key=_received)
    (folder / "data").mkdir(parents=True)
    with open(folder / "index", "w") as index:
        for number, (label, raw) in enumerate(mail):
            (folder / f"data/{number:05}.eml").write_bytes(raw)
            index.write(f"{label} data/{number:05}.eml\n")


def _received(example: Example) -> float:
    """When the last server took it, or failing that when it says it was sent."""
    fields = read_fields(split_header(unwrap(example.raw))[0])
    for wanted in ("received", "date"):
        for name, value in fields:
            if name.lower() == wanted and (date := parsedate_tz(value.rpartition(";")[2])):
                return mktime_tz(date)
    return math.inf


def _sampled(mail: list[Example], size: int) -> list[Example]:
    by_hash = {}
    for label, raw in mail:
        header, body = split_header(unwrap(raw))
        kept = b"".join(field + b"\n" for field in _KEPT_FIELD.findall(header))
        by_hash[hashlib.sha256(body).digest()] = Example(label, kept + b"\n" + body)
    return [by_hash[digest] for digest in sorted(by_hash)[:size]]


if __name__ == "__main__":
    main()
