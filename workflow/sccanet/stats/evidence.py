"""How strongly a group of genes depends on each other, allowing for the search that found it.

Profiles are rows of unit length, worth `dimensions` independent observations. Each score is a
log-likelihood ratio against independence, less log C(p, k) for the choice of k genes among p.
Scores only rank modules; null tables turn them into q-values. Groups of one size are scored
together, as a stack of groups × genes × axes.
"""

from math import lgamma, log

import numpy as np

MIN_VARIANCE = 1e-6  # an exact relation would otherwise score infinitely
OBSERVATIONS_PER_GENE = 3  # needed to estimate a group's whole correlation matrix


def log_choices(total: int, chosen: int) -> float:
    return lgamma(total + 1) - lgamma(chosen + 1) - lgamma(total - chosen + 1)


def _spectra(rows: np.ndarray) -> np.ndarray:
    rows = rows.astype(np.float64)
    return np.linalg.eigvalsh(
        rows @ rows.mT if rows.shape[-2] <= rows.shape[-1] else rows.mT @ rows
    )


def factor_evidence(rows: np.ndarray, genes: int, dimensions: float) -> np.ndarray:
    """For one shared factor plus noise of equal variance."""
    k, shared = rows.shape[-2], np.maximum(_spectra(rows)[..., -1], 1)
    noise = np.maximum((k - shared) / max(k - 1, 1), MIN_VARIANCE)
    return -dimensions / 2 * (np.log(shared) + (k - 1) * np.log(noise)) - log_choices(genes, k)


def relation_evidence(rows: np.ndarray, genes: int, dimensions: float) -> np.ndarray:
    """For any linear relations: Bartlett's statistic, less BIC's price of the extra parameters."""
    k = rows.shape[-2]
    if not 2 < k < dimensions / OBSERVATIONS_PER_GENE:
        return np.full(rows.shape[:-2], -np.inf)
    volume = np.log(np.maximum(_spectra(rows), MIN_VARIANCE)).sum(axis=-1)
    price = k * (k - 3) / 4 * log(dimensions) + log_choices(genes, k)
    return -(dimensions - (2 * k + 5) / 6) / 2 * volume - price


def best_evidence(rows: np.ndarray, genes: int, dimensions: float) -> np.ndarray:
    scores = (score(rows, genes, dimensions) for score in (factor_evidence, relation_evidence))
    return np.maximum(*scores)


def spread_evidence(rows: np.ndarray) -> np.ndarray:
    """For sparse counts: the genes' summed products over their standard error among the cells.

    Unlike a likelihood, it stays small if only a few cells make the correlation.
    """
    weights = np.linalg.eigh(rows @ rows.mT)[1][..., None, :, -1]
    products = (np.square(weights @ rows) - np.square(weights) @ np.square(rows))[..., 0, :]
    return products.sum(axis=-1) / np.linalg.norm(products, axis=-1).clip(1e-30)
