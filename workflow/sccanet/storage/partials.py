"""Partial results that outlive a rerun of their job, so that no subsample is fitted twice.

The workflow deletes a job's output before it reruns the job. A hidden hard link keeps the
content, and the job takes from it whatever was computed from the very same input.
"""

import contextlib
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Protocol, Self, TypeVar

import numpy as np

from sccanet.errors import SccanetError
from sccanet.storage.npz import load_keyed, save

log = logging.getLogger("sccanet")


class Joinable(Protocol):
    @property
    def subsamples(self) -> np.ndarray: ...

    @classmethod
    def joined(cls, parts: list[Self]) -> Self: ...


Partial = TypeVar("Partial", bound=Joinable)


def save_subsamples(
    path: Path, kind: type[Partial], key: str, wanted: range, fit: Callable[[range], Partial]
) -> None:
    kept, parts, reused = path.with_name(f".{path.name}.kept"), [], 0
    with contextlib.suppress(SccanetError):  # a missing or damaged copy is simply made again
        old, old_key = load_keyed(kept, kind)
        if old_key == key and list(old.subsamples) == list(wanted[: len(old.subsamples)]):
            parts, reused = [old], len(old.subsamples)
    if reused < len(wanted):
        parts.append(fit(wanted[reused:]))
    log.debug("Fitted %d subsamples and reused %d.", len(wanted) - reused, reused)
    save(path, kind.joined(parts), key)
    with contextlib.suppress(OSError):  # without hard links, only the reuse is lost
        kept.unlink(missing_ok=True)
        kept.hardlink_to(path)
