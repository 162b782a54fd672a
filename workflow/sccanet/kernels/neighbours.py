"""Each gene's closest and most opposed genes: a GEMM, with the selection fused to its tiles.

A gene's PLACES hold itself, then its closest genes, and from place ALIKE on its most opposed
ones. Each part is in order of strength, and padded with −1.
"""

import numpy as np

from sccanet.kernels import simd
from sccanet.kernels.blocks import aligned_zeros
from sccanet.kernels.jit import inlined, kernel
from sccanet.kernels.parallel import run_each
from sccanet.kernels.simd import LANES

PLACES, ALIKE = 4 * LANES, 3 * LANES
TILE = 256  # rows of one GEMM
TILES_PER_TASK = 4


@inlined
def _bound(peaks: np.ndarray, wanted: int) -> np.float32:
    """Just under the wanted-th largest of the buckets' maxima: at least `wanted` scores pass."""
    bound = np.float32(np.inf)
    for bucket in range(PLACES):
        own, rank = simd.splat(peaks[bucket]), 0
        for j in range(0, PLACES, LANES):
            rank += simd.count_bits(simd.exceeds(simd.load(peaks, j), own))
        bound = min(bound, peaks[bucket] if rank < wanted else np.float32(np.inf))
    return bound * np.float32(0.999999)


@inlined
def _insert(
    genes: np.ndarray, sizes: np.ndarray, first: int, end: int, gene: int, size: float
) -> None:
    place = end - 1
    if size > sizes[place]:
        while place > first and sizes[place - 1] < size:
            genes[place], sizes[place] = genes[place - 1], sizes[place - 1]
            place -= 1
        genes[place], sizes[place] = gene, size


@inlined
def _select(scores: np.ndarray, peaks: np.ndarray, genes: np.ndarray, sizes: np.ndarray) -> None:
    """Two passes over a row. The first bounds the answer, so the second meets few candidates."""
    zero, minus = simd.splat(0.0), simd.splat(-1.0)
    for j in range(0, 2 * PLACES, LANES):
        simd.store(peaks, j, zero)
    for start in range(0, len(scores), PLACES):
        for j in range(0, PLACES, LANES):
            chunk = simd.load(scores, start + j)
            simd.store(peaks, j, simd.maximum(simd.load(peaks, j), chunk))
            lowest = simd.maximum(simd.load(peaks, PLACES + j), simd.multiply(chunk, minus))
            simd.store(peaks, PLACES + j, lowest)
    high = simd.splat(_bound(peaks[0], ALIKE - 1))
    low = simd.splat(-_bound(peaks[1], PLACES - ALIKE))
    for start in range(0, len(scores), PLACES):
        mask = 0
        for j in range(0, PLACES, LANES):
            chunk = simd.load(scores, start + j)
            mask |= (simd.exceeds(chunk, high) | simd.exceeds(low, chunk)) << j
        while mask:
            gene = start + simd.lowest_bit(mask)
            mask &= mask - 1
            if scores[gene] > 0:
                _insert(genes, sizes, 1, ALIKE, gene, scores[gene])
            else:
                _insert(genes, sizes, ALIKE, PLACES, gene, -scores[gene])
    for place in range(ALIKE, PLACES):
        sizes[place] = -sizes[place]


@kernel
def _select_rows(scores: np.ndarray, first: int, genes: np.ndarray, sizes: np.ndarray) -> None:
    peaks = aligned_zeros(2, PLACES)
    for row in range(len(scores)):
        gene = first + row
        genes[gene, 0], sizes[gene, 0], scores[row, gene] = gene, 1, 0
        _select(scores[row], peaks, genes[gene], sizes[gene])


def find_neighbours(profiles: np.ndarray, threads: int = 1) -> tuple[np.ndarray, np.ndarray]:
    """Neighbours and their correlations, for tables × genes × axes of float32 unit rows."""
    tables, count, _ = profiles.shape
    genes = np.full((tables, count, PLACES), -1, np.int32)
    sizes, step = np.zeros(genes.shape, np.float32), TILE * TILES_PER_TASK

    def search(task: tuple[int, int]) -> None:
        table, start = task
        scores = aligned_zeros(TILE, -(-count // PLACES) * PLACES)
        for first in range(start, min(start + step, count), TILE):
            rows = profiles[table, first : first + TILE]
            np.matmul(rows, profiles[table].T, out=scores[: len(rows), :count])
            _select_rows(scores[: len(rows)], first, genes[table], sizes[table])

    tasks = [(table, start) for table in range(tables) for start in range(0, count, step)]
    list(run_each(search, tasks, threads, "Neighbours"))
    return genes, sizes
