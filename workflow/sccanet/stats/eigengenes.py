"""Each group's summary profile, and how closely its members follow it."""

import numpy as np

from sccanet.model.groups import Grouping, stacks
from sccanet.model.whitening import first_axis


def eigengenes(z: np.ndarray, groups: Grouping) -> tuple[np.ndarray, list[np.ndarray]]:
    """First principal components, groups × samples, and each member's correlation with its own.

    `z` are standardised genes × samples. A component has unit variance, and rises with most of
    its genes; on a tie, with the first.
    """
    profiles, memberships = np.zeros((len(groups), z.shape[1])), [np.zeros(0)] * len(groups)
    for positions, genes in stacks(groups):
        axes = first_axis(z[genes])
        r = (z[genes] @ axes[..., None])[..., 0]
        side = np.where(np.sign(r).sum(axis=1) + r[:, 0] / 2 < 0, -1, 1)[:, None]
        profiles[positions] = side * axes * np.sqrt(z.shape[1] - 1)
        for position, own in zip(positions, side * r, strict=True):
            memberships[position] = own
    return profiles, memberships
