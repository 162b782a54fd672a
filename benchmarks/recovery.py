"""python benchmarks/recovery.py FOLDER...: known gene sets found, beside other tools' results.

A folder holds expression.tsv.gz, samples.tsv, truth.gmt.gz, and peers.tsv.gz with the columns
peer, module and gene. With second.tsv.gz, it also gives the share of modules that are preserved.
For single cells, counts.h5ad stands in for the table and the sheet.
"""

import sys
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from measure import CORES, show
from sccanet import find_modules
from sccanet.inputs.files import read_text
from sccanet.storage.results import MethodTables
from sccanet.storage.tsv import read_tsv
from scores import pair_jaccard, score_modules

SEEDS, LEVEL, PRESERVED = (1, 2), 0.1, 0.05
COMPARED = {
    "recovered": "modules",
    "first": "modules",
    "enriched": "programmes",
    "large": "programmes",
}


def _analysed(folder: Path, seed: int) -> dict[str, MethodTables]:
    files = {"expression": folder / "second.tsv.gz", "samples": folder / "second_samples.tsv"}
    second = {key: path for key, path in files.items() if path.exists()}
    with warnings.catch_warnings(action="ignore"):
        cells, bulk = folder / "counts.h5ad", (folder / "expression.tsv.gz", folder / "samples.tsv")
        table, sheet = (cells, None) if cells.exists() else bulk
        return find_modules(table, sheet, seed=seed, preservation=second, threads=CORES).methods


def _ours(methods: dict[str, MethodTables]) -> dict[str, pd.DataFrame]:
    modules = methods["multistart"].modules
    return {
        "modules": modules,
        "significant": modules[modules["q_value"] <= LEVEL],
        "programmes": methods["multistart"].programmes,
        "scca": methods["scca"].modules,
    }


def _preserved(tables: MethodTables) -> Iterator[str]:
    held = tables.preservation["p_adjusted"] <= PRESERVED
    for significant, share in (
        held.groupby(tables.module_summary["q_value"] <= LEVEL).mean().items()
    ):
        yield f"{share:.2f} of the {'significant' if significant else 'other'} modules"


def _groups(table: pd.DataFrame, genes: pd.Index) -> list[np.ndarray]:
    return [
        genes.get_indexer(own) for _, own in table.groupby(table.columns[0], sort=False)["gene"]
    ]


def scorer(folder: Path, genes: pd.Index) -> Callable[[pd.DataFrame], dict[str, float]]:
    """For a table whose first column names the groups, best first."""
    lines = read_text(folder / "truth.gmt.gz").splitlines()
    known = [np.flatnonzero(genes.isin(line.split("\t")[2:])) for line in lines]
    return lambda table: score_modules(_groups(table, genes), known, len(genes))


def benchmark(folder: Path) -> dict[str, Any]:
    """Print every score, and return ours over the best peer's."""
    runs = [_analysed(folder, seed) for seed in SEEDS]
    score = scorer(folder, genes := pd.Index(runs[0]["multistart"].genes["gene"]))

    def scored(tables: Any) -> pd.DataFrame:
        return pd.DataFrame({name: score(table) for name, table in tables}).T

    ours = pd.concat(scored(_ours(run).items()) for run in runs).groupby(level=0, sort=False).mean()
    peers = scored(read_tsv(folder / "peers.tsv.gz").set_index("peer").groupby("peer"))
    for kind in ("significant", "scca"):
        ours.loc[kind, "seeds_share"] = pair_jaccard(
            *(_groups(_ours(run)[kind], genes) for run in runs)
        )
    show(pd.concat([ours, peers]).rename_axis(folder.name).reset_index())
    if len(runs[0]["multistart"].preservation):
        print(f"The second data set preserves {' and '.join(_preserved(runs[0]['multistart']))}.\n")
    ratios = {name: ours.loc[kind, name] / peers[name].max() for name, kind in COMPARED.items()}
    return {"folder": folder.name, **ratios, "best_recovered": peers["recovered"].idxmax()}


if __name__ == "__main__":
    summary = pd.DataFrame([benchmark(Path(name)) for name in sys.argv[1:] or sys.exit(__doc__)])
    means = np.exp(np.log(summary[list(COMPARED)]).mean()).to_dict()
    show([*summary.to_dict("records"), {"folder": "geometric mean", **means}])
