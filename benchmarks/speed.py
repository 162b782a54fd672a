"""python benchmarks/speed.py FOLDER...: whole runs beside WGCNA's, and where their time goes.

A folder holds expression.tsv.gz and samples.tsv. Needs Debian's r-cran-wgcna and
libopenblas0-pthread.
"""

import re
import sys
import tempfile
from functools import partial
from pathlib import Path

import pandas as pd

from measure import BOTH, measure, medians, run_sccanet, run_wgcna, show
from sccanet.orchestration.fork_server import PRELOADED

USED = re.compile(r"Used ([\d.]+) CPU seconds")


def breakdown(out: Path) -> pd.DataFrame:
    """CPU seconds by rule, from the jobs' logs; and the two imports that a run makes once."""
    logs = {log: USED.search(log.read_text()) for log in (out / "logs").rglob("*.log")}
    rows = [
        {
            "step": log.relative_to(out / "logs").parts[0].removesuffix(".log"),
            "jobs": 1,
            "seconds": float(used[1]),
        }
        for log, used in logs.items()
        if used
    ]
    library = f"from sccanet.orchestration.fork_server import preload; [*map(preload, {PRELOADED})]"
    for step, code in (
        ("start Snakemake", "import snakemake.cli"),
        ("import the libraries", library),
    ):
        rows.append(
            {"step": step, "jobs": 0, "seconds": measure([sys.executable, "-c", code]).seconds}
        )
    return pd.DataFrame(rows).groupby("step").sum().reset_index()


def main(folders: list[Path], scratch: Path) -> None:
    run_sccanet(folders[0], scratch / "warm", methods=BOTH)  # compiles the kernels, once a machine
    rows: list[dict[str, object]] = []
    for folder in folders:
        ours, peer = medians(
            {
                "ours": partial(run_sccanet, folder, scratch / folder.name, BOTH),
                "WGCNA": partial(run_wgcna, folder, scratch / "wgcna.tsv"),
            }
        ).values()
        times = {"ours": ours.seconds, "wgcna": peer.seconds, "ratio": ours.seconds / peer.seconds}
        rows.append({"folder": folder.name, **times})
    show(rows)
    show(breakdown(scratch / folders[0].name))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main([Path(name) for name in sys.argv[1:] or sys.exit(__doc__)], Path(temporary))
