"""Whether modules hold together in a second data set, by permutation of genes."""

from collections.abc import Mapping
from functools import cache

import numpy as np
import pandas as pd

from sccanet.model.dataset import SecondData
from sccanet.model.draws import stream
from sccanet.model.whitening import standardised
from sccanet.stats.fdr import benjamini_hochberg

COLUMNS = ["module", "shared_genes", "correlation", "z_score", "p_value", "p_adjusted"]
FEWEST_SHARED = 3


def preservation(
    modules: Mapping[str, np.ndarray],
    means: np.ndarray,
    other: SecondData,
    permutations: int,
    seed: int,
) -> pd.DataFrame:
    """Compare each module with random gene sets of its size.

    The statistic is the mean correlation across the second data set's conditions, with genes
    flipped as the condition `means` of the first suggest.
    """
    first, second = standardised(means[other.genes]), standardised(other.means)

    def coherence(genes: np.ndarray) -> float:
        rows, k = first[genes], len(genes)
        total = np.where(rows @ rows[0] < 0, -1, 1) @ second[genes]
        return float((total @ total - np.square(second[genes]).sum()) / (k * (k - 1)))

    @cache
    def chance(size: int) -> np.ndarray:
        rng = stream(seed, "preservation", size)
        draws = (rng.choice(len(first), size, replace=False) for _ in range(permutations))
        return np.array([coherence(genes) for genes in draws])

    rows = []
    for name, members in modules.items():
        genes = np.flatnonzero(np.isin(other.genes, members))
        outcome = [np.nan] * 3
        if len(genes) >= FEWEST_SHARED:
            observed, null = coherence(genes), chance(len(genes))
            p = (1 + (null >= observed).sum()) / (1 + permutations)
            outcome = [observed, (observed - null.mean()) / max(null.std(), 1e-12), p]
        rows.append([name, len(genes), *outcome, np.nan])
    table = pd.DataFrame(rows, columns=COLUMNS)
    tested = table["p_value"].notna()
    table.loc[tested, "p_adjusted"] = benjamini_hochberg(table["p_value"][tested].to_numpy(float))
    return table
