"""Tables for the measuring commands."""

from collections.abc import Iterable, Sequence

from mailsort.views.output import console


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """The first column names the row, and the others hold figures."""
    from rich.box import SIMPLE_HEAD
    from rich.table import Column, Table

    first, *others = headings
    columns = [Column(first, overflow="fold"), *(Column(h, justify="right", overflow="fold") for h in others)]
    table = Table(*columns, box=SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for row in rows:
        table.add_row(*row)
    console().print(table)


def print_figures(rows: Iterable[tuple[str, str, str]]) -> None:
    """Each row is a name, a figure and a remark."""
    from rich.table import Column, Table

    columns = Column(), Column(justify="right", style="bold"), Column(style="dim")
    table = Table.grid(*columns, padding=(0, 2))
    for row in rows:
        table.add_row(*row)
    console().print(table)


def say(text: str = "") -> None:
    console().print(text)


def p_value(p: float | None) -> str:
    return "" if p is None else f"{p:.3g}" if p >= 0.0001 else f"{p:.0e}"
