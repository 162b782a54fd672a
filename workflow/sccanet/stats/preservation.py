"""Whether modules hold together in a second data set, by permutation of genes."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sccanet.model.columns import COLUMNS
from sccanet.model.dataset import SecondData
from sccanet.model.draws import stream
from sccanet.model.whitening import standardised
from sccanet.stats.fdr import benjamini_hochberg, permutation_p

FEWEST_SHARED = 3
FEWEST_IN_POOL, POOL_PER_GENE = 50, 4  # below these, random sets are mostly the module itself


def _coherence(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """For every k from 2, the mean correlation in `second` of the first k genes, flipped."""
    total = np.cumsum(np.where(first @ first[0] < 0, -1, 1)[:, None] * second, axis=0)
    pairs = np.square(total).sum(axis=1) - np.square(second).sum(axis=1).cumsum()
    sizes = np.arange(2, len(first) + 1)
    return pairs[1:] / (sizes * (sizes - 1))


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
    first, second, pool = (
        standardised(means[other.genes]),
        standardised(other.means),
        len(other.genes),
    )
    place = np.full(len(means), -1)
    place[other.genes] = np.arange(pool)
    shared = {name: place[genes][place[genes] >= 0] for name, genes in modules.items()}
    largest = min(max(map(len, shared.values()), default=0), pool // POOL_PER_GENE)
    chance = np.zeros((0, 0))
    if pool >= FEWEST_IN_POOL and largest >= FEWEST_SHARED:
        rng = stream(seed, "preservation")
        draws = (rng.choice(pool, largest, replace=False) for _ in range(permutations))
        chance = np.array([_coherence(first[genes], second[genes]) for genes in draws]).T
        chance.sort(axis=1)

    rows = []
    for name, genes in shared.items():
        observed, z, p, note = (
            np.nan,
            np.nan,
            np.nan,
            "the second data set has too few of its genes",
        )
        if len(genes) >= FEWEST_SHARED:
            observed = _coherence(first[genes], second[genes])[-1]
            note = f"the data sets share {pool} genes, too few to draw random sets of this size"
        if FEWEST_SHARED <= len(genes) < len(chance) + 2:
            null, note = chance[len(genes) - 2], ""
            z = (observed - null.mean()) / max(null.std(), 1e-12)
            p = permutation_p(observed, null)
        rows.append([name, len(genes), observed, z, p, np.nan, note])
    table = pd.DataFrame(rows, columns=COLUMNS["preservation"])
    tested = table["p_value"].notna()
    table.loc[tested, "p_adjusted"] = benjamini_hochberg(table["p_value"][tested].to_numpy(float))
    return table
