"""What run.json records about where results came from."""

import hashlib
import platform
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any

from sccanet import __version__
from sccanet.settings import Settings, value_at

PACKAGES = ("snakemake", "numpy", "scipy", "pandas", "numba")


def sha256(path: Path | str) -> str:
    """A folder's is that of its files' names and sums."""
    if Path(path).is_dir():
        files = sorted(file for file in Path(path).rglob("*") if file.is_file())
        listing = "".join(f"{sha256(file)}  {file.relative_to(path)}\n" for file in files)
        return hashlib.sha256(listing.encode()).hexdigest()
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def checksums(settings: Settings, keys: Iterable[str]) -> dict[str, dict[str, str]]:
    paths = {key: value_at(settings, key) for key in keys}
    return {key: {"path": path, "sha256": sha256(path)} for key, path in paths.items() if path}


def run_record(
    settings: Settings, gate: dict[str, Any], references: dict[str, Any]
) -> dict[str, Any]:
    """From the settings and the summaries of the gate's two halves."""
    return {
        "seed": settings["seed"],
        "versions": _versions(),
        "inputs": gate["inputs"] | references["inputs"],
        "scale": gate["scale"],
        "normalisation": gate["normalisation"],
        "shape": gate["shape"],
        "notes": gate["notes"] + references["notes"],
        "decisions": gate["decisions"] + references["decisions"],
        "warnings": gate["warnings"] + references["warnings"],
        "settings": settings,
    }


def _versions() -> dict[str, str]:
    own = {"sccanet": __version__, "python": platform.python_version()}
    return own | {package: version(package) for package in PACKAGES}
