"""Driving the TUI with Textual's pilot, by waiting for states and never for times."""

import asyncio
import time
from contextlib import asynccontextmanager

from mailsort_tui.app import MailsortApp
from mailsort_tui.tabs import PAGES, TABS

WIDE = (160, 45)


def lines(pilot):
    return [strip.text for strip in pilot.app.screen._compositor.render_strips()]


def text(pilot):
    return "\n".join(lines(pilot))


async def until(pilot, condition):
    """The limit only ends a test that has failed."""
    deadline = time.monotonic() + 40
    while not condition():
        assert time.monotonic() < deadline, f"it never happened:\n{text(pilot)}"
        await asyncio.sleep(0.03)


async def press(pilot, *keys):
    """A key takes many turns of the event loop to reach its binding, and must not be overtaken."""
    for key in keys:
        await pilot.press(key)
        for _ in range(200):
            await asyncio.sleep(0)


async def go(pilot, title):
    """To a page, by its tab's key."""
    for number, pages in enumerate(TABS.values(), 1):
        while PAGES[title] in pages and not any(pane.display for pane in pilot.app.query(PAGES[title].pane)):
            await press(pilot, str(number))


async def see(pilot, *phrases):
    await until(pilot, lambda: all(map(text(pilot).__contains__, phrases)))


async def settle(pilot):
    """Until nothing is being loaded or saved, and what was loaded has led to nothing more."""
    app = pilot.app

    def busy():
        return not app.session.status or any(w.group != "status" and not w.is_finished for w in app.workers)

    calm = 0
    while calm < 3:
        await pilot.pause(0.01)
        calm = 0 if busy() else calm + 1
        await until(pilot, lambda: not busy())


@asynccontextmanager
async def opened(settings, size=(80, 24)):
    async with MailsortApp(settings).run_test(size=size, notifications=True) as pilot:
        await settle(pilot)
        yield pilot
