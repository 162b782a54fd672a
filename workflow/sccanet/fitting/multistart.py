"""Multi-start SCCA: many small fits on one partition, each from its own gene.

Every threshold is set so that KEPT genes a side stay. The dense products of TILE starts are
one GEMM, and the selection reads each row while it is still in cache.
"""

import numpy as np
from scipy import sparse

from sccanet.fitting.blocks import aligned_zeros, append_row, combine, keep_top, pack
from sccanet.fitting.jit import kernel
from sccanet.fitting.simd import LANES

KEPT = 4
ITERATIONS = 2  # more would draw the starts into fewer optima, and lose the weaker modules
TILE = 128
WEIGHT_UNITS = 1024  # weights are summed as integers, so that no order of jobs changes a sum
ROUND_BUDGET = 5e8  # starts × genes × dimensions
FEWEST_STARTS = 1 / 8  # of the genes


def start_count(genes: int, dimensions: int) -> int:
    """All genes of Y while that is cheap, and down to a quarter of them in large tables."""
    affordable = ROUND_BUDGET / (genes * dimensions)
    return int(min(max(affordable, FEWEST_STARTS * genes), genes - genes // 2))


@kernel
def fit_starts(
    profiles: np.ndarray, order: np.ndarray, starts: int
) -> tuple[np.ndarray, np.ndarray]:
    """Genes and |weights| (start × side × KEPT). X is the first half of `order`, Y the rest."""
    half, n = len(order) // 2, profiles.shape[1]
    x, y = pack(profiles, order[:half]), pack(profiles, order[half:])
    genes = np.zeros((starts, 2, KEPT), np.int32)
    weights = np.zeros((starts, 2, KEPT), np.float32)
    index, weight = np.empty(LANES, np.int32), np.empty(LANES, np.float32)
    batch, total = aligned_zeros(TILE + LANES, n), aligned_zeros(1, x[1].shape[1])[0]
    score_buffer = aligned_zeros(1, TILE * y[0].shape[1])[0]
    for first in range(0, starts, TILE):
        tile = min(TILE, starts - first)
        for row in range(tile):
            append_row(batch, row, y[1][first + row], np.float32(1))
        for step in range(2 * ITERATIONS):
            side = step % 2
            columns, rows = y if side else x
            scores = score_buffer[: tile * columns.shape[1]].reshape(tile, columns.shape[1])
            np.dot(batch[:tile], columns, scores)
            for row in range(tile):
                count = keep_top(scores, row, KEPT, index, weight)
                combine(rows, index, weight, count, total)
                append_row(batch, row, total, np.float32(1))
                for k in range(KEPT):
                    genes[first + row, side, k] = order[side * half + index[k]] if k < count else 0
                    weights[first + row, side, k] = abs(weight[k]) if k < count else 0
    return genes, weights


def co_selection(profiles: np.ndarray, generators: list[np.random.Generator]) -> sparse.csr_array:
    """The upper triangle of Σ c cᵀ over all fits, with one round for each generator."""
    p = len(profiles)
    starts = start_count(*profiles.shape)
    rounds = [fit_starts(profiles, rng.permutation(p), starts) for rng in generators]
    genes, weights = (np.concatenate(parts).ravel() for parts in zip(*rounds, strict=True))
    units = np.rint(weights * WEIGHT_UNITS).astype(np.int64)
    bounds = np.arange(0, len(genes) + 1, 2 * KEPT)
    fits = sparse.csr_array((units, genes, bounds), shape=(len(bounds) - 1, p))
    return sparse.triu(fits.T @ fits, format="csr")
