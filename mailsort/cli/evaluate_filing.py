"""`mailsort evaluate --filing`: replay mail whose labels are folders."""

from dataclasses import asdict
from pathlib import Path

from mailsort.errors import UsageError
from mailsort.lab.filing import filing_figures, folder_corpus, replay_filing
from mailsort.text import counted, printable
from mailsort.views.lab_tables import print_figures, print_table, say
from mailsort.views.output import emit_json, progress


def evaluate_filing(index: Path | None, scores: Path | None, as_json: bool) -> None:
    if index is None:
        raise UsageError("--filing needs an INDEX whose labels are folders, with INBOX for mail left there.")
    if not (mail := folder_corpus(index)):
        raise UsageError(f"{index} lists no mail. Write a line 'FOLDER PATH' for each message.")
    results = replay_filing(mail, progress)
    if scores:
        lines = "".join(f"{truth} {filed}\n" for truth, filed in results)
        scores.write_text(lines, encoding="utf-8", errors="surrogateescape")
    figures = filing_figures(results)
    if as_json:
        emit_json(asdict(figures))
        return
    say(f"Filing {counted(figures.messages, 'message')} into {counted(len(figures.folders), 'folder')}\n")
    print_figures(
        [
            ("Filed", f"{figures.moved:,}", f"{figures.filed_share:.1%} of all mail"),
            ("Precision", _percent(figures.precision), f"{figures.wrong:,} went to a wrong folder"),
            ("Recall", _percent(figures.recall), "of the mail that belongs in a folder"),
        ]
    )
    say()
    print_table(
        ["Folder", "Belong", "Filed", "Wrong"],
        ([printable(f.folder), f"{f.messages:,}", f"{f.moved:,}", f"{f.wrong:,}"] for f in figures.folders),
    )


def _percent(share: float | None) -> str:
    return "none" if share is None else f"{share:.1%}"
