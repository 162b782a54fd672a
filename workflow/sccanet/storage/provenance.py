"""What run.json records about where results came from."""

import hashlib
import platform
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from sccanet import __version__
from sccanet.errors import SccanetError
from sccanet.settings import Settings, named_files
from sccanet.storage.atomic import read_json

PACKAGES = ("snakemake", "numpy", "scipy", "pandas", "numba")
READS = re.compile(r"\.(bam|bai|sam|cram|f(ast)?q(\.gz)?)$", re.IGNORECASE)


def _files_in(folder: Path) -> Iterator[Path]:
    """Without reads, which are huge and never used, and without result folders."""
    for path in sorted(folder.iterdir()):
        if path.is_dir() and not (path / "work/run.lock").exists():
            yield from _files_in(path)
        elif path.is_file() and not READS.search(path.name):
            yield path


@cache
def _digest(path: Path, *state: int) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def sha256(path: Path | str) -> str:
    """A folder's is that of its files' names and sums."""
    if (path := Path(path)).is_dir():
        listing = "".join(f"{sha256(file)}  {file.relative_to(path)}\n" for file in _files_in(path))
        return hashlib.sha256(listing.encode(errors="surrogateescape")).hexdigest()
    state = path.stat()
    return _digest(path.resolve(), state.st_ino, state.st_size, state.st_ctime_ns)


def checksums(settings: Settings, keys: Iterable[str]) -> dict[str, dict[str, str]]:
    paths = named_files(settings, keys).items()
    return {key: {"path": p, "sha256": sha256(p)} for key, p in paths if Path(p).exists()}


def changed_since(record: Path, settings: Settings, keys: Iterable[str]) -> bool:
    """Whether a file has other content than the record says. Rules may yet make the absent."""
    with suppress(OSError, SccanetError, KeyError):
        then = read_json(record)["inputs"]
        now = checksums(settings, keys)
        return any(key in then and then[key]["sha256"] != now[key]["sha256"] for key in now)
    return False


def run_record(
    settings: Settings, gate: dict[str, Any], references: dict[str, Any]
) -> dict[str, Any]:
    """From the settings and the summaries of the gate's two halves."""
    return {
        "seed": settings["seed"],
        "versions": _versions(),
        "inputs": gate["inputs"] | references["inputs"],
        "organism": references.get("organism"),
        "scale": gate["scale"],
        "normalisation": gate["normalisation"],
        "shape": gate["shape"],
        "notes": gate["notes"] + references["notes"],
        "decisions": gate["decisions"] + references["decisions"],
        "warnings": gate["warnings"] + references["warnings"],
        "settings": settings,
    }


def _versions() -> dict[str, str]:
    from importlib.metadata import version

    own = {"sccanet": __version__, "python": platform.python_version()}
    return own | {package: version(package) for package in PACKAGES}
