"""Other processes, to read mail while this one stores it."""

import gc
import multiprocessing
import os
import signal
import threading
from concurrent.futures import ProcessPoolExecutor

WORKERS = min(os.cpu_count() or 1, 4)
# Below this many messages, starting them costs more than it saves.
MANY = 400


def start_workers() -> ProcessPoolExecutor:
    # A fork would inherit the locks that other threads hold.
    context = multiprocessing.get_context("spawn" if threading.active_count() > 1 else None)
    return ProcessPoolExecutor(WORKERS, context, initializer=_start_worker)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    gc.freeze()  # what is loaded stays, so the collector need not walk it again and again
    gc.set_threshold(50_000)
    if hasattr(os, "nice"):
        os.nice(5)  # the parent's share of the work cannot be divided, so it goes first
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
