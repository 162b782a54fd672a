"""How strongly a group of genes depends on each other, allowing for the search that found it.

Profiles are rows of unit length, worth `dimensions` independent observations. Each score is a
log-likelihood ratio against independence, less log C(p, k) for the choice of k genes among p.
Scores only rank modules; null tables turn them into q-values.
"""

from collections.abc import Sequence
from math import lgamma, log

import numpy as np

Genes = Sequence[int] | np.ndarray
MIN_VARIANCE = 1e-6  # an exact relation would otherwise score infinitely
COMPLETIONS = 2
COMPLETION_COST = 3.0
GROUPS_AT_ONCE = 64
OBSERVATIONS_PER_GENE = 3  # needed to estimate a group's whole correlation matrix


def log_choices(total: int, chosen: int) -> float:
    return lgamma(total + 1) - lgamma(chosen + 1) - lgamma(total - chosen + 1)


def first_axis(rows: np.ndarray) -> np.ndarray:
    """The unit vector that the rows share most. Its sign is arbitrary."""
    if len(rows) > rows.shape[1]:
        return np.linalg.eigh(rows.T @ rows)[1][:, -1]
    axis = np.linalg.eigh(rows @ rows.T)[1][:, -1] @ rows
    return axis / (np.linalg.norm(axis) or 1)


def factor_evidence(profiles: np.ndarray, genes: Genes, dimensions: float) -> float:
    """For one shared factor plus noise of equal variance."""
    k, rows = len(genes), profiles[genes].astype(np.float64)
    shared = max(float(np.square(rows @ first_axis(rows)).sum()), 1.0)
    noise = max((k - shared) / max(k - 1, 1), MIN_VARIANCE)
    return -dimensions / 2 * (log(shared) + (k - 1) * log(noise)) - log_choices(len(profiles), k)


def _relation_evidence(profiles: np.ndarray, genes: list[int], dimensions: float) -> float:
    """For any linear relations: Bartlett's statistic, less BIC's price of the extra parameters."""
    k, rows = len(genes), profiles[genes].astype(np.float64)
    volume = np.log(np.maximum(np.linalg.eigvalsh(rows @ rows.T), MIN_VARIANCE)).sum()
    price = k * (k - 3) / 4 * log(dimensions) + log_choices(len(profiles), k)
    return float(-(dimensions - (2 * k + 5) / 6) / 2 * volume - price)


def _complete(profiles: np.ndarray, groups: list[list[int]]) -> None:
    """Append to each group the outside gene that it predicts best."""
    for first in range(0, len(groups), GROUPS_AT_ONCE):
        batch = groups[first : first + GROUPS_AT_ONCE]
        bases = np.vstack([np.linalg.qr(profiles[group].T)[0].T for group in batch])
        shares = np.split(np.square(bases @ profiles.T), np.cumsum([*map(len, batch)])[:-1])
        for group, share in zip(batch, shares, strict=True):
            explained = share.sum(axis=0)
            explained[group] = -1
            group.append(int(explained.argmax()))


def _without_copies(
    profiles: np.ndarray, modules: Sequence[np.ndarray]
) -> tuple[np.ndarray, list[np.ndarray]]:
    """Equal rows, as of one probe that serves two genes, are one measurement and no evidence."""
    first: dict[bytes, int] = {}
    row_of = np.array(
        [first.setdefault(row.tobytes(), len(first)) for row in profiles.round(4) + 0]
    )
    distinct = profiles[np.unique(row_of, return_index=True)[1]]
    return distinct, [np.unique(row_of[genes]) for genes in modules]


def module_evidence(
    profiles: np.ndarray, modules: Sequence[np.ndarray], dimensions: float
) -> np.ndarray:
    """For each module, the better of one factor and, if it is small, any linear relations.

    A relation such as z = x + y shows only with all of its genes, so a module is also scored
    with the one or two outside genes that it predicts best, at a price.
    """
    profiles, modules = _without_copies(profiles, modules)
    best = np.array([factor_evidence(profiles, genes, dimensions) for genes in modules])
    too_large = min(dimensions / OBSERVATIONS_PER_GENE, len(profiles))
    groups = {i: genes.tolist() for i, genes in enumerate(modules) if len(genes) > 1}
    for added in range(COMPLETIONS + 1):
        groups = {i: group for i, group in groups.items() if len(modules[i]) + added < too_large}
        if added:
            _complete(profiles, list(groups.values()))
        for i, group in groups.items():
            score = _relation_evidence(profiles, group, dimensions) - COMPLETION_COST * added
            best[i] = max(best[i], score)
    return best
