import re
from dataclasses import asdict
from itertools import islice
from typing import TYPE_CHECKING

import click

from mailsort.cli.context import Context
from mailsort.errors import UsageError
from mailsort.views.output import console, emit_json, json_option, notice
from mailsort.views.records import decision_fields, require_known

if TYPE_CHECKING:
    from mailsort.services.evidence import Evidence


@click.command()
@click.argument("target", metavar="PATH|ID", type=click.Path(allow_dash=True))
@click.option("--numbers", is_flag=True, help="Also show H, S, q, the effective size factors and each f(w).")
@json_option
@click.pass_obj
def explain(context: Context, target: str, numbers: bool, as_json: bool) -> None:
    """Show why a message got its verdict.

    An ID, from `mailsort log`, shows the decision as it was made. A PATH is a file with one message, which
    is scored now. Write ./42 for a file whose name is a number, and - for standard input.

    \b
    Examples:
      mailsort explain 42
      mailsort explain --numbers - < message.eml
      mailsort explain --json message.eml
    """
    from mailsort.services.evidence import evidence_for_file, evidence_for_known

    subject: dict[str, object]
    if re.fullmatch("[0-9]{1,30}", target):
        with context.open_filter() as filter:
            id = require_known(filter.store, int(target)).id
            evidence, subject = evidence_for_known(filter, id), {"id": id}
        if not evidence.as_decided:
            notice(f"No decision is kept for message {id}, so it was scored now from its stored text.")
    else:
        raw = _only_message(target)
        with context.open_filter() as filter:
            evidence, subject = evidence_for_file(filter, raw), {"path": target}
    if as_json:
        emit_json(subject | _fields(evidence))
    else:
        from mailsort.views.evidence import EvidenceView
        from mailsort.views.palette import Palette

        out = console()
        out.print(
            EvidenceView(
                evidence, Palette(monochrome=out.no_color), numbers=numbers, way_to_numbers="--numbers"
            )
        )


def _only_message(path: str) -> bytes:
    from mailsort.mail.files import read_mail, read_standard_input

    if path == "-":
        return read_standard_input().raw
    found = list(islice(read_mail(path), 2))
    if not found:
        raise UsageError(f"{path} holds no message; name an .eml file, or an id from `mailsort log`.")
    if len(found) > 1:
        raise UsageError(f"{path} holds several messages; save one as .eml, or use `mailsort classify`.")
    return found[0].raw


def _fields(evidence: "Evidence") -> dict[str, object]:
    from mailsort.views.reasons import why
    from mailsort.views.routes import route_reason

    explanation = evidence.explanation
    spam, ham = explanation.totals
    return {
        **decision_fields(evidence.decision),
        "words": {"verdict": explanation.judgement.verdict, "reason": explanation.judgement.reason},
        "scored_now": not evidence.as_decided,
        "method": explanation.method,
        "parameters": explanation.parameters,
        "totals": {"spam": spam, "ham": ham},
        "cuts": explanation.cuts,
        "tokens": [clue._asdict() for clue in explanation.clues],
        "why": route_reason(evidence.decision, why(evidence.grounds)),
        "filing": evidence.filing and {"outcome": evidence.filing.outcome, **asdict(evidence.filing.choice)},
        "starter": {token: {"spam": s, "ham": h} for token, (s, h) in explanation.starter.items()},
    }
