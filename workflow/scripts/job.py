"""What every script does around its few lines: find the library, log, and report errors plainly."""

import logging
import resource
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

LIBRARY = Path(__file__).resolve().parents[1]
if (LIBRARY / "sccanet").is_dir():  # a checkout runs its own code, installed or not
    sys.path.insert(0, str(LIBRARY))


def _usage() -> str:
    """What this job took, for those who size its requests on a cluster."""
    used = resource.getrusage(resource.RUSAGE_SELF)
    megabytes = used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return f"Used {used.ru_utime + used.ru_stime:.1f} CPU seconds and {megabytes:.0f} MB."


@contextmanager
def running(script_globals: dict[str, Any]) -> Iterator[Any]:
    """Yield the job that Snakemake put among a script's globals."""
    from threadpoolctl import threadpool_limits

    from sccanet.errors import SccanetError
    from sccanet.orchestration.closing import ERROR_MARK

    job, log = script_globals["snakemake"], logging.getLogger("sccanet")
    terminal = logging.StreamHandler()
    terminal.setLevel(logging.INFO)
    log.addHandler(terminal)
    log.setLevel(logging.DEBUG)
    logging.raiseExceptions = False  # on a full disk, the terminal still gets the message
    with suppress(OSError):
        log.addHandler(logging.FileHandler(job.log[0], "w", "utf-8"))
    try:
        with threadpool_limits(1):  # our own threads do the work, and round the same at any count
            yield job
        log.debug(_usage())
        return
    except SccanetError as error:
        cause = str(error)
    except MemoryError:
        cause = f"{job.rule} ran out of memory. Lower filter.max_genes, or give it more."
    except Exception as error:
        log.debug(traceback.format_exc())
        cause = f"{job.rule} failed unexpectedly with {error!r}. Its log has the details."
    log.error("%s%s", ERROR_MARK, cause)
    sys.exit(1)
