"""Ending a process for good at its nth SQL statement."""

import os
import signal
import sqlite3
import traceback
import warnings


def killed_at(step, work, *, counting=lambda statement: True):
    """Do the work in a child, which is killed at that step. Returns False if the work had fewer steps."""
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        child = os.fork()
    if child:
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert code in (0, -signal.SIGKILL)
        return code != 0

    connect, steps = sqlite3.connect, 0

    def trace(statement):
        nonlocal steps
        steps += counting(statement)
        if steps == step:
            os.kill(os.getpid(), signal.SIGKILL)

    def traced(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.set_trace_callback(trace)
        return connection

    sqlite3.connect = traced
    try:
        work()
    except BaseException:
        traceback.print_exc()
        os._exit(1)
    os._exit(0)
