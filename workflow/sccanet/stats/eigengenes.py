"""A module's summary profile, and how closely each member follows it."""

import numpy as np

from sccanet.model.whitening import standardised
from sccanet.stats.evidence import first_axis


def eigengene(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first principal component of genes × samples, and each gene's correlation with it.

    It has unit variance, and rises with most of the genes; on a tie, with the first.
    """
    z = standardised(values)
    axis = first_axis(z)
    membership = z @ axis
    side = np.sign(np.sign(membership).sum() or membership[0]) or 1
    return side * axis * np.sqrt(len(axis) - 1), side * membership
