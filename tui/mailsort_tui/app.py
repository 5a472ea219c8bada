"""The application: its themes, its status, and the keys that work everywhere."""

import asyncio
import os
from collections.abc import Iterable
from functools import partial
from typing import ClassVar

from textual import events
from textual.app import App, SystemCommand
from textual.await_complete import AwaitComplete
from textual.binding import Binding, BindingType
from textual.screen import Screen
from textual.widgets import Input

from mailsort.services.workspace import Workspace
from mailsort.settings.schema import Settings
from mailsort.views.review import unmarked
from mailsort_tui.keys import active_keys, is_ours, key
from mailsort_tui.screens.help import HelpScreen
from mailsort_tui.screens.main import MainScreen
from mailsort_tui.session import DatabaseSession
from mailsort_tui.tabs import PAGES
from mailsort_tui.themes import DARK, LIGHT, ThemeMemory

STATUS_SECONDS = 0.5


class MailsortApp(App[None]):
    TITLE = "mailsort"
    CSS_PATH = "mailsort.tcss"
    BINDINGS: ClassVar[list[BindingType]] = [
        key("t", "switch_theme", "Light or dark", "Switch between the light and the dark theme", show=False),
        key("question_mark", "help", "Help", "Show the keys, and what the words mean"),
        key("q", "quit", "Quit", "Quit; sorting goes on"),
        Binding("ctrl+p", "command_palette", "Commands", show=False, priority=True),
    ]

    def __init__(self, settings: Settings) -> None:
        # Left alone, Textual answers NO_COLOR with shades of grey, which are colours too.
        super().__init__(ansi_color=True if "NO_COLOR" in os.environ else None)
        self.HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (140, "-wide")]
        self.VERTICAL_BREAKPOINTS = [(0, "-low"), (34, "-tall")]
        self.animation_level = "none"
        self.session = DatabaseSession(self, settings)
        self.register_theme(DARK)
        self.register_theme(LIGHT)
        self._theme_memory = ThemeMemory(settings)
        wanted = (
            "ansi-dark" if self.no_color else os.environ.get("TEXTUAL_THEME") or self._theme_memory.read()
        )
        self.theme = wanted if wanted in self.available_themes else DARK.name
        self._last_theme = self.theme

    def get_default_screen(self) -> Screen[None]:
        return MainScreen(self.session)

    def pop_screen(self) -> AwaitComplete:
        # Two quick keys can each dismiss one screen, and Textual would crash on the second.
        return super().pop_screen() if len(self.screen_stack) > 1 else AwaitComplete()

    async def on_event(self, event: events.Event) -> None:
        # Textual runs a binding only once its key has bubbled up, and by then the keys typed straight
        # after it have gone to the old focus. In a field it must wait, or it would overtake the text.
        if isinstance(event, events.Key) and not event.is_forwarded and not isinstance(self.focused, Input):
            active = self.screen.active_bindings.get(event.key)
            if active and is_ours(active):
                await self.run_action(active.binding.action, active.node)
                return
        await super().on_event(event)

    def on_mount(self) -> None:
        self.run_worker(self._keep_status(), group="status")
        self.theme_changed_signal.subscribe(self, lambda _: self._keep_theme(), immediate=True)

    def _keep_theme(self) -> None:
        """Only a theme that was chosen here, and not one that the environment gave."""
        if self.theme != self._last_theme and not self.no_color:
            self._last_theme = self.theme
            self._theme_memory.write(self.theme)

    def on_unmount(self) -> None:
        self.session.close()

    async def _keep_status(self) -> None:
        while True:
            await self.session.take_status()
            await asyncio.sleep(STATUS_SECONDS)

    def get_system_commands(self, screen: Screen[object]) -> Iterable[SystemCommand]:
        for page in PAGES.values() if isinstance(screen, MainScreen) else ():
            yield SystemCommand(
                page.title, page.purpose, partial(self.run_action, f"page({page.title!r})", screen)
            )
        for active, *_ in active_keys(screen):
            binding = active.binding
            run = partial(self.run_action, binding.action, active.node)
            yield SystemCommand(
                binding.description, f"{binding.tooltip} ({self.get_key_display(binding)})", run
            )
        yield SystemCommand("Theme", "Choose from all the themes", self.action_change_theme)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return not (action == "switch_theme" and self.no_color)

    def action_undo(self) -> None:
        self.session.write(Workspace.undo, unmarked)

    def action_switch_theme(self) -> None:
        self.theme = (LIGHT if self.current_theme.dark else DARK).name

    def action_help(self) -> None:
        self.push_screen(HelpScreen(active_keys(self.screen)))
