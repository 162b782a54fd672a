"""Ctrl-C and SIGTERM both stop a run at once. Snakemake alone would wait for its jobs."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from sccanet.orchestration.lock import stop_jobs

INTERRUPTED = "Interrupted. The same command goes on from the jobs that had finished."


@contextmanager
def noting_signals() -> Iterator[list[int]]:
    """Yields the signals received. Snakemake sets its own handlers, so a pipe reports them."""
    received: list[int] = []
    reading, writing = os.pipe()
    os.set_blocking(writing, False)

    def watch() -> None:
        while number := os.read(reading, 1):
            if number[0] in (signal.SIGINT, signal.SIGTERM) and not received:
                received.append(number[0])
                if number[0] == signal.SIGTERM:  # as an interruption, it cancels cluster jobs too
                    signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
                stop_jobs()

    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:  # as in the background of a script
        signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGTERM, lambda *_: None)
    signal.set_wakeup_fd(writing)
    (watcher := threading.Thread(target=watch, daemon=True)).start()
    try:
        with suppress(KeyboardInterrupt):
            yield received
    finally:
        signal.set_wakeup_fd(-1)
        os.close(writing)
        watcher.join()
        os.close(reading)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
