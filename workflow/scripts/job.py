"""What every script does around its few lines: find the library, log, and report errors plainly."""

import logging
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

LIBRARY = Path(__file__).resolve().parents[1]
if (LIBRARY / "sccanet").is_dir():  # a checkout runs its own code, installed or not
    sys.path.insert(0, str(LIBRARY))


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
    except SccanetError as error:
        log.error("%s%s", ERROR_MARK, error)
        sys.exit(1)
    except MemoryError:
        log.error(
            "%s%s ran out of memory. Lower filter.max_genes, or give it more.", ERROR_MARK, job.rule
        )
        sys.exit(1)
    except Exception as error:
        log.debug(traceback.format_exc())
        log.error(
            "%s%s failed unexpectedly with %r. Its log has the details.",
            ERROR_MARK,
            job.rule,
            error,
        )
        sys.exit(1)
