"""python benchmarks/recovery.py FOLDER...: known gene sets recovered, and time beside WGCNA's.

A folder holds expression.tsv.gz, samples.tsv, truth.gmt.gz and, optionally, peers.tsv.gz with
the columns peer, module and gene. Needs Debian's r-cran-wgcna and libopenblas0-pthread.
"""

import sys
import tempfile
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

from measure import run_sccanet, run_wgcna, show
from sccanet.inputs.files import read_text
from sccanet.outputs.tsv import read_tsv
from scores import pair_jaccard, score_modules

SEEDS = (1, 2, 3)


def benchmark(folder: Path, scratch: Path) -> None:
    genes = pd.Index(
        pd.read_csv(folder / "expression.tsv.gz", sep="\t", usecols=[0], dtype=str).iloc[:, 0]
    )
    lines = read_text(folder / "truth.gmt.gz").splitlines()
    known = [np.flatnonzero(genes.isin(line.split("\t")[2:])) for line in lines]

    def groups(table: pd.DataFrame) -> list[np.ndarray]:
        return [genes.get_indexer(members) for _, members in table.groupby("module")["gene"]]

    def scored(name: object, table: pd.DataFrame) -> dict[str, object]:
        return {"method": name, **score_modules(groups(table), known, len(genes))}

    run_sccanet(folder, scratch / "warm")  # compiles the kernels, which happens once on a machine
    rows, significant = [], []
    for seed in SEEDS:
        usage = run_sccanet(folder, scratch / str(seed), seed)
        table = read_tsv(scratch / f"{seed}/multistart/modules.tsv")
        significant.append(groups(table[table["q_value"] <= 0.1]))
        rows.append(scored("multistart", table) | vars(usage))
        rows.append(scored("multistart, q ≤ 0.1", table[table["q_value"] <= 0.1]))
        usage = run_wgcna(folder, scratch / "wgcna.tsv")
        rows.append(scored("WGCNA, default", read_tsv(scratch / "wgcna.tsv")) | vars(usage))
    if (folder / "peers.tsv.gz").exists():
        rows += [scored(*peer) for peer in read_tsv(folder / "peers.tsv.gz").groupby("peer")]
    means = pd.DataFrame(rows).groupby("method", sort=False).mean()
    shared = ", ".join(f"{pair_jaccard(*pair):.2f}" for pair in combinations(significant, 2))
    ratio = means["seconds"]["multistart"] / means["seconds"]["WGCNA, default"]
    print(f"{folder.name}: {ratio:.2f} of WGCNA's time.")
    print(f"Pairs shared by two seeds at q ≤ 0.1: {shared}")
    show(means.reset_index())


if __name__ == "__main__":
    for name in sys.argv[1:] or sys.exit(__doc__):
        with tempfile.TemporaryDirectory() as temporary:
            benchmark(Path(name), Path(temporary))
