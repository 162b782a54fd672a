"""Multi-start SCCA: in every random partition, one small fit from each gene.

Each threshold is set so that KEPT genes a side stay, so a fit never strays far from its start.
It therefore searches only the start's NEIGHBOURS closest genes. A batched GEMM with a fused
selection finds those, a second gives their correlations, and all rounds then run on that
small matrix, in cache: Xᵀv is a sum of KEPT of its rows.
"""

import numpy as np
from scipy import sparse

from sccanet.kernels import simd
from sccanet.kernels.blocks import aligned_zeros, combine, keep_top
from sccanet.kernels.jit import inlined, kernel
from sccanet.kernels.simd import LANES

KEPT = 4
ITERATIONS = 2  # more would draw the starts into fewer optima, and lose the weaker modules
NEIGHBOURS = 64  # with the start itself; a multiple of 32
TILE = 256  # starts in one GEMM
BISECTIONS = 24
WEIGHT_UNITS = 1024  # weights are summed as integers, so that no order of jobs changes a sum


@inlined
def _closest(scores: np.ndarray, row: int, start: int, genes: np.ndarray) -> None:
    """List the start, then the genes above the lowest level that leaves room for them all."""
    width = scores.shape[1]
    scores[row, start] = 0
    low, high = np.float32(0.0), np.float32(1.001)
    for _ in range(BISECTIONS):
        middle, count = (low + high) * np.float32(0.5), 1
        for j in range(0, width, LANES):
            chunk = simd.absolute(simd.load(scores, row * width + j))
            count += simd.count_bits(simd.exceeds(chunk, simd.splat(middle)))
        low, high = (middle, high) if count > NEIGHBOURS else (low, middle)
        if count == NEIGHBOURS:
            break
    genes[0], count = start, 1
    for j in range(0, width, LANES):
        mask = simd.exceeds(simd.absolute(simd.load(scores, row * width + j)), simd.splat(high))
        while mask:
            genes[count] = j + simd.lowest_bit(mask)
            mask &= mask - 1
            count += 1


@kernel
def neighbourhoods(scores: np.ndarray, first: int) -> np.ndarray:
    """Starts × NEIGHBOURS genes, padded with −1, from the starts' correlations with all genes."""
    genes = np.full((len(scores), NEIGHBOURS), -1, np.int32)
    for row in range(len(scores)):
        _closest(scores, row, first + row, genes[row])
    return genes


@kernel
def fit_start(
    correlation: np.ndarray, sides: np.ndarray, first_round: int, sums: np.ndarray
) -> None:
    """Add c cᵀ of one fit for each round to that round's fold of `sums`.

    `correlation` is among the neighbourhood, the start first. `sides` is neighbours × rounds,
    and the start's own side is Y. Round r belongs to fold r mod len(sums).
    """
    masks, scores = aligned_zeros(2, NEIGHBOURS), aligned_zeros(1, NEIGHBOURS)
    index, weight = np.zeros(LANES, np.int32), np.zeros(LANES, np.float32)
    genes, units = np.zeros(2 * KEPT, np.int64), np.zeros(2 * KEPT, np.int64)
    for round_ in range(sides.shape[1]):
        for j in range(NEIGHBOURS):
            masks[1, j] = sides[j, round_] == sides[0, round_]
            masks[0, j] = 1 - masks[1, j]
        index[0], weight[0], count, selected = 0, 1, 1, 0
        for step in range(2 * ITERATIONS):
            combine(correlation, index, weight, count, scores)
            for j in range(0, NEIGHBOURS, LANES):
                mask = simd.load(masks, step % 2 * NEIGHBOURS + j)
                simd.store(scores, j, simd.multiply(simd.load(scores, j), mask))
            count = keep_top(scores, 0, KEPT, index, weight)
            if step >= 2 * ITERATIONS - 2:
                for k in range(count):
                    genes[selected], units[selected] = index[k], abs(weight[k]) * WEIGHT_UNITS + 0.5
                    selected += 1
        fold = (first_round + round_) % len(sums)
        for a in range(selected):
            for b in range(selected):
                sums[fold, genes[a], genes[b]] += units[a] * units[b]


@kernel
def _fit_tile(
    profiles: np.ndarray, tile: np.ndarray, sides: np.ndarray, first_round: int, folds: int
) -> tuple[np.ndarray, np.ndarray]:
    """The non-zero sums of some neighbourhoods: their (fold · genes + row, column), and values."""
    rows = aligned_zeros(NEIGHBOURS, profiles.shape[1])
    local_sides = np.zeros((NEIGHBOURS, sides.shape[1]), np.bool_)
    correlation = aligned_zeros(NEIGHBOURS, NEIGHBOURS)
    sums = np.zeros((folds, NEIGHBOURS, NEIGHBOURS), np.int64)
    room = len(tile) * folds * NEIGHBOURS * (NEIGHBOURS + 1) // 2
    places, values, count = np.empty((2, room), np.int32), np.empty(room, np.int64), 0
    for genes in tile:
        for j, gene in enumerate(genes):
            for i in range(profiles.shape[1]):
                rows[j, i] = profiles[gene, i] if gene >= 0 else 0
            for round_ in range(sides.shape[1]):
                local_sides[j, round_] = sides[gene, round_]
        np.dot(rows, rows.T, correlation)
        fit_start(correlation, local_sides, first_round, sums)
        for fold in range(folds):
            for a in range(NEIGHBOURS):
                for b in range(a, NEIGHBOURS if sums[fold, a, a] else a):
                    if sums[fold, a, b]:
                        places[0, count] = fold * len(profiles) + min(genes[a], genes[b])
                        places[1, count], values[count] = max(genes[a], genes[b]), sums[fold, a, b]
                        sums[fold, a, b] = sums[fold, b, a] = 0
                        count += 1
    return places[:, :count], values[:count]


def co_selection(
    profiles: np.ndarray, first: int, sides: np.ndarray, first_round: int, folds: int
) -> sparse.csr_array:
    """Σ c cᵀ over the fits from a TILE of genes: one upper triangle for each fold, stacked.

    `profiles` are float32 rows of unit length, and `sides` is genes × rounds, of booleans.
    """
    genes = len(profiles)
    starts = profiles[first : first + TILE]
    scores = np.zeros((len(starts), -(-genes // LANES) * LANES), np.float32)
    np.matmul(starts, profiles.T, out=scores[:, :genes])
    places, values = _fit_tile(profiles, neighbourhoods(scores, first), sides, first_round, folds)
    return sparse.csr_array((values, tuple(places)), shape=(folds * genes, genes))
