"""`mailsort evaluate`: replay labelled mail and measure the result."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from mailsort.cli.context import Context
from mailsort.cli.lab_options import METHOD, chosen_feedback, chosen_mail, replay_options
from mailsort.errors import UsageError
from mailsort.settings.scoring import MethodName
from mailsort.views.lab_tables import print_figures, say
from mailsort.views.output import emit_json, json_option, progress

if TYPE_CHECKING:
    from mailsort.lab.measures import Ranking
    from mailsort.learning.cost import Sorting


@click.command()
@click.option("--method", type=METHOD, metavar="NAME", help="A scoring method other than the configured one.")
@replay_options
@click.option("--words-only", is_flag=True, help="Go by the chi-square verdict alone, whoever wrote.")
@click.option("--starter", is_flag=True, help="Use the starter, which has seen the public corpora.")
@click.option(
    "--scores",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write `truth score verdict` for each message; the score is in log-odds.",
)
@click.option(
    "--filing",
    is_flag=True,
    help="Measure filing: the labels of INDEX are folders, or INBOX. --scores then gets `truth filed`.",
)
@json_option
@click.pass_obj
def evaluate(
    context: Context,
    index: Path | None,
    method: MethodName | None,
    mode: str,
    delay: int | None,
    wrong_share: float | None,
    history: float | None,
    shuffle: bool,
    seed: int,
    words_only: bool,
    starter: bool,
    scores: Path | None,
    filing: bool,
    as_json: bool,
) -> None:
    """Measure accuracy by replaying labelled mail.

    Starting from an empty model, each message of the TREC index is sorted as the agent would sort it, and
    then labelled. With no INDEX, your own labelled mail is replayed. Your database is left as it is.

    \b
    Examples:
      mailsort evaluate
      mailsort evaluate corpus/index --feedback none
      mailsort evaluate corpus/index --method osbf --feedback drags
    """
    from mailsort.lab import measures
    from mailsort.learning import cost
    from mailsort.routing.replay import replay

    settings = context.settings
    if filing:
        from mailsort.cli.evaluate_filing import evaluate_filing

        shares = {wrong_share, history} - {None}
        if method or mode != "full" or delay or shares or shuffle or words_only or starter:
            raise UsageError("--filing replays the index in its order, and takes only --scores and --json.")
        if scores:
            _check_writable(scores, [index, settings.database, settings.path])
        evaluate_filing(index, scores, as_json)
        return
    scoring = replace(settings.scoring, method=method or settings.scoring.method)
    feedback = chosen_feedback(mode, delay, wrong_share, history, seed)
    mail = chosen_mail(context, index, shuffle, seed, feedback.history)
    if scores:
        _check_writable(scores, [index, settings.database, settings.path])
    outcomes = replay(mail, scoring, feedback, progress, words_only=words_only, starter=starter)
    if scores:
        scores.write_text("".join(f"{truth} {j.log_odds!r} {j.verdict}\n" for truth, j in outcomes))

    ranking, sorting = measures.ranking(outcomes), cost.sorting(outcomes)
    roc_curve, learning_curve = measures.roc_curve(outcomes), measures.learning_curve(outcomes)
    if as_json:
        curves = {
            "roc_curve": [point._asdict() for point in roc_curve],
            "learning_curve": [{"messages": seen, "cost_per_100": cost} for seen, cost in learning_curve],
        }
        emit_json({"method": scoring.method, "feedback": mode} | asdict(ranking) | asdict(sorting) | curves)
        return
    from mailsort.views.lab_plots import print_learning_curve, print_roc_curve

    labels = "no" if mode == "none" else mode
    say(f"{scoring.method} with {labels} feedback, on {sorting.ham:,} ham and {sorting.spam:,} spam\n")
    _print_measures(ranking, sorting)
    print_roc_curve(roc_curve)
    print_learning_curve(learning_curve)


def _check_writable(scores: Path, inputs: list[Path | None]) -> None:
    """Fail before the replay and not after it. Scores already there stay until the new ones are ready."""
    if any(path and path.resolve() == scores.resolve() for path in inputs):
        raise UsageError(f"--scores would overwrite {scores}, which is needed. Name another file.")
    try:
        scores.open("a").close()
    except OSError as error:
        raise UsageError(
            f"Cannot write {scores}: {error.strerror}. Name another file for --scores."
        ) from error


def _print_measures(ranking: "Ranking", sorting: "Sorting") -> None:
    low, high = ranking.roca_interval
    reasons = ", ".join(f"{count:,} {reason}" for reason, count in sorting.unsure_by_reason.items())
    print_figures(
        [
            ("1-ROCA%", f"{ranking.roca_percent:.3f}", f"95% interval {low:.3f} to {high:.3f}"),
            ("LAM%", f"{sorting.lam_percent:.2f}", "unsure counts as not spam"),
            (
                "Spam missed",
                f"{ranking.spam_missed_at_1_percent_ham:.2f}%",
                "at a cutoff that loses 1% of ham",
            ),
            ("Ham lost", f"{ranking.ham_lost_at_1_percent_spam:.2f}%", "at a cutoff that misses 1% of spam"),
            (
                "Ham sent to Spam",
                f"{sorting.ham_to_spam:,}",
                f"{sorting.ham_to_spam / sorting.ham:.2%} of ham",
            ),
            (
                "Spam left in Inbox",
                f"{sorting.spam_to_inbox:,}",
                f"{sorting.spam_to_inbox / sorting.spam:.2%} of spam",
            ),
            ("Unsure", f"{sorting.unsure:,}", reasons),
            ("Cost", f"{sorting.cost:,.1f}", "10 a ham in Spam, 1 a spam in Inbox, 0.2 an unsure"),
        ]
    )
