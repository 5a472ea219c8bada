"""`mailsort compare`: several methods on the same mail."""

from dataclasses import asdict
from pathlib import Path

import click

from mailsort.cli.context import Context
from mailsort.cli.lab_options import METHOD, chosen_feedback, chosen_mail, replay_options
from mailsort.settings.scoring import MethodName
from mailsort.views.lab_tables import p_value, print_table, say
from mailsort.views.output import emit_json, json_option, progress


@click.command()
@click.option(
    "--method",
    "methods",
    type=METHOD,
    metavar="NAME",
    multiple=True,
    help="Repeat it for each method. One alone meets the configured method.  [default: all]",
)
@replay_options
@json_option
@click.pass_obj
def compare(
    context: Context,
    index: Path | None,
    methods: tuple[MethodName, ...],
    mode: str,
    delay: int | None,
    wrong_share: float | None,
    history: float | None,
    shuffle: bool,
    seed: int,
    as_json: bool,
) -> None:
    """Set scoring methods side by side on the same mail.

    Each is replayed as by `evaluate --words-only`, and tested against the first. With no INDEX, your own
    labelled mail is used.

    \b
    Example:
      mailsort compare corpus/index --method fisher --method osbf
    """
    from mailsort.lab.comparison import compare_methods

    scoring = context.settings.scoring
    chosen = methods if len(methods) > 1 else (scoring.method, *(methods or METHOD.choices))
    feedback = chosen_feedback(mode, delay, wrong_share, history, seed)
    mail = chosen_mail(context, index, shuffle, seed, feedback.history)
    entrants = compare_methods(mail, list(dict.fromkeys(chosen)), scoring, feedback, progress)
    if as_json:
        for entrant in entrants:
            fields = asdict(entrant)
            ranking, sorting = fields.pop("ranking"), fields.pop("sorting")
            emit_json({"method": entrant.method, "feedback": mode} | ranking | sorting | fields)
        return
    print_table(
        [
            "Method",
            "1-ROCA%",
            "Cost",
            "Ham to\nSpam",
            "Spam to\nInbox",
            "Unsure",
            "Errors",
            "p\nfewer",
            "p\nmore",
        ],
        [
            (
                each.method,
                f"{each.ranking.roca_percent:.3f}",
                f"{each.sorting.cost:,.1f}",
                f"{each.sorting.ham_to_spam:,}",
                f"{each.sorting.spam_to_inbox:,}",
                f"{each.sorting.unsure:,}",
                f"{sum(each.fold_errors):,}",
                p_value(each.p_fewer_errors),
                p_value(each.p_more_errors),
            )
            for each in entrants
        ],
    )
    say(
        "\nErrors count an unsure message for the side that its score leans to. A p below 0.05 says that the"
        f" method makes fewer, or more, errors than {entrants[0].method}."
    )
