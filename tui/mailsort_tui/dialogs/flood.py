"""What a flood of sign-ups may be meant to bury, and the key that clears it away."""

from mailsort.services.floods import Flood
from mailsort.text import counted
from mailsort.views.floods import flood_headline, flood_size, look_at_lines
from mailsort_tui.dialogs.question import Dialog
from mailsort_tui.session import DatabaseSession


def flood_dialog(session: DatabaseSession, flood: Flood) -> Dialog:
    def junk(_: str) -> None:
        if flood.uncleared:
            session.write(
                lambda workspace: workspace.junk_flood(),
                lambda count: f"Moving {counted(count, 'message')} to Spam. Nothing is learned; u undoes it.",
            )

    lines = [f"{flood_headline(flood)} It has {flood_size(flood)}.", ""]
    if flood.look_at:
        lines += ["Look at these first:", *(f"  {line}" for line in look_at_lines(flood))]
    else:
        lines += look_at_lines(flood)
    if flood.uncleared:
        lines += [
            "",
            f"Move {counted(len(flood.uncleared), 'sign-up')} to Spam? Nothing is learned.",
        ]
    return Dialog("A flood of sign-ups", lines, "moves them" if flood.uncleared else "closes", junk)
