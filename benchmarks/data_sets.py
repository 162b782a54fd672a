"""python benchmarks/data_sets.py FOLDER...: known gene sets found in two data sets, and in each.

A folder holds expression.tsv.gz, second.tsv.gz, their sheets and truth.gmt.gz. It may also hold
both_peers.tsv.gz, with other tools' modules on both. WGCNA's consensus is run here.
"""

import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from measure import CORES, HERE, measure, show
from recovery import SEEDS, scorer
from sccanet import find_modules
from sccanet.storage.tsv import read_tsv

SMALLEST = {"WGCNA's consensus": 20, "WGCNA's consensus, small": 3}


def _read(folder: Path, table: str, sheet: str) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """The same strains may be in both, so the samples' names are made to differ."""
    values = read_tsv(folder / f"{table}.tsv.gz").set_index("gene").add_prefix(f"{table}_")
    if not (folder / sheet).exists():
        return values, None
    return values, read_tsv(folder / sheet).assign(sample=lambda own: f"{table}_" + own["sample"])


def benchmark(folder: Path, scratch: Path) -> pd.Series:
    first = _read(folder, "expression", "samples.tsv")
    second = _read(folder, "second", "second_samples.tsv")
    score, recovered = scorer(folder, first[0].index), dict[str, Any]()
    both = [list(own) for own in zip(first, second, strict=True)]
    for name, (tables, sheets) in {"first": first, "second": second, "both": both}.items():
        with warnings.catch_warnings(action="ignore"):
            runs = [
                find_modules(tables, sheets, methods=["multistart"], seed=seed, threads=CORES)
                for seed in SEEDS
            ]
        recovered[name] = np.mean([score(run["multistart"].modules)["recovered"] for run in runs])
    for name, size in SMALLEST.items():
        measure(["Rscript", HERE / "consensus.R", folder, scratch / "found.tsv", str(size)])
        recovered[name] = score(read_tsv(scratch / "found.tsv"))["recovered"]
    if (path := folder / "both_peers.tsv.gz").exists():
        peers = read_tsv(path).set_index("peer").groupby("peer")
        recovered["the best other peer"] = max(score(own)["recovered"] for _, own in peers)
    return pd.Series(recovered, name=folder.name)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        folders = sys.argv[1:] or sys.exit(__doc__)
        table = pd.DataFrame([benchmark(Path(name), Path(temporary)) for name in folders])
    table["the better alone"] = table[["first", "second"]].max(axis=1)
    table.loc["both over this"] = np.exp(np.log(table.rdiv(table["both"], axis=0)).mean())
    show(table.reset_index())
