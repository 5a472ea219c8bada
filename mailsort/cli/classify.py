import os
import sys

import click

from mailsort.cli.context import Context
from mailsort.errors import UsageError
from mailsort.text import printable
from mailsort.views.output import emit_json, json_option, notice
from mailsort.views.records import decision_fields


@click.command()
@click.argument(
    "paths", metavar="PATH...", nargs=-1, required=True, shell_complete=click.Path().shell_complete
)
@json_option
@click.pass_obj
def classify(context: Context, paths: tuple[str, ...], as_json: bool) -> None:
    """Judge mail in files, and learn nothing from it.

    A PATH is a message, an mbox, a Maildir, or a folder or an archive of them. - reads one message from
    standard input.

    \b
    Examples:
      mailsort classify --json message.eml
      mailsort classify - < message.eml
    """
    for path in paths:
        if path != "-" and not os.path.exists(path):
            raise UsageError(f"There is no file or folder {path}; check the path.")

    from mailsort.learning.starter import starter_is_on
    from mailsort.mail.files import ReadingLog, read_named
    from mailsort.routing.bulk import decide_all
    from mailsort.views.reading import report_reading

    with context.open_store() as store:
        if not all(store.ledger.sizes()):
            so = ", so the starter decides" if starter_is_on(context.settings) else ""
            notice(
                f"Ham and spam have not both been learned yet{so}; see `mailsort setup` or `mailsort train`."
            )
    log = ReadingLog()
    for name, decision in decide_all(read_named(paths, log), context.settings):
        if as_json:
            emit_json({"path": name, **decision_fields(decision)})
        else:
            judgement = decision.treated
            print(f"{judgement.verdict:6}  {judgement.score:.4f}  {judgement.reason:15}  {printable(name)}")
    if not (log.read or log.files_left_out):
        notice("Those paths hold no mail.")
    else:
        sys.stdout.flush()  # the count comes last, even where both streams go to one file
        report_reading(log)
