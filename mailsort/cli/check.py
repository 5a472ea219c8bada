import click

from mailsort.cli.context import Context
from mailsort.errors import DamagedStoreError, StoreError
from mailsort.views.output import emit_json, json_option, notice


@click.command()
@click.option("--rebuild", is_flag=True, help="First make the counts again from the ledger.")
@json_option
@click.pass_obj
def check(context: Context, rebuild: bool, as_json: bool) -> None:
    """Check the database, and recount it from the ledger.

    It exits 0 only when the database is sound.

    \b
    Example:
      mailsort check
    """
    if rebuild:
        with context.open_filter() as filter:
            filter.model.rebuild()
    try:
        with context.open_store() as store:
            faults = store.upkeep.faults()
    except DamagedStoreError as error:
        if as_json:
            emit_json({"sound": False, "faults": [str(error)]})
        raise
    if as_json:
        emit_json({"sound": not faults, "faults": faults})
    elif not faults:
        click.echo("The database is sound: its counts equal a recount of the ledger.")
    if faults:
        for fault in faults[1:]:
            notice(fault)
        raise StoreError(f"{faults[0]} Try `mailsort check --rebuild`, or else `mailsort restore`.")
