"""The memory layout and the selection steps that the kernels share."""

import numpy as np

from sccanet.kernels import simd
from sccanet.kernels.jit import inlined, kernel
from sccanet.kernels.simd import LANES

GENE_STEP = 4 * LANES  # genes whose comparisons fill one 64-bit mask
SUM_STEP = 2 * LANES  # the width in which rows are summed, and so padded
MAX_KEPT = LANES - 1  # top_scores ranks up to LANES genes, and one more than is kept is needed

Packed = tuple[np.ndarray, np.ndarray]


@kernel
def aligned_zeros(rows: int, columns: int) -> np.ndarray:
    """A float32 matrix that starts on a cache line."""
    buffer = np.zeros(rows * columns + LANES, np.float32)
    skip = (LANES - np.int64(buffer.ctypes.data) // 4 % LANES) % LANES
    return buffer[skip : skip + rows * columns].reshape(rows, columns)


@kernel
def pack(profiles: np.ndarray, genes: np.ndarray) -> Packed:
    """Some genes' profiles, zero-padded, twice: as columns for GEMM and as rows for sparse sums."""
    n = profiles.shape[1]
    columns = aligned_zeros(n, -(-len(genes) // LANES) * LANES)
    rows = aligned_zeros(len(genes), -(-n // SUM_STEP) * SUM_STEP)
    for j in range(len(genes)):
        for i in range(n):
            rows[j, i] = columns[i, j] = profiles[genes[j], i]
    return columns, rows


@inlined
def combine(
    rows: np.ndarray, index: np.ndarray, weight: np.ndarray, count: int, out: np.ndarray
) -> None:
    """out = Σ weight[k] · rows[index[k]] over the first `count` entries."""
    width = rows.shape[1]
    for start in range(0, width, SUM_STEP):
        low = high = simd.splat(0.0)
        for k in range(count):
            entry = np.uint64(k)  # unsigned: no check for negatives
            factor, offset = simd.splat(weight[entry]), index[entry] * width + start
            low = simd.multiply_add(factor, simd.load(rows, offset), low)
            high = simd.multiply_add(factor, simd.load(rows, offset + LANES), high)
        simd.store(out, start, low)
        simd.store(out, start + LANES, high)


@inlined
def top_scores(
    scores: np.ndarray, row: int, wanted: int, index: np.ndarray, size: np.ndarray
) -> int:
    """Rank a row's `wanted` largest non-zero |scores| into index and size; return their number.

    The wanted-th largest of the lane maxima bounds the answer from below, so the second
    pass meets only a few candidates.
    """
    width = scores.shape[1]
    peaks = simd.splat(0.0)
    for j in range(0, width, LANES):
        peaks = simd.maximum(peaks, simd.absolute(simd.load(scores, row * width + j)))
    simd.store(size, 0, peaks)
    bound = np.float32(np.inf)
    for lane in range(LANES):
        rank = simd.count_bits(simd.exceeds(peaks, simd.splat(size[lane])))
        bound = min(bound, size[lane] if rank < wanted else np.float32(np.inf))
    floor = simd.splat(bound * np.float32(0.999999))

    count = 0
    for start in range(0, width, GENE_STEP):
        mask = 0
        for j in range(start, min(start + GENE_STEP, width), LANES):
            chunk = simd.absolute(simd.load(scores, row * width + j))
            mask |= simd.exceeds(chunk, floor) << (j - start)
        while mask:
            gene = start + simd.lowest_bit(mask)
            mask &= mask - 1
            value = abs(scores[row, gene])
            if count == wanted and value <= size[count - 1]:
                continue
            count = min(count + 1, wanted)
            place = count - 1
            while place > 0 and size[place - 1] < value:
                size[place], index[place] = size[place - 1], index[place - 1]
                place -= 1
            size[place], index[place] = value, gene
    return count


@inlined
def keep_top(scores: np.ndarray, row: int, kept: int, index: np.ndarray, weight: np.ndarray) -> int:
    """Soft-threshold a row at the level that leaves `kept` genes, and scale it to unit length."""
    found = top_scores(scores, row, kept + 1, index, weight)
    level = weight[kept] if found > kept and weight[kept] < weight[0] else np.float32(0.0)
    count = min(found, kept)
    norm = np.float32(0.0)
    for k in range(count):
        weight[k] -= level
        norm += weight[k] * weight[k]
    scale = np.float32(1.0) / np.sqrt(norm)
    for k in range(count):
        weight[k] = np.copysign(weight[k] * scale, scores[row, index[k]])
    return count
