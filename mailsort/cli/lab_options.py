"""The options that the measuring commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, get_args

import click

from mailsort.cli.context import Context
from mailsort.errors import UsageError
from mailsort.settings.scoring import MethodName

if TYPE_CHECKING:
    from mailsort.routing.replay import Example, Feedback

_Command = TypeVar("_Command", bound=Callable[..., Any])

INDEX = click.Path(dir_okay=False, path_type=Path)
METHOD = click.Choice(get_args(MethodName), case_sensitive=False)

_DELAY = 100
_WRONG_SHARE = 0.03
_HISTORY = 0.6

seed_option = click.option("--seed", default=0, show_default=True, help="For all that is left to chance.")


def replay_options(command: _Command) -> _Command:
    options = [
        click.argument("index", type=INDEX, required=False),
        click.option(
            "--feedback",
            "mode",
            type=click.Choice(["full", "drags", "delayed", "wrong", "none"], case_sensitive=False),
            default="full",
            help="Which labels are given: all (the default), only those of misfiled and unsure mail,"
            " all but late, all with some quiet ones wrong, or none after the history.",
        ),
        click.option(
            "--delay",
            type=click.IntRange(min=1),
            metavar="N",
            help=f"With delayed feedback: how many messages late.  [default: {_DELAY}]",
        ),
        click.option(
            "--wrong-share",
            type=float,
            metavar="SHARE",
            help=f"With wrong feedback: the share that is flipped.  [default: {_WRONG_SHARE}]",
        ),
        click.option(
            "--history",
            type=float,
            metavar="SHARE",
            help=f"With no feedback: the share of the mail that is learned first.  [default: {_HISTORY}]",
        ),
        click.option("--shuffle", is_flag=True, help="Replay the mail in a random order."),
        seed_option,
    ]
    for option in reversed(options):
        command = option(command)
    return command


def chosen_feedback(
    mode: str, delay: int | None, wrong_share: float | None, history: float | None, seed: int
) -> "Feedback":
    from mailsort.routing.replay import Feedback

    if delay is not None and mode != "delayed":
        raise UsageError("--delay has no effect here. Add --feedback delayed.")
    if wrong_share is not None and mode != "wrong":
        raise UsageError("--wrong-share has no effect here. Add --feedback wrong.")
    if wrong_share is not None and not 0 <= wrong_share <= 1:
        raise UsageError("--wrong-share must be from 0 to 1. Write 3% as 0.03.")
    if history is not None and mode != "none":
        raise UsageError("--history has no effect here. Add --feedback none.")
    if history is not None and not 0 <= history < 1:
        raise UsageError("--history must be at least 0 and below 1. Write 60% as 0.6.")
    if mode == "none":
        return Feedback(_HISTORY if history is None else history, corrections=False, quiet_labels=False)
    if mode == "delayed":
        return Feedback(delay=delay or _DELAY)
    if mode == "wrong":
        return Feedback(wrong_share=_WRONG_SHARE if wrong_share is None else wrong_share, seed=seed)
    return Feedback(quiet_labels=mode == "full")


def chosen_mail(
    context: Context, index: Path | None, shuffle: bool = False, seed: int = 0, history: float = 0
) -> list["Example"]:
    """The mail of the index, or else of the person's ledger."""
    from mailsort.lab.corpus import from_index, shuffled
    from mailsort.routing.replay import from_ledger, require_both_kinds

    mail = from_index(index) if index else from_ledger(context.settings.database)
    require_both_kinds(mail, 1, "the index" if index else "your ledger")
    mail = shuffled(mail, seed) if shuffle else mail
    require_both_kinds(mail[int(len(mail) * history) :], 1, "the part after the history")
    return mail
