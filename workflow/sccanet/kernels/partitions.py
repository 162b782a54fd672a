"""The fits of one subsample, each over all of its genes."""

import numpy as np

from sccanet.kernels.blocks import pack
from sccanet.kernels.jit import kernel
from sccanet.kernels.nipals import EMPTY, UNCONVERGED, fit_batch, padded_factor
from sccanet.kernels.starts import hub_strength, nearest_neighbours, start_at


@kernel
def fit_partitions(
    profiles: np.ndarray,
    factor: np.ndarray,
    orders: np.ndarray,
    hub_ranks: np.ndarray,
    penalties: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Sum |weights| over the partitions; the first half of each order is X, the rest is Y."""
    neighbours, strength = nearest_neighbours(profiles)
    total = np.zeros((len(penalties), len(profiles)), np.float32)
    failures = np.zeros((len(penalties), 2), np.int64)
    half = len(profiles) // 2
    for t in range(len(orders)):
        x_genes, y_genes = orders[t, :half], orders[t, half:]
        x, y = pack(profiles, x_genes), pack(profiles, y_genes)
        factors = (padded_factor(factor, x_genes), padded_factor(factor, y_genes))
        hubs = hub_strength(neighbours, strength, x_genes, y_genes, factor)
        for _ in range(hub_ranks[t]):
            hubs[hubs.argmax()] = -1
        start = start_at(x, y, int(hubs.argmax()))
        weights, status, _ = fit_batch(x, y, factors, start, penalties)
        for fit in range(len(penalties)):
            failures[fit, 0] += status[fit] == EMPTY
            failures[fit, 1] += status[fit] == UNCONVERGED
            for side, genes in enumerate((x_genes, y_genes)):
                for j, gene in enumerate(genes):
                    total[fit, gene] += abs(weights[side, fit, j])
    return total, failures
