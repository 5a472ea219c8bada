"""The options that say which mail is meant, shared by `rules add` and `cleanup`."""

import functools
from collections.abc import Callable
from typing import Any

import click

from mailsort.errors import UsageError
from mailsort.settings.checks import BadValueError
from mailsort.settings.rules import Match
from mailsort.terms import Kind
from mailsort.text import printable


def _once(context: click.Context, option: click.Parameter, values: tuple[str, ...]) -> str | None:
    # Left to itself, click would keep the last value and drop the others in silence.
    if len(values) > 1:
        raise click.BadParameter("it can be given only once", context, option)
    return values[0] if values else None


_option = functools.partial(click.option, multiple=True, callback=_once)
_KINDS = click.Choice([kind.value for kind in Kind], case_sensitive=False)
_OPTIONS = (
    _option("--from", "sender", metavar="ADDRESS|DOMAIN", help="From this address or domain."),
    _option("--sent-to", metavar="ADDRESS", help="With this address in To or Cc."),
    _option("--list", "list_id", metavar="ID", help="From the mailing list with this List-Id."),
    _option("--subject", metavar="TEXT", help="With this text in the subject, in any letter case."),
    _option("--kind", type=_KINDS, help="Of this kind."),
)


def match_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options, and pass them to the command as one `match`, which may have no conditions."""

    @functools.wraps(command)
    def with_match(*args: Any, kind: str | None, **flags: Any) -> None:
        given = {name: flags.pop(name) for name in ("sender", "sent_to", "list_id", "subject")}
        try:
            match = Match(**given, kind=Kind(kind) if kind else None)
        except BadValueError as error:
            raise UsageError(printable(f"--{error.key.replace('_', '-')} {error.problem}.")) from None
        command(*args, match=match, **flags)

    for option in reversed(_OPTIONS):
        with_match = option(with_match)
    return with_match
