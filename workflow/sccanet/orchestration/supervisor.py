"""A small parent for each job, which ends it with its run and says if a signal killed it."""

import os
import select
import signal
import sys
import threading
from contextlib import suppress
from typing import Any

from sccanet.errors import ERROR_MARK, killed_by
from sccanet.orchestration.lock import Lifeline
from sccanet.project import PAPER

POLL_SECONDS = 0.2


def _end_with(descriptor: int) -> None:
    os.read(descriptor, 1)
    os._exit(1)


def _watch(job: Any, worker: int, worker_alive: int, lifeline: Lifeline) -> int:
    """The worker's exit status. Its own forks keep the pipe open until they have ended too."""
    while not lifeline.is_cut():
        if select.select([worker_alive], [], [], POLL_SECONDS)[0]:
            break
    else:
        os.kill(worker, signal.SIGKILL)
        os.waitpid(worker, 0)
        select.select([worker_alive], [], [], 1)
        return 1
    status = os.waitstatus_to_exitcode(os.waitpid(worker, 0)[1])
    if status < 0 and -status != signal.SIGINT:
        line = ERROR_MARK + killed_by(f"The job {job.rule}", signal.Signals(-status).name)
        print(line, file=sys.stderr, flush=True)
        with suppress(OSError), open(job.log[0], "a", encoding="utf-8") as log:
            print(line, file=log)
    return int(status != 0)


def supervise(job: Any) -> None:
    """Fork. Only the child returns, and does the job."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C then prints no traceback
    folder = job.wildcards.get("run", PAPER if job.output[0].startswith(PAPER) else None)
    if (lifeline := Lifeline(folder)).is_cut():
        os._exit(1)
    (parent_alive, parent_end), (worker_alive, worker_end) = os.pipe(), os.pipe()
    if worker := os.fork():
        os.close(worker_end)
        os._exit(_watch(job, worker, worker_alive, lifeline))
    os.close(parent_end)
    threading.Thread(target=_end_with, args=[parent_alive], daemon=True).start()
