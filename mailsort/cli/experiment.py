"""`mailsort experiment`: the published experiments, and the one on forwarded spam."""

from dataclasses import asdict, astuple, replace
from pathlib import Path

import click

from mailsort.cli.context import Context
from mailsort.cli.lab_options import INDEX, chosen_mail, seed_option
from mailsort.text import counted
from mailsort.views.lab_tables import p_value, print_figures, print_table, say
from mailsort.views.output import emit_json, json_option, progress


@click.group()
def experiment() -> None:
    """Repeat a published experiment, or test q on forwarded spam.

    \b
    Example:
      mailsort experiment robinson corpus/index
    """


@experiment.command()
@click.argument("index", type=INDEX)
@json_option
@click.pass_obj
def robinson(context: Context, index: Path, as_json: bool) -> None:
    """Effective size factors against none, in five folds.

    \b
    Example:
      mailsort experiment robinson corpus/index
    """
    from mailsort.lab.robinson import PUBLISHED_ERRORS, PUBLISHED_P, run
    from mailsort.lab.significance import fewer_errors_p

    result = run(chosen_mail(context, index), progress)
    if as_json:
        emit_json(asdict(result))
        return
    rows = []
    for number, (fold, published) in enumerate(zip(result.folds, PUBLISHED_ERRORS, strict=True), 1):
        ours = (fold.without_esf.errors, fold.with_esf.errors, p_value(fold.p))
        rows.append(list(map(str, (number, *ours, *published, p_value(fewer_errors_p(*published))))))
    rows.append(["Combined", "", "", p_value(result.combined_p), "", "", p_value(PUBLISHED_P)])
    print_table(["Fold", "Errors\nno ESF", "with ESF", "p", "Robinson\nno ESF", "with ESF", "p"], rows)
    say("\nA p below 0.05 says that effective size factors make fewer errors.")


@experiment.command()
@click.argument("index", type=INDEX)
@json_option
@click.pass_obj
def louis(context: Context, index: Path, as_json: bool) -> None:
    """The geometric mean against Fisher, at equal false positives.

    \b
    Example:
      mailsort experiment louis corpus/index
    """
    from mailsort.lab import louis

    result = louis.run(chosen_mail(context, index), progress)
    if as_json:
        emit_json(asdict(result))
        return
    lost = counted(result.false_positives, "false positive")
    say(f"Spam missed, in % of {result.spam:,}, at {lost} in {result.ham:,} ham\n")
    rows = zip(map(astuple, result.rows), louis.PUBLISHED_GEOMETRIC, louis.PUBLISHED_FISHER, strict=True)
    print_table(
        ["Minimum\ndeviation", "Geometric", "Fisher", "Louis\ngeometric", "Fisher"],
        [[f"{value:.2f}" for value in (*ours, geometric, fisher)] for ours, geometric, fisher in rows],
    )
    say()
    print_figures(
        [
            (
                "p for an effect of the method",
                p_value(result.method_p),
                f"Louis: {p_value(louis.PUBLISHED_METHOD_P)}",
            ),
            (
                "p for an effect of the deviation",
                p_value(result.deviation_p),
                f"Louis: {p_value(louis.PUBLISHED_DEVIATION_P)}",
            ),
        ]
    )


@experiment.command()
@click.argument("index", type=INDEX)
@seed_option
@json_option
@click.pass_obj
def forwards(context: Context, index: Path, seed: int, as_json: bool) -> None:
    """What the q test does to forwarded spam, and to other mail.

    The mail is shuffled, and fisher is used with the values in your config.

    \b
    Example:
      mailsort experiment forwards corpus/index
    """
    from mailsort.lab.forwards import run

    scoring = replace(context.settings.scoring, method="fisher")
    result = run(chosen_mail(context, index, shuffle=True, seed=seed), scoring, progress)
    if as_json:
        emit_json(asdict(result))
        return
    sent, ordinary = result.forwards, result.ordinary

    def share(name: str, count: int, total: int) -> tuple[str, str, str]:
        return name, f"{count:,}", f"{count / total:.1%}"

    print_figures(
        [
            ("Ham with an unseen spam forwarded in it", f"{sent.messages:,}", ""),
            share("  left in Inbox", sent.to_inbox, sent.messages),
            share("  unsure", sent.unsure, sent.messages),
            share("    held by q", sent.held_by_q, sent.messages),
            share("  sent to Spam", sent.to_spam, sent.messages),
            share("  sent to Spam without q", sent.to_spam_without_q, sent.messages),
            ("", "", ""),
            ("Ordinary mail", f"{ordinary.messages:,}", ""),
            share("  held by q", ordinary.held_by_q, ordinary.messages),
            ("    ham kept out of Spam", f"{ordinary.ham_kept_from_spam:,}", ""),
            ("    spam kept out of Inbox", f"{ordinary.spam_kept_from_inbox:,}", ""),
            ("    rightly sorted without q", f"{ordinary.rightly_sorted_without_q:,}", ""),
            ("  cost", f"{ordinary.cost:,.1f}", ""),
            ("  cost without q", f"{ordinary.cost_without_q:,.1f}", ""),
        ]
    )
