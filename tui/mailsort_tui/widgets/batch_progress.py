"""One line on the clean-up that is under way. With no agent running, it starts a cycle to do the moves."""

import subprocess

from rich.text import Text

from mailsort.services.jobs import JobState, batch_state, start_lone_cycle
from mailsort.services.workspace import Workspace
from mailsort.store.batches import Batch
from mailsort.store.lock import agent_is_running
from mailsort.store.moves import Purpose
from mailsort.views.cells import bar, mail_text
from mailsort.views.palette import Palette
from mailsort_tui.session import DatabaseSession


def latest_batch(workspace: Workspace) -> tuple[Batch, JobState] | None:
    batch = workspace.store.batches.latest()
    return (batch, batch_state(workspace.store, batch.id)) if batch else None


def progress_line(verb: str, state: JobState, width: int, palette: Palette) -> Text:
    if state.obstacle:
        return mail_text(f"{state.total - state.done:,} to go. {state.obstacle}", palette.unsure)
    figures = f" {state.done:,} of {state.total:,}"
    room = max(min(width - len(verb) - len(figures) - 1, 60), 1)
    return Text.assemble(
        f"{verb} ", bar(state.done / max(state.total, 1), room, palette.accent, palette), figures
    )


def verb_of(batch: Batch) -> str:
    return "Putting back" if batch.purpose is Purpose.UNDO else "Moving"


class LoneCycles:
    """At most one for each batch, so that a server's refusal does not start them without end."""

    def __init__(self, session: DatabaseSession) -> None:
        self._session = session
        self._process: subprocess.Popen[bytes] | None = None
        self._started_for: int | None = None

    def see_to(self, batch: Batch) -> None:
        busy = self._process and self._process.poll() is None
        if busy or not batch.left or batch.id == self._started_for or not self._session.status:
            return
        settings = self._session.status.settings
        if not agent_is_running(settings.database):
            self._process, self._started_for = start_lone_cycle(settings), batch.id

    def allow_again(self) -> None:
        self._started_for = None
