"""Time and memory of whole commands, and the commands that the benchmarks compare."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import astuple, dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

HERE = Path(__file__).parent
CORES, ROUNDS = 2, 3
BOTH = "scca,multistart"


@dataclass(frozen=True)
class Usage:
    seconds: float
    megabytes: float  # the peak of all its processes together


def measure(command: list[str | Path], **environment: str) -> Usage:
    threads = {"OPENBLAS_NUM_THREADS": str(CORES)}
    began, peak = time.perf_counter(), 0
    with psutil.Popen(
        command,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | threads | environment,
    ) as process:
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.1)
    if process.returncode:
        sys.exit(f"This failed; run it to see why: {' '.join(map(str, command))}")
    return Usage(time.perf_counter() - began, peak / 1e6)


def run_with(out: Path, settings: dict[str, object]) -> Usage:
    """A whole run, from the table to the report. Each is in a new folder."""
    shutil.rmtree(out, ignore_errors=True)
    (config := out.with_suffix(".yaml")).write_text(json.dumps(settings, default=str))
    options: list[str | Path] = ["--config", config, "--out", out, "--cores", str(CORES)]
    return measure([sys.executable, "-m", "sccanet", "run", *options])


def run_sccanet(folder: Path, out: Path, methods: str = "multistart", **settings: object) -> Usage:
    """On all the genes of a benchmark folder."""
    files = {"expression": folder / "expression.tsv.gz", "samples": folder / "samples.tsv"}
    return run_with(out, files | {"methods": methods, "filter": {"max_genes": None}} | settings)


def medians(runs: Mapping[str, Callable[[], Usage]]) -> dict[str, Usage]:
    """The runs take turns, so that a slow minute hits all alike."""
    rounds = [[astuple(run()) for run in runs.values()] for _ in range(ROUNDS)]
    return {name: Usage(*own) for name, own in zip(runs, np.median(rounds, axis=0), strict=True)}


def run_wgcna(folder: Path, out: Path) -> Usage:
    """$WGCNA_SCRIPT may name another script that takes a folder and an output file."""
    return measure(["Rscript", os.environ.get("WGCNA_SCRIPT", HERE / "wgcna.R"), folder, out])


def show(rows: list[dict[str, object]] | pd.DataFrame) -> None:
    text = pd.DataFrame(rows).to_string(index=False, float_format="{:.4g}".format)
    print(text, end="\n\n", flush=True)
