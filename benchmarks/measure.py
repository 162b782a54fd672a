"""Time and memory of whole commands, and the commands that the benchmarks compare."""

import contextlib
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import psutil

HERE = Path(__file__).parent
CORES = 2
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


def run_sccanet(folder: Path, out: Path, seed: int = 1, methods: str = "multistart") -> Usage:
    """A whole run, from the table to the report, on all the genes of a benchmark folder."""
    config = out.with_suffix(".yaml")
    config.write_text(f"{{seed: {seed}, methods: [{methods}], filter: {{max_genes: null}}}}")
    table, sheet = folder / "expression.tsv.gz", folder / "samples.tsv"
    files: list[str | Path] = ["--expression", table, "--samples", sheet]
    options: list[str | Path] = ["--config", config, "--out", out, "--cores", str(CORES)]
    return measure([sys.executable, "-m", "sccanet", "run", *files, *options])


def run_wgcna(folder: Path, out: Path) -> Usage:
    """$WGCNA_SCRIPT may name another script that takes a folder and an output file."""
    return measure(["Rscript", os.environ.get("WGCNA_SCRIPT", HERE / "wgcna.R"), folder, out])


def show(rows: list[dict[str, object]] | pd.DataFrame) -> None:
    text = pd.DataFrame(rows).to_string(index=False, float_format="{:.4g}".format)
    print(text, end="\n\n", flush=True)
