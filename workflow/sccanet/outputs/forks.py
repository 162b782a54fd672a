"""Work that holds the interpreter's lock, such as drawing and formatting, on several cores."""

import multiprocessing
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor

Task = Callable[[], None]
_pending: list[Task] = []  # forked workers inherit it, so nothing is copied or imported again


def _run(number: int) -> None:
    _pending[number]()


def side_by_side(tasks: Sequence[Task], threads: int) -> None:
    """Give the longest first. Only Linux forks safely, so elsewhere they run in turn."""
    _pending[:] = tasks
    if threads == 1 or sys.platform != "linux":
        list(map(_run, range(len(tasks))))
        return
    with ProcessPoolExecutor(min(threads, len(tasks)), multiprocessing.get_context("fork")) as pool:
        list(pool.map(_run, range(len(tasks))))
