"""Groups of genes."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse

Grouping = Sequence[np.ndarray]  # disjoint arrays of gene numbers
STACKED_GENES = 500


def membership(groups: Grouping, genes: int) -> sparse.csr_array:
    """Groups × genes, with a one for each member."""
    bounds = np.cumsum([0, *map(len, groups)])
    members = np.concatenate([np.zeros(0, int), *groups])
    return sparse.csr_array((np.ones(len(members)), members, bounds), shape=(len(groups), genes))


def labels_of(groups: Grouping, genes: int) -> np.ndarray:
    """For each gene, its group's position, or −1."""
    labels, members = np.full(genes, -1), np.concatenate([np.zeros(0, int), *groups])
    labels[members] = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    return labels


def groups_of(labels: np.ndarray, count: int) -> list[np.ndarray]:
    """The genes of each label from 0 to count − 1."""
    order = np.argsort(labels, kind="stable")
    bounds = np.searchsorted(labels[order], np.arange(count + 1))
    return [order[bounds[i] : bounds[i + 1]] for i in range(count)]


def stacks(groups: Grouping) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Groups of equal size, a batch at a time: their positions, and groups × genes."""
    sizes = np.array([len(group) for group in groups], int)
    for size in np.unique(sizes):
        alike = np.flatnonzero(sizes == size)
        for positions in np.array_split(
            alike, min(len(alike) * size // STACKED_GENES + 1, len(alike))
        ):
            yield positions, np.array([groups[i] for i in positions])
