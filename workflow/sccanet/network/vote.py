"""Agreement between several groupings of the same genes."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components

from sccanet.model.groups import Grouping, labels_of, membership


def majority_vote(groupings: Sequence[Grouping], genes: int, min_size: int) -> list[np.ndarray]:
    """Link genes that share a group in more than half of the groupings; take the components."""
    groups = membership([group for grouping in groupings for group in grouping], genes)
    _, labels = connected_components(groups.T @ groups > len(groupings) / 2, directed=False)
    large = np.flatnonzero(np.bincount(labels) >= min_size)
    return [np.flatnonzero(labels == label) for label in large]


def stability(modules: Grouping, groupings: Sequence[Grouping], genes: int) -> list[np.ndarray]:
    """For each member, the mean share of its fellow members that a grouping puts with it."""
    own = labels_of(modules, genes)
    members = np.flatnonzero(own >= 0)
    together = np.zeros(genes)
    for grouping in groupings:
        labels = labels_of(grouping, genes)
        both = members[labels[members] >= 0]
        _, which, counts = np.unique(
            own[both] * genes + labels[both], return_inverse=True, return_counts=True
        )
        together[both] += counts[which] - 1
    return [together[module] / (len(module) - 1) / len(groupings) for module in modules]
