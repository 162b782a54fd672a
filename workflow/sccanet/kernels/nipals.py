"""Sparse CCA by NIPALS with the L1 penalty (Lee et al. 2011), for many penalties at once.

With soft(z, λ) = sign(z)·max(|z| − λ, 0), each fit repeats

    a = unit(soft(Xᵀv, λ1));  u = Xa;  b = unit(soft(Yᵀu, λ2));  v = Yb

The dense products Xᵀv of all running fits are the rows of one GEMM. The products Xa are
sparse sums, fused with the threshold. A fit leaves the batch when it converges or empties.
"""

from typing import NamedTuple

import numpy as np

from sccanet.kernels import simd
from sccanet.kernels.blocks import GENE_STEP, SUM_STEP, Packed, aligned_zeros
from sccanet.kernels.gemm import multiply_rows
from sccanet.kernels.jit import inlined, kernel
from sccanet.kernels.simd import LANES

TOLERANCE = 1e-3  # on the Euclidean length of v's move
MAX_ITERATIONS = 100
CONVERGED, EMPTY, UNCONVERGED = 0, 1, 2


class _Fits(NamedTuple):
    """The state of a batch."""

    weights: np.ndarray  # side × fit × gene, before scaling to unit length
    scale: np.ndarray  # side × fit
    variates: np.ndarray  # each fit's v
    status: np.ndarray
    iterations: np.ndarray
    live: np.ndarray  # the fit in each row of the batch
    masks: np.ndarray  # one bit for each gene that survived the last threshold


@inlined
def _soft_threshold(
    scores: np.ndarray, penalty: float, factor: np.ndarray, weights: np.ndarray, masks: np.ndarray
) -> np.float32:
    """Fill the weights and their masks, and return their squared length."""
    zero = norm = simd.splat(0.0)
    for start in range(0, len(scores), GENE_STEP):
        mask = 0
        for j in range(start, min(start + GENE_STEP, len(scores)), LANES):
            score = simd.load(scores, j)
            excess = simd.multiply_add(
                simd.splat(-penalty), simd.load(factor, j), simd.absolute(score)
            )
            mask |= simd.exceeds(excess, zero) << (j - start)
            excess = simd.maximum(excess, zero)
            simd.store(weights, j, simd.with_sign(excess, score))
            norm = simd.multiply_add(excess, excess, norm)
        masks[start // GENE_STEP] = mask
    return simd.total(norm)


@inlined
def _masked_sum(
    rows: np.ndarray, weights: np.ndarray, masks: np.ndarray, scale: float, out: np.ndarray
) -> None:
    """out = scale · Σ weights[g] · rows[g] over the genes of the masks."""
    genes, width = rows.shape
    for start in range(0, width, SUM_STEP):
        low = high = simd.splat(0.0)
        for first in range(0, genes, GENE_STEP):
            mask = masks[first // GENE_STEP]
            while mask:
                gene = first + simd.lowest_bit(mask)
                mask &= mask - 1
                weight = simd.splat(weights[np.uint64(gene)])  # unsigned: no check for negatives
                low = simd.multiply_add(weight, simd.load(rows, gene * width + start), low)
                high = simd.multiply_add(
                    weight, simd.load(rows, gene * width + start + LANES), high
                )
        simd.store(out, start, simd.multiply(low, simd.splat(scale)))
        simd.store(out, start + LANES, simd.multiply(high, simd.splat(scale)))


@inlined
def _append_row(batch: np.ndarray, row: int, values: np.ndarray) -> None:
    """batch[row] = values. Spills into later rows: fill them in order, with LANES to spare."""
    n = batch.shape[1]
    for i in range(0, n, LANES):
        simd.store(batch, row * n + i, simd.load(values, i))


@inlined
def _replace(old: np.ndarray, new: np.ndarray) -> np.float32:
    """Overwrite a variate, and return its squared move."""
    moved = simd.splat(0.0)
    for i in range(0, len(old), LANES):
        step = simd.multiply_add(simd.load(old, i), simd.splat(-1.0), simd.load(new, i))
        moved = simd.multiply_add(step, step, moved)
        simd.store(old, i, simd.load(new, i))
    return simd.total(moved)


@inlined
def _half_step(
    fits: _Fits,
    side: int,
    scores: np.ndarray,
    penalties: np.ndarray,
    factor: np.ndarray,
    rows: np.ndarray,
    batch: np.ndarray,
    variate: np.ndarray,
) -> int:
    """Update one side's weights. Compact the fits that go on, fill the batch, and count them."""
    remaining = 0
    for row in range(len(scores)):
        fit = fits.live[row]
        fits.iterations[fit] += 1 - side
        weights = fits.weights[side, fit]
        norm = _soft_threshold(scores[row], penalties[fit, side], factor, weights, fits.masks)
        if norm == 0:
            fits.status[fit] = EMPTY
            continue
        fits.scale[side, fit] = scale = np.float32(1.0) / np.sqrt(norm)
        _masked_sum(rows, weights, fits.masks, scale, variate)
        if side and _replace(fits.variates[fit], variate) < TOLERANCE**2:
            fits.status[fit] = CONVERGED
            continue
        _append_row(batch, remaining, variate)
        fits.live[remaining] = fit
        remaining += 1
    return remaining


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
    size, n, padded = len(penalties), x[0].shape[0], x[1].shape[1]
    widest = max(x[0].shape[1], y[0].shape[1])
    fits = _Fits(
        aligned_zeros(2 * size, widest).reshape(2, size, widest),
        aligned_zeros(2, size),
        aligned_zeros(size, padded),
        np.full(size, UNCONVERGED),
        np.full(size, 0),
        np.arange(size),
        np.full(widest // GENE_STEP + 1, 0),
    )
    batch, variate = aligned_zeros(size + LANES, n), aligned_zeros(1, padded)[0]
    score_buffer = aligned_zeros(1, size * widest)[0]
    for fit in range(size):
        for i in range(n):
            fits.variates[fit, i] = batch[fit, i] = start[i]

    running = size
    for step in range(2 * MAX_ITERATIONS):
        side = step % 2
        columns, rows = y if side else x
        scores = score_buffer[: running * columns.shape[1]].reshape(running, columns.shape[1])
        multiply_rows(batch, columns, scores)
        running = _half_step(fits, side, scores, penalties, factors[side], rows, batch, variate)
        if running == 0:
            break

    for side in range(2):
        for fit in range(size):
            scale = np.float32(0.0) if fits.status[fit] == EMPTY else fits.scale[side, fit]
            for gene in range(widest):
                fits.weights[side, fit, gene] *= scale
    return fits.weights, fits.status, fits.iterations


@kernel
def padded_factor(factor: np.ndarray, genes: np.ndarray) -> np.ndarray:
    """Some genes' factors on the penalty, as wide as their packed columns."""
    padded = np.ones(-(-len(genes) // LANES) * LANES, np.float32)
    for j, gene in enumerate(genes):
        padded[j] = factor[gene]
    return padded
