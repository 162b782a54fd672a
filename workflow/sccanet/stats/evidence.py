"""How strongly a group of genes depends on each other, allowing for the search that found it.

Profiles are rows of unit length, worth `dimensions` independent observations. Each score is a
log-likelihood ratio against independence, less log C(p, k) for the choice of k genes among p.
Scores only rank modules; null tables turn them into q-values.
"""

from collections.abc import Sequence
from math import lgamma, log

import numpy as np

Genes = Sequence[int] | np.ndarray
MIN_VARIANCE = 1e-6  # copies of one gene would otherwise score infinitely
COMPLETIONS = 2
COMPLETION_COST = 3.0
OBSERVATIONS_PER_GENE = 3  # needed to estimate a group's whole correlation matrix


def log_choices(total: int, chosen: int) -> float:
    return lgamma(total + 1) - lgamma(chosen + 1) - lgamma(total - chosen + 1)


def first_axis(rows: np.ndarray) -> np.ndarray:
    """The unit vector that the rows share most. Its sign is arbitrary."""
    return np.linalg.svd(rows, full_matrices=False)[2][0]


def factor_evidence(profiles: np.ndarray, genes: Genes, dimensions: float) -> float:
    """For one shared factor plus noise of equal variance."""
    k = len(genes)
    shared = max(float(np.linalg.norm(profiles[genes], 2)) ** 2, 1.0)
    noise = max((k - shared) / (k - 1), MIN_VARIANCE)
    return -dimensions / 2 * (log(shared) + (k - 1) * log(noise)) - log_choices(len(profiles), k)


def _relation_evidence(profiles: np.ndarray, genes: list[int], dimensions: float) -> float:
    """For any linear relations: Bartlett's statistic, less BIC's price of the extra parameters."""
    k, rows = len(genes), profiles[genes].astype(np.float64)
    volume = np.log(np.maximum(np.linalg.eigvalsh(rows @ rows.T), MIN_VARIANCE)).sum()
    price = k * (k - 3) / 4 * log(dimensions) + log_choices(len(profiles), k)
    return float(-(dimensions - (2 * k + 5) / 6) / 2 * volume - price)


def module_evidence(profiles: np.ndarray, genes: Genes, dimensions: float) -> float:
    """The better of one factor and, for a small group, any linear relations.

    A relation such as z = x + y shows only with all of its genes, so the group is also scored
    with the one or two outside genes that it predicts best, at a price.
    """
    best, group = factor_evidence(profiles, genes, dimensions), [int(gene) for gene in genes]
    for added in range(COMPLETIONS + 1):
        if len(group) + bool(added) >= min(dimensions / OBSERVATIONS_PER_GENE, len(profiles)):
            break
        if added:
            explained = np.square(np.linalg.qr(profiles[group].T)[0].T @ profiles.T).sum(axis=0)
            explained[group] = -1
            group.append(int(explained.argmax()))
        best = max(best, _relation_evidence(profiles, group, dimensions) - COMPLETION_COST * added)
    return best
