"""Multi-start SCCA: in every random partition, two small fits from each gene.

Each threshold is set so that a fixed number of genes a side stay, so a fit never strays far
from its start and searches only the start's neighbours. All rounds run on their small
correlation matrix, in cache: Xᵀv is a sum of a few of its rows.

A *tight* fit has non-negative weights, and each gene pays a penalty of its own. A *free* fit is
larger and its weights take either sign, so it sees repressed genes and relations like z = x − y.
"""

import numpy as np
from scipy import sparse

from sccanet.kernels import simd
from sccanet.kernels.blocks import aligned_zeros
from sccanet.kernels.jit import inlined, kernel
from sccanet.kernels.neighbours import ALIKE, PLACES
from sccanet.kernels.simd import LANES

TIGHT_KEPT, FREE_KEPT = 2, 4
TIGHT_ITERATIONS, FREE_ITERATIONS = 1, 2  # more would draw the starts into fewer optima
FREE_RUN, FREE_EVERY = 4, 3  # free fits cost more and need less precision: four rounds in twelve
WEIGHT_UNITS = 1024  # weights are summed as integers, so that no order of jobs changes a sum


@inlined
def _half_step(
    correlation: np.ndarray, side: int, free: bool, count: int, index: np.ndarray, work: np.ndarray
) -> int:
    """Replace one side's `count` weights by the other's, whose places are the bits of `side`.

    The rows of `work` are the weights, which have any scale, and the scores. Genes that tie
    stay or go together.
    """
    a = b = c = d = simd.splat(0.0)
    for k in range(count):
        weight, row = simd.spread(work, k), index[np.uint64(k)] * PLACES
        a = simd.multiply_add(weight, simd.load(correlation, row), a)
        b = simd.multiply_add(weight, simd.load(correlation, row + LANES), b)
        c = simd.multiply_add(weight, simd.load(correlation, row + 2 * LANES), c)
        d = simd.multiply_add(weight, simd.load(correlation, row + 3 * LANES), d)
    if free:
        for j, scores in enumerate((a, b, c, d)):
            simd.store(work, PLACES + j * LANES, scores)
        a, b, c, d = simd.absolute(a), simd.absolute(b), simd.absolute(c), simd.absolute(d)
    else:
        for j, scores in enumerate((a, b, c)):
            simd.store(work, PLACES + j * LANES, scores)
    a, b = simd.masked(a, side), simd.masked(b, side >> LANES)
    c, d = simd.masked(c, side >> 2 * LANES), simd.masked(d, side >> 3 * LANES)
    level = simd.splat(np.inf)
    for _ in range(1 + (FREE_KEPT if free else TIGHT_KEPT)):
        lower = simd.maximum(simd.below(a, level), simd.below(b, level))
        upper = simd.maximum(simd.below(c, level), simd.below(d, level))
        level = simd.peak(simd.maximum(lower, upper))
    level = simd.maximum(level, simd.splat(0.0))
    kept = simd.exceeds(a, level) | simd.exceeds(b, level) << LANES
    kept |= simd.exceeds(c, level) << 2 * LANES | simd.exceeds(d, level) << 3 * LANES
    penalty, count = simd.first(level), 0
    while kept:
        place, at = simd.lowest_bit(kept), np.uint64(count)  # unsigned: no check for negatives
        kept &= kept - 1
        score = work[1, np.uint64(place)]
        index[at], work[0, at] = place, score - np.copysign(penalty, score)
        count += 1
    return count


@inlined
def _fit(
    correlation: np.ndarray,
    x: int,
    y: int,
    free: bool,
    index: np.ndarray,
    work: np.ndarray,
    chosen: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Add the upper triangle of c cᵀ to `sums`, for one fit from place 0, which is in Y."""
    index[0], work[0, 0], count, selected = 0, 1, 1, 0
    steps = 2 * (FREE_ITERATIONS if free else TIGHT_ITERATIONS)
    for step in range(steps):
        count = _half_step(correlation, y if step % 2 else x, free, count, index, work)
        if step >= steps - 2:
            norm = np.float32(0.0)
            for k in range(count):
                norm += work[0, k] ** 2
            scale = np.float32(WEIGHT_UNITS) / np.sqrt(max(norm, np.float32(1e-36)))
            for k in range(count):
                chosen[0, selected], chosen[1, selected] = index[k], abs(work[0, k]) * scale + 0.5
                selected += 1
    for i in range(selected):
        for j in range(i + 1):
            low, high = min(chosen[0, i], chosen[0, j]), max(chosen[0, i], chosen[0, j])
            sums[np.uint64(low), np.uint64(high)] += chosen[1, i] * chosen[1, j]


@kernel
def _fit_starts(
    profiles: np.ndarray,
    penalty: np.ndarray,
    neighbours: np.ndarray,
    sides: np.ndarray,
    first_round: int,
    folds: int,
) -> tuple[np.ndarray, np.ndarray]:
    """The non-zero sums: their (layer · genes + row, column), and their values."""
    layers = 2 * folds
    rows, correlation = aligned_zeros(PLACES, profiles.shape[1]), aligned_zeros(PLACES, PLACES)
    index, work = np.zeros(PLACES, np.int64), aligned_zeros(2, PLACES)
    penalised, own_penalty = aligned_zeros(PLACES, PLACES), aligned_zeros(1, PLACES)[0]
    chosen = np.zeros((2, PLACES), np.int64)
    sums = np.zeros((layers, PLACES, PLACES), np.int64)
    room = len(neighbours) * layers * PLACES * (PLACES + 1) // 2
    places, values, count = np.empty((2, room), np.int32), np.empty(room, np.int64), 0
    for start, genes in enumerate(neighbours):
        present = 0
        for j, gene in enumerate(genes):
            if gene >= 0:
                present |= 1 << j
                source, own_penalty[j] = profiles[gene], penalty[gene]
                for i in range(len(source)):
                    rows[j, i] = source[i]
        np.dot(rows, rows.T, correlation)
        for a in range(ALIKE):
            for b in range(ALIKE):
                penalised[a, b] = correlation[a, b] - own_penalty[b]
        alike = (1 << ALIKE) - 1
        for r, in_y in enumerate(sides[start], first_round):
            x, y, fold = present & ~in_y, present & in_y, r % folds
            if r // FREE_RUN % FREE_EVERY == 0:
                _fit(correlation, x, y, True, index, work, chosen, sums[fold])
            _fit(penalised, x & alike, y & alike, False, index, work, chosen, sums[folds + fold])
        for layer in range(layers):
            for a in range(PLACES):
                for b in range(a, PLACES if sums[layer, a, a] else a):
                    if sums[layer, a, b]:
                        places[0, count] = layer * len(profiles) + min(genes[a], genes[b])
                        places[1, count], values[count] = max(genes[a], genes[b]), sums[layer, a, b]
                        sums[layer, a, b] = 0
                        count += 1
    return places[:, :count], values[:count]


def co_selection(
    profiles: np.ndarray,
    penalty: np.ndarray,
    neighbours: np.ndarray,
    sides: np.ndarray,
    first_round: int,
    folds: int,
) -> sparse.csr_array:
    """Σ c cᵀ over the fits from some genes, given their rows of `neighbours`.

    Returns stacked upper triangles: one for each fold of the free fits, then of the tight fits.
    `sides` is those genes × rounds, with a bit set for each place in Y.
    Round r belongs to fold r mod `folds`.
    """
    places, values = _fit_starts(profiles, penalty, neighbours, sides, first_round, folds)
    genes = len(profiles)
    return sparse.csr_array((values, tuple(places)), shape=(2 * folds * genes, genes))
