"""Where a fit starts. Whitening flattens the spectrum, so singular vectors carry no signal.

A fit starts at a cross-partition hub: a gene of Y with a large Σ r⁸ over X. One round that
keeps five genes a side follows. The start does not depend on λ.
"""

import numpy as np

from sccanet.kernels.blocks import (
    MAX_KEPT,
    Packed,
    aligned_zeros,
    combine,
    keep_top,
    pack,
    top_scores,
)
from sccanet.kernels.jit import kernel
from sccanet.kernels.simd import LANES

START_GENES = 5
TILE = 64  # rows of one GEMM, few enough that its result stays in cache


@kernel
def nearest_neighbours(profiles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each gene's closest genes and their r⁸, which spare every partition a p² product."""
    genes = len(profiles)
    columns, _ = pack(profiles, np.arange(genes))
    neighbours = np.zeros((genes, MAX_KEPT), np.int32)
    strength = np.zeros((genes, MAX_KEPT), np.float32)
    index, size = np.empty(LANES, np.int32), np.empty(LANES, np.float32)
    scores = aligned_zeros(TILE, columns.shape[1])
    for first in range(0, genes, TILE):
        tile = profiles[first : first + TILE]
        np.dot(tile, columns, scores[: len(tile)])
        for row in range(len(tile)):
            gene = first + row
            own, scores[row, gene] = scores[row, gene], 0
            for k in range(top_scores(scores, row, MAX_KEPT, index, size)):
                neighbours[gene, k], strength[gene, k] = index[k], (size[k] / own) ** 8
    return neighbours, strength


@kernel
def hub_strength(
    neighbours: np.ndarray,
    strength: np.ndarray,
    x_genes: np.ndarray,
    y_genes: np.ndarray,
    penalty_factor: np.ndarray,
) -> np.ndarray:
    """Σ r⁸ over its neighbours in X, for each gene of Y. A lower penalty raises its r."""
    in_x = np.zeros(len(neighbours), np.float32)
    for gene in x_genes:
        in_x[gene] = 1
    sums = np.zeros(len(y_genes), np.float32)
    for j, gene in enumerate(y_genes):
        for k in range(neighbours.shape[1]):
            sums[j] += strength[gene, k] * in_x[neighbours[gene, k]]
        sums[j] /= penalty_factor[gene] ** 8
    return sums


@kernel
def start_at(x: Packed, y: Packed, hub: int) -> np.ndarray:
    """The variate v after one sparse round from gene `hub` of Y."""
    n = x[0].shape[0]
    variate = y[1][hub].copy()
    index, weight = np.empty(LANES, np.int32), np.empty(LANES, np.float32)
    for columns, rows in (x, y):
        scores = np.dot(variate[:n].reshape(1, n), columns)
        count = keep_top(scores, 0, START_GENES, index, weight)
        combine(rows, index, weight, count, variate)
    return variate
