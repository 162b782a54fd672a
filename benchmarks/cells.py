"""python benchmarks/cells.py [CELLS...]: time and memory for simulated single cells.

Each has about 1,500 of 20,000 genes seen. Where scanpy is installed, its normalisation and PCA are
timed too. $SCANPY_PYTHON may name another interpreter that has it.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import anndata
import numpy as np
import pandas as pd
from scipy import sparse

from measure import measure, run_with, show

GENES, READS, TYPES, DONORS, BLOCK = 20_000, 1700, 10, 12, 2000
SCANPY = """import sys, scanpy
data = scanpy.read_h5ad(sys.argv[1])
scanpy.pp.normalize_total(data)
scanpy.pp.log1p(data)
scanpy.pp.highly_variable_genes(data, n_top_genes=2000)
scanpy.pp.pca(data)"""


def simulated(count: int) -> anndata.AnnData:
    """Each type raises 100 genes of its own."""
    rng = np.random.default_rng(0)
    rates = np.tile(np.exp(rng.normal(0, 1.3, GENES)), (TYPES, 1))
    rates[np.arange(TYPES).repeat(100), np.arange(100 * TYPES)] *= 6
    rates *= READS / rates.sum(axis=1, keepdims=True)
    kinds, depth = rng.integers(TYPES, size=count), np.exp(rng.normal(0, 0.35, (count, 1)))
    blocks = [
        sparse.csr_matrix(rng.poisson(rates[kinds[own]] * depth[own]), dtype=np.float32)
        for own in (slice(first, first + BLOCK) for first in range(0, count, BLOCK))
    ]
    donors = rng.integers(DONORS, size=count)
    about = pd.DataFrame({"cell_type": kinds, "donor": donors, "group": donors % 2})
    about = about.map("x{}".format).rename(index="cell{}".format)
    genes = pd.DataFrame(index=[f"g{number}" for number in range(GENES)])
    return anndata.AnnData(sparse.vstack(blocks, format="csr"), about, genes)


def main(counts: list[int], scratch: Path) -> None:
    python, path, rows = os.environ.get("SCANPY_PYTHON", sys.executable), scratch / "x.h5ad", []
    has_scanpy = not subprocess.run([python, "-c", "import scanpy"], check=False).returncode
    for count in counts:
        (data := simulated(count)).write_h5ad(path)
        row = {"cells": count, "genes_seen": data.X.nnz / count}
        del data
        row |= vars(run_with(scratch / "out", {"expression": path}))
        if has_scanpy:
            peer = measure([python, "-c", SCANPY, path])
            row |= {f"scanpy_{name}": value for name, value in vars(peer).items()}
        rows.append(row)
    show(pd.DataFrame(rows).assign(of_the_first=lambda own: own["seconds"] / own["seconds"][0]))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main([*map(int, sys.argv[1:])] or [10_000, 100_000], Path(temporary))
