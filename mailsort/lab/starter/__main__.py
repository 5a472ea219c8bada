"""The starter's two commands, which are for the project's developers."""

from pathlib import Path

import click

from mailsort.lab.starter.build import build, read_corpora, read_sources
from mailsort.lab.starter.measure import AccountFigures, measure
from mailsort.learning.starter import WORDS_FILE

_corpora = click.argument("corpora", type=click.Path(exists=True, file_okay=False, path_type=Path))


@click.group()
def main() -> None:
    """CORPORA is a folder with a folder for each corpus, as docs/figures/accuracy.md describes."""


@main.command("build")
@_corpora
def build_command(corpora: Path) -> None:
    """Count the words of the corpora, and write them into the package."""
    WORDS_FILE.write_text(build(read_sources(read_corpora(corpora))), encoding="utf-8", newline="\n")


@main.command("measure")
@_corpora
def measure_command(corpora: Path) -> None:
    """Try new accounts, each with a starter built without the sources of its mail."""
    mail = read_corpora(corpora)
    click.echo("\t".join(AccountFigures._fields))
    for row in measure(mail, read_sources(mail)):
        click.echo("\t".join(f"{value:.1f}" if isinstance(value, float) else str(value) for value in row))


if __name__ == "__main__":
    main()
