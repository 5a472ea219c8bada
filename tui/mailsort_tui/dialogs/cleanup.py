"""What the Clean-up page asks before it acts: whether to run the plan, and whether to unsubscribe."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import ClassVar

from textual.app import App
from textual.binding import Binding, BindingType

from mailsort.errors import MailsortError
from mailsort.services.cleanup import CleanupPlan
from mailsort.services.unsubscribe import WayOut, note_left, send_one_click
from mailsort.text import counted, printable
from mailsort.views.cleanup import plan_lines
from mailsort.views.unsubscribe import left_text, way_out_text
from mailsort_tui.dialogs.question import Dialog
from mailsort_tui.session import DatabaseSession, Lane

_LINK_SHOWN = 300


class _TwoWays(Dialog):
    """Enter takes the first way, and c the second."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("c", "other")]

    def __init__(
        self,
        title: str,
        lines: Sequence[str],
        yes: str,
        first: Callable[[], object],
        second: Callable[[], object],
    ) -> None:
        super().__init__(title, lines, yes, lambda _: first())
        self._second = second

    def action_other(self) -> None:
        if self.is_active:
            self.dismiss()
            self._second()


def plan_dialog(plan: CleanupPlan, rules: int, run: Callable[[bool], object]) -> Dialog:
    """`run` is told whether to keep the rules too."""
    lines = [*plan_lines(plan), "", "Nothing is deleted or learned, and u takes it all back."]
    if not rules:
        return Dialog("The plan", lines, "runs it", lambda _: run(False))
    lines.append(f"With c it also carries on with new mail, as {counted(rules, 'rule')}.")
    return _TwoWays("The plan", lines, "runs it, c also adds rules", partial(run, False), partial(run, True))


def unsubscribe_dialog(
    app: App[object], session: DatabaseSession, way: WayOut, then: Callable[[], object]
) -> Dialog:
    """`then` follows once the person has left, or has been handed the way to."""

    async def send() -> None:
        session.said.publish(f"Asking {way.host}…")
        try:
            await session.ask(Lane.SERVER, lambda workspace: send_one_click(workspace.store, way))
        except MailsortError as error:
            session.complain(error, "Not unsubscribed")
        else:
            session.write(lambda _: None, lambda _: printable(left_text(way)), then)

    def hand_over(give: Callable[[str], object], said: str) -> None:
        give(way.address)
        session.write(lambda workspace: note_left(workspace.store, way), lambda _: said, then)

    if not way.by_hand:
        return Dialog("Unsubscribe", [way_out_text(way)], "sends it", lambda _: app.run_worker(send()))
    return _TwoWays(
        "Unsubscribe",
        [way_out_text(way), "", way.address[:_LINK_SHOWN]],
        "opens it, c copies it",
        partial(hand_over, app.open_url, "Opened. Finish unsubscribing there."),
        partial(hand_over, app.copy_to_clipboard, "Copied, if your terminal allows that."),
    )
