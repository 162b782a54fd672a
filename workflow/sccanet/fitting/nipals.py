"""Sparse CCA by NIPALS with the L1 penalty (Lee et al. 2011), for many penalties at once.

With soft(z, λ) = sign(z)·max(|z| − λ, 0), each fit repeats

    a = unit(soft(Xᵀv, λ1));  u = Xa;  b = unit(soft(Yᵀu, λ2));  v = Yb

The dense products Xᵀv of all running fits are the rows of one GEMM. The products Xa are
sparse sums, fused with the threshold. A fit leaves the batch when it converges or empties.
"""

import numpy as np

from sccanet.fitting import simd
from sccanet.fitting.blocks import GENE_STEP, Packed, aligned_zeros, append_row, combine
from sccanet.fitting.jit import inlined, kernel
from sccanet.fitting.simd import LANES

TOLERANCE = 1e-3  # on the Euclidean length of v's move
MAX_ITERATIONS = 100
CONVERGED, EMPTY, UNCONVERGED = 0, 1, 2


@inlined
def _soft_threshold(
    scores: np.ndarray,
    row: int,
    penalty: float,
    factor: np.ndarray,
    index: np.ndarray,
    weight: np.ndarray,
) -> tuple[int, np.float32]:
    """List a row's surviving genes; return their number and the scale to unit length."""
    width, penalties = scores.shape[1], simd.splat(penalty)
    count, norm = 0, np.float32(0.0)
    for start in range(0, width, GENE_STEP):
        mask = 0
        for j in range(start, min(start + GENE_STEP, width), LANES):
            level = simd.multiply(penalties, simd.load(factor, j))
            chunk = simd.absolute(simd.load(scores, row * width + j))
            mask |= simd.exceeds(chunk, level) << (j - start)
        while mask:
            gene = np.uint64(start + simd.lowest_bit(mask))
            mask &= mask - 1
            score = scores[np.uint64(row), gene]
            value = score - np.copysign(penalty * factor[gene], score)
            index[np.uint64(count)], weight[np.uint64(count)] = gene, value
            norm += value * value
            count += 1
    return count, np.float32(1.0) / np.sqrt(norm)


@inlined
def _replace(variates: np.ndarray, row: int, total: np.ndarray, scale: np.float32) -> np.float32:
    """Set a row to scale · total, and return its squared move."""
    width, moved = variates.shape[1], simd.splat(0.0)
    for i in range(0, width, LANES):
        new = simd.multiply(simd.load(total, i), simd.splat(scale))
        step = simd.multiply_add(simd.load(variates, row * width + i), simd.splat(-1.0), new)
        moved = simd.multiply_add(step, step, moved)
        simd.store(variates, row * width + i, new)
    return simd.total(moved)


@kernel
def fit_batch(
    x: Packed,
    y: Packed,
    factors: tuple[np.ndarray, np.ndarray],
    start: np.ndarray,
    penalties: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Fit every row (λ1, λ2) of `penalties` from the variate v = `start`.

    `factors` multiply the penalty gene by gene, and are padded like the packed columns.
    Returns the weights (side × fit × gene), and each fit's status and iterations.
    """
    fits, n, padded = len(penalties), x[0].shape[0], x[1].shape[1]
    widest = max(x[0].shape[1], y[0].shape[1])
    index = np.empty((2, fits, widest), np.int32)
    weight = np.empty((2, fits, widest), np.float32)
    counts, scales = np.zeros((2, fits), np.int64), np.zeros((2, fits), np.float32)
    status, iterations = np.full(fits, UNCONVERGED), np.zeros(fits, np.int64)
    variates, total = aligned_zeros(fits, padded), aligned_zeros(1, padded)[0]
    batch = aligned_zeros(fits + LANES, n)
    score_buffer = aligned_zeros(1, fits * widest)[0]
    for fit in range(fits):
        for i in range(n):
            variates[fit, i] = batch[fit, i] = start[i]

    live, running = np.arange(fits), fits
    for step in range(2 * MAX_ITERATIONS):
        side = step % 2
        columns, rows = y if side else x
        factor = factors[side]
        scores = score_buffer[: running * columns.shape[1]].reshape(running, columns.shape[1])
        np.dot(batch[:running], columns, scores)
        remaining = 0
        for row in range(running):
            fit = live[row]
            genes, values = index[side, fit], weight[side, fit]
            count, scale = _soft_threshold(scores, row, penalties[fit, side], factor, genes, values)
            counts[side, fit], scales[side, fit], iterations[fit] = count, scale, step // 2 + 1
            if count == 0:
                status[fit] = EMPTY
                continue
            combine(rows, genes, values, count, total)
            if side and _replace(variates, fit, total, scale) < TOLERANCE**2:
                status[fit] = CONVERGED
                continue
            append_row(batch, remaining, total, scale)
            live[remaining] = fit
            remaining += 1
        running = remaining
        if running == 0:
            break

    dense = np.zeros((2, fits, widest), np.float32)
    for side in range(2):
        for fit in range(fits):
            for k in range(0 if status[fit] == EMPTY else counts[side, fit]):
                dense[side, fit, index[side, fit, k]] = weight[side, fit, k] * scales[side, fit]
    return dense, status, iterations
