"""The product of a few rows with a packed matrix.

Most fits converge early, so a batch soon has only a few rows. BLAS would repack the matrix in
every call, which costs more than the product. Here, too, a row's result is the same in any batch.
"""

import numpy as np

from sccanet.kernels import simd
from sccanet.kernels.jit import inlined
from sccanet.kernels.simd import LANES


@inlined
def _four_rows(rows: np.ndarray, first: int, columns: np.ndarray, out: np.ndarray) -> None:
    """A larger tile would overflow the registers of AVX2, and gains little with AVX-512."""
    n, width = columns.shape
    stride = rows.shape[1]
    for j in range(0, width, LANES):
        a = b = c = d = simd.splat(0.0)
        for i in range(n):
            column, at = simd.load(columns, i * width + j), first * stride + i
            a = simd.multiply_add(simd.spread(rows, at), column, a)
            b = simd.multiply_add(simd.spread(rows, at + stride), column, b)
            c = simd.multiply_add(simd.spread(rows, at + 2 * stride), column, c)
            d = simd.multiply_add(simd.spread(rows, at + 3 * stride), column, d)
        simd.store(out, first * width + j, a)
        simd.store(out, (first + 1) * width + j, b)
        simd.store(out, (first + 2) * width + j, c)
        simd.store(out, (first + 3) * width + j, d)


@inlined
def _one_row(rows: np.ndarray, row: int, columns: np.ndarray, out: np.ndarray) -> None:
    n, width = columns.shape
    for j in range(0, width, LANES):
        total = simd.splat(0.0)
        for i in range(n):
            factor = simd.spread(rows, row * rows.shape[1] + i)
            total = simd.multiply_add(factor, simd.load(columns, i * width + j), total)
        simd.store(out, row * width + j, total)


@inlined
def multiply_rows(rows: np.ndarray, columns: np.ndarray, out: np.ndarray) -> None:
    """out = rows @ columns, for as many rows as `out` has."""
    whole = len(out) // 4 * 4
    for first in range(0, whole, 4):
        _four_rows(rows, first, columns, out)
    for row in range(whole, len(out)):
        _one_row(rows, row, columns, out)
