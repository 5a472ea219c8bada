from pathlib import Path

import click

from mailsort.cli.context import Context
from mailsort.text import printable
from mailsort.views.output import emit_json, json_option, notice
from mailsort.views.records import judgement_fields


@click.command()
@click.argument(
    "paths", metavar="PATH...", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path)
)
@json_option
@click.pass_obj
def classify(context: Context, paths: tuple[Path, ...], as_json: bool) -> None:
    """Judge mail in files, and learn nothing from it.

    A PATH is an .eml file, a folder of them, an mbox or a Maildir.

    \b
    Example:
      mailsort classify --json message.eml
    """
    from mailsort.learning.bulk_judging import judge_all
    from mailsort.mail.files import read_mail

    with context.open_store() as store:
        if not all(store.ledger.sizes()):
            notice("Ham and spam have not both been learned yet; see `mailsort setup` or `mailsort train`.")
    files = (file for path in paths for file in read_mail(path))
    name = None
    for name, judgement in judge_all(files, context.settings):
        if as_json:
            emit_json({"path": name, **judgement_fields(judgement)})
        else:
            print(f"{judgement.verdict:6}  {judgement.score:.4f}  {judgement.reason:15}  {printable(name)}")
    if name is None:
        notice("Those paths hold no mail.")
