"""What the distances between samples say about replicates and copies."""

import numpy as np

from sccanet.model.design import indicators

VARIABLE_GENES = 2000
CLEAR_GAP = 2.0  # between the squared distances within groups and those between them
COPY = 1e-6  # of the typical squared distance


def sample_distances(values: np.ndarray) -> np.ndarray:
    """Squared distances on the most variable genes, with a mean of 1. Gaps count as typical."""
    spread = np.concatenate([np.nanvar(part, axis=1) for part in np.array_split(values, 20)])
    some = values[np.argsort(-spread, kind="stable")[:VARIABLE_GENES]]
    some = np.nan_to_num(some - np.nanmean(some, axis=1, keepdims=True))
    products = some.T @ some
    distance = np.maximum(np.add.outer(products.diagonal(), products.diagonal()) - 2 * products, 0)
    return distance / (distance.sum() / max(len(distance) * (len(distance) - 1), 1) or 1)


def spread_within(distance: np.ndarray, labels: np.ndarray) -> float:
    """The variance within groups, as a share of all variance. Any labels give about 1 by chance."""
    members = indicators(labels)
    sums = ((distance @ members) * members).sum(axis=0) / members.sum(axis=0)
    freedom = len(labels) - members.shape[1]
    return float(sums.sum() / freedom) if freedom else np.inf


def linked(close: np.ndarray) -> np.ndarray:
    """Labels for the connected groups of a symmetric matrix of booleans with a true diagonal."""
    labels = np.arange(len(close))
    while ((lowest := np.where(close, labels, len(close)).min(axis=1)) != labels).any():
        labels = lowest[lowest]
    return np.unique(labels, return_inverse=True)[1]


def tight_groups(distance: np.ndarray, fewest: int) -> np.ndarray:
    """Groups of samples that a clear gap in the distances sets apart; else each sample's own."""
    pairs = np.sort(distance[np.triu_indices(len(distance), 1)]).clip(COPY)
    pairs = pairs[: len(pairs) // fewest + 1]
    for gap in np.flatnonzero(pairs[1:] > CLEAR_GAP * pairs[:-1])[::-1]:
        labels = linked(distance <= pairs[gap])
        whole = (distance[labels[:, None] == labels] <= pairs[gap]).all()
        most = (np.bincount(labels)[labels] > 1).mean() > 0.5
        if whole and most and labels.max() + 1 >= fewest:
            return labels
    return np.arange(len(distance))
