"""`mailsort tune`: search for better parameters."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from mailsort.cli.context import Context
from mailsort.cli.lab_options import INDEX, chosen_mail
from mailsort.errors import UsageError
from mailsort.text import printable
from mailsort.views.lab_tables import print_table, say
from mailsort.views.output import emit_json, json_option, progress

if TYPE_CHECKING:
    from mailsort.services.tuning.trials import Candidate, Tuning


@click.command()
@click.argument("index", type=INDEX, required=False)
@click.option(
    "--apply", is_flag=True, help="Write the values into the config, if they win on the later mail."
)
@click.option("--undo", is_flag=True, help="Put back the values from before the last --apply.")
@json_option
@click.pass_obj
def tune(context: Context, index: Path | None, apply: bool, undo: bool, as_json: bool) -> None:
    """Search for scoring parameters that suit your mail better.

    The search sees the earlier 70% of your labelled mail, or of a TREC index. Its best values are then tried
    on the rest.

    \b
    Example:
      mailsort tune --apply
    """
    from mailsort.services.tuning import trials

    if undo and (index or apply):
        raise UsageError("--undo takes no index and no --apply. Run `mailsort tune --undo` alone.")
    settings = context.settings
    config = printable(str(settings.path))
    if undo:
        restored = trials.undo(settings)
        if as_json:
            emit_json({"restored": restored})
        else:
            say(f"The values from before the last tuning are back in {config}.")
        return

    result = trials.tune(chosen_mail(context, index), settings.scoring, progress)
    applied = apply and result.wins
    if applied:
        trials.adopt(settings, result.best.values)
    if as_json:
        emit_json(asdict(result) | {"wins": result.wins, "applied": applied})
        return
    _print_trials(result)
    if applied:
        say(f"They are now in {config}; `mailsort tune --undo` takes that back.")
    else:
        say(
            "Add --apply to adopt them."
            if result.wins
            else "That is no clear gain, so the current values stay."
        )


def _print_trials(result: "Tuning") -> None:
    say(f"Tried {result.combinations:,} combinations on {result.searched_messages:,} messages.\n")
    current, best = _column(result.current), _column(result.best)
    print_table(["", "Current", "Best found"], [(name, current[name], best[name]) for name in current])
    say(f"\n{result.summary}")


def _column(trial: "Candidate") -> dict[str, str]:
    return {key: f"{value:g}" for key, value in trial.values.items()} | {
        "Searched mail: cost": f"{trial.searched_cost:,.1f}",
        "Later mail: cost": f"{trial.held_out.cost:,.1f}",
        "  ham sent to Spam": f"{trial.held_out.ham_to_spam:,}",
        "  spam left in Inbox": f"{trial.held_out.spam_to_inbox:,}",
        "  unsure": f"{trial.held_out.unsure:,}",
    }
