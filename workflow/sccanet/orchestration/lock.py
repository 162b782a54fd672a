"""One run at a time in a result folder. The system frees the lock when its process dies."""

import errno
import fcntl
import os
from pathlib import Path

from sccanet.errors import SccanetError


def lock_folder(folder: Path) -> bool:
    """Hold the folder until this process ends. False if it cannot be locked."""
    try:
        (folder / "work").mkdir(parents=True, exist_ok=True)
        descriptor = os.open(folder / "work/run.lock", os.O_WRONLY | os.O_CREAT, 0o666)
    except OSError as error:
        raise SccanetError(
            f"{folder}: {error.strerror}. Choose a folder that you can write to."
        ) from None
    try:
        fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in (errno.EACCES, errno.EAGAIN):
            raise SccanetError(
                f"{folder} is in use by another run. Wait for it to end, or choose another folder."
            ) from None
        return False  # some cluster file systems have no locks
    return True
