"""Partial whitening: damp the broad programmes that most genes share.

With genes scaled to unit length, an eigenvalue of the samples' scatter counts the genes' worth
of variance along its axis. Axes that carry far more than RIDGE_GENES are flattened, as Knorm
would. Smaller ones keep their proportions, because they are single modules or noise.
"""

import numpy as np

from sccanet.model.draws import unit_rows

RIDGE_GENES = 20
RIDGE_SHARE = 0.02  # of the genes, in a table too small for RIDGE_GENES
NEGLIGIBLE = 1e-4  # the share of whitened variance in the weakest axes, which are dropped


def standardised(values: np.ndarray) -> np.ndarray:
    """Centred rows of unit length, whose dot products are correlations."""
    return unit_rows(values - values.mean(axis=-1, keepdims=True))


def standardised_within(
    values: np.ndarray, stratum_of: np.ndarray, weight_of: np.ndarray
) -> np.ndarray:
    """Rows of unit length, on which a shift or stretch of one stratum's genes leaves no trace."""
    if not stratum_of.any():
        return standardised(values)
    z = np.empty_like(values)
    for own in stratum_of == np.unique(stratum_of)[:, None]:
        z[:, own] = standardised(values[:, own]) * weight_of[own].sum() ** 0.5
    return unit_rows(z)


def partial_whitening(z: np.ndarray) -> np.ndarray:
    """The map, samples × principal axes, for standardised rows."""
    variance, axes = np.linalg.eigh(z.T @ z)
    variance = np.maximum(variance, 0)
    damped = variance + min(RIDGE_GENES, RIDGE_SHARE * len(z))
    left = np.cumsum(variance / damped)
    return (axes / np.sqrt(damped))[:, left > NEGLIGIBLE * left[-1]]


def partly_whitened(values: np.ndarray) -> np.ndarray:
    """Genes × principal axes, with rows of unit length."""
    z = standardised(values)
    return unit_rows(z @ partial_whitening(z))


def first_axis(rows: np.ndarray) -> np.ndarray:
    """The unit vector that the rows share most, also for a stack. Its sign is arbitrary."""
    if rows.shape[-2] > rows.shape[-1]:
        return np.linalg.eigh(rows.mT @ rows)[1][..., -1]
    return unit_rows((np.linalg.eigh(rows @ rows.mT)[1][..., -1:] * rows).sum(axis=-2))


def effective_dimensions(profiles: np.ndarray) -> float:
    """1 / the mean squared correlation: how many independent observations the rows are worth."""
    scatter = profiles.T @ profiles
    return float(scatter.trace() ** 2 / (scatter**2).sum())
