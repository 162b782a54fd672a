"""python benchmarks/exact_procedure.py FOLDER: the paper's exact procedure, on real data.

The folder is as for recovery.py. A module matches if it has a hit among the known sets.
"""

import sys
import warnings
from pathlib import Path

import pandas as pd

from measure import CORES, show
from recovery import SEEDS, scorer
from sccanet import find_modules

EXACT = {
    "methods": ["scca"],
    "scca": {"observations": "one_replicate"},
    "significance": {"null_tables": 0},
}


def benchmark(folder: Path, seed: int) -> dict[str, object]:
    with warnings.catch_warnings(action="ignore"):
        files = (folder / "expression.tsv.gz", folder / "samples.tsv")
        tables = find_modules(*files, seed=seed, threads=CORES, **EXACT)["scca"]
    score = scorer(folder, pd.Index(tables.genes["gene"]))
    matching = [score(own)["enriched"] for _, own in tables.modules.groupby("module")]
    distinct = score(tables.modules)["enriched"]
    return {"seed": seed, "modules": len(matching), "match": sum(matching), "distinct": distinct}


if __name__ == "__main__":
    (name,) = sys.argv[1:] or sys.exit(__doc__)
    show([benchmark(Path(name), seed) for seed in SEEDS])
