"""How closely each group's members follow it, and its summary profile."""

import numpy as np
from scipy import sparse

from sccanet.model.groups import Grouping, membership, stacks
from sccanet.model.whitening import first_axis


def memberships(z: np.ndarray, groups: Grouping) -> list[np.ndarray]:
    """Each member's correlation with its group's first principal component.

    `z` are standardised genes × observations. A component rises with most of its genes; on a
    tie, with the first.
    """
    found = [np.zeros(0)] * len(groups)
    for positions, genes in stacks(groups):
        rows = z[genes]
        r = (rows @ first_axis(rows)[..., None])[..., 0]
        side = np.where(np.sign(r).sum(axis=1) + r[:, 0] / 2 < 0, -1, 1)[:, None]
        for position, own in zip(positions, side * r, strict=True):
            found[position] = own
    return found


def eigengene_weights(groups: Grouping, members: list[np.ndarray], genes: int) -> sparse.csr_array:
    """Groups × genes. Times the genes' z-scores, it gives those components with unit variance."""
    weights = membership(groups, genes)
    weights.data = np.concatenate([[], *(r / max(r @ r, 1e-12) for r in members)])
    return weights
