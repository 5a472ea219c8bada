"""Times as a person writes them after --since."""

import re
from datetime import datetime

import click

from mailsort import clock
from mailsort.terms import DAY

_UNITS = {"m": 60, "h": 3600, "d": DAY, "w": 7 * DAY}


def past_moment(ctx: click.Context, param: click.Parameter, text: str | None) -> float | None:
    """A callback for an option. Nothing is older than 1970."""
    if text is None:
        return None
    if ago := re.fullmatch(r"(\d{1,9}) ?([mhdw])", text.strip().lower()):
        return max(clock.now() - int(ago[1]) * _UNITS[ago[2]], 0)
    try:
        return max(datetime.fromisoformat(text.strip()).timestamp(), 0)
    except (ValueError, OverflowError, OSError):
        raise click.BadParameter("write it as 30m, 2h, 1d, 2w, 2026-03-01 or 2026-03-01T14:00.") from None
