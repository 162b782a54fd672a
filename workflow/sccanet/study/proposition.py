"""Proposition 2.1: with plain CCA, pathway genes end up heavier than noise genes as n grows."""

import numpy as np
import pandas as pd

from sccanet.model.draws import stream
from sccanet.study.simulate import GENERATORS, GROUP_SIZE, group_correlation

GENES = 40  # the proposition needs a group smaller than half of them
SAMPLE_SIZES = (50, 100, 200, 500, 1000, 2000, 5000, 10_000, 20_000, 50_000, 100_000)


def cca_weights(correlation: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """|a| and |b| of the first canonical pair (equation 2.4), in the order of the genes."""
    x_root, y_root = (np.linalg.inv(np.linalg.cholesky(correlation[np.ix_(s, s)])) for s in (x, y))
    left, _, right = np.linalg.svd(x_root @ correlation[np.ix_(x, y)] @ y_root.T)
    weights = np.zeros(len(correlation))
    weights[x], weights[y] = x_root.T @ left[:, 0], y_root.T @ right[0]
    return abs(weights)


def _gap(correlation: np.ndarray, orders: list[np.ndarray]) -> float:
    mean = np.mean([cca_weights(correlation, *np.split(order, 2)) for order in orders], axis=0)
    return float(mean[:GROUP_SIZE].min() - mean[GROUP_SIZE:].max())


def weight_gaps(seed: int, partitions: int = 200, data_sets: int = 10) -> pd.DataFrame:
    """The lightest pathway gene's mean weight less the heaviest noise gene's, for each n."""
    rng = stream(seed, "proposition")
    population = np.eye(GENES)
    population[:GROUP_SIZE, :GROUP_SIZE] = group_correlation(GENERATORS["standard"][0], rng)
    root = np.linalg.cholesky(population)
    orders = [rng.permutation(GENES) for _ in range(partitions)]
    rows = []
    for n in SAMPLE_SIZES:
        samples = (root @ rng.standard_normal((GENES, n)) for _ in range(data_sets))
        gaps = [_gap(np.corrcoef(sample), orders) for sample in samples]
        rows.append((n, np.mean(gaps), np.std(gaps, ddof=1)))
    return pd.DataFrame(rows, columns=["n", "gap", "gap_sd"]).assign(limit=_gap(population, orders))
