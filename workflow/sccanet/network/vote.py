"""Agreement between several groupings of the same genes."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components

from sccanet.model.groups import Grouping, membership


def majority_vote(groupings: Sequence[Grouping], genes: int, min_size: int) -> list[np.ndarray]:
    """Link genes that share a group in more than half of the groupings; take the components."""
    groups = membership([group for grouping in groupings for group in grouping], genes)
    _, labels = connected_components(groups.T @ groups > len(groupings) / 2, directed=False)
    large = np.flatnonzero(np.bincount(labels) >= min_size)
    return [np.flatnonzero(labels == label) for label in large]


def stability(modules: Grouping, groupings: Sequence[Grouping], genes: int) -> list[np.ndarray]:
    """For each member, the mean share of its fellow members that a grouping puts with it."""
    together = [np.zeros(len(module)) for module in modules]
    for grouping in groupings:
        labels = -1 - np.arange(genes)
        for label, group in enumerate(grouping):
            labels[group] = label
        for module, tally in zip(modules, together, strict=True):
            _, which, counts = np.unique(labels[module], return_inverse=True, return_counts=True)
            tally += (counts[which] - 1) / (len(module) - 1)
    return [tally / len(groupings) for tally in together]
