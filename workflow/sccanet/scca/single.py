"""One SCCA fit on the caller's own matrices."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sccanet.errors import SccanetError
from sccanet.kernels.blocks import pack
from sccanet.kernels.nipals import EMPTY, MAX_ITERATIONS, UNCONVERGED, fit_batch
from sccanet.kernels.starts import TILE, start_at

HUB_STARTS = 10


@dataclass(frozen=True)
class SccaFit:
    """Weights of unit length, or all zero if the penalty removed every gene."""

    x_weights: np.ndarray
    y_weights: np.ndarray
    objective: float  # |uᵀv| − λ1‖a‖₁ − λ2‖b‖₁
    converged: bool
    iterations: int
    empty: bool


def _matrix(values: ArrayLike, name: str) -> np.ndarray:
    matrix = np.asarray(values, np.float64)
    if matrix.ndim != 2 or 0 in matrix.shape:
        raise SccanetError(f"{name} must be a samples × genes matrix, not of shape {matrix.shape}.")
    if not np.isfinite(matrix).all():
        raise SccanetError(f"{name} has missing or infinite values. Impute or drop them.")
    return matrix


def _strongest_hubs(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    strength = [((x.T @ y[:, j : j + TILE]) ** 8).sum(axis=0) for j in range(0, y.shape[1], TILE)]
    return np.argsort(-np.concatenate(strength), kind="stable")[:HUB_STARTS]


def fit_scca(x: ArrayLike, y: ArrayLike, lambda1: float, lambda2: float) -> SccaFit:
    """Sparse CCA of two samples × genes matrices, as given: nothing is centred or scaled.

    Maximises |aᵀXᵀYb| − λ1‖a‖₁ − λ2‖b‖₁ over unit vectors a and b by NIPALS (Lee et al. 2011).
    The problem has local optima, so this returns the best fit from ten hubs of Y.
    """
    x, y = _matrix(x, "x"), _matrix(y, "y")
    if len(x) != len(y):
        raise SccanetError(f"x has {len(x)} rows and y has {len(y)}. Rows are the same samples.")
    if not (lambda1 >= 0 and lambda2 >= 0):
        raise SccanetError(f"Penalties must be 0 or more, not {lambda1} and {lambda2}.")
    # Work on columns of about unit variance, where float32 and the tolerance are at home.
    x_scale, y_scale = (float(np.sqrt((m**2).mean())) or 1.0 for m in (x, y))
    x_unit, y_unit = x / x_scale, y / y_scale
    penalties = (np.array([[lambda1, lambda2]]) / (x_scale * y_scale)).astype(np.float32)
    x_packed, y_packed = (
        pack(np.ascontiguousarray(m.T, np.float32), np.arange(m.shape[1])) for m in (x_unit, y_unit)
    )
    factors = (np.ones(x_packed[0].shape[1], np.float32), np.ones(y_packed[0].shape[1], np.float32))

    fits = []
    for hub in _strongest_hubs(x_unit, y_unit):
        start = start_at(x_packed, y_packed, hub)
        weights, status, iterations = fit_batch(x_packed, y_packed, factors, start, penalties)
        a, b = weights[0, 0, : x.shape[1]].astype(float), weights[1, 0, : y.shape[1]].astype(float)
        objective = abs((x @ a) @ (y @ b)) - lambda1 * abs(a).sum() - lambda2 * abs(b).sum()
        converged, empty = bool(status[0] != UNCONVERGED), bool(status[0] == EMPTY)
        fits.append(SccaFit(a, b, float(objective), converged, int(iterations[0]), empty))
    best = max(fits, key=lambda fit: (not fit.empty, fit.objective))
    if not best.converged:
        message = f"SCCA did not converge in {MAX_ITERATIONS} iterations."
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return best
