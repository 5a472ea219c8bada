"""Times as a person writes them after --since and --older-than."""

import re
from datetime import datetime

import click

from mailsort import clock
from mailsort.terms import DAY

_UNITS = {"m": 60, "h": 3600, "d": DAY, "w": 7 * DAY, "mo": 30 * DAY, "y": 365 * DAY}


def past_moment(ctx: click.Context, param: click.Parameter, text: str | None) -> float | None:
    """A callback for an option. Nothing is older than 1970."""
    if text is None:
        return None
    if ago := re.fullmatch(r"(\d{1,9}) ?(mo|[mhdwy])", text.strip().lower()):
        return max(clock.now() - int(ago[1]) * _UNITS[ago[2]], 0)
    try:
        return max(datetime.fromisoformat(text.strip()).timestamp(), 0)
    except (ValueError, OverflowError, OSError):
        raise click.BadParameter(
            "write it as 30m, 2h, 1d, 2w, 6mo, 1y, 2026-03-01 or 2026-03-01T14:00."
        ) from None


def past_day(ctx: click.Context, param: click.Parameter, text: str | None) -> float | None:
    """The same for the age of mail, where "6m" is more likely meant as months than as minutes."""
    if text and text.strip().lower().endswith("m"):
        raise click.BadParameter("write months as 6mo, or give 12h, 30d, 8w, 1y or a date.")
    return past_moment(ctx, param, text)
