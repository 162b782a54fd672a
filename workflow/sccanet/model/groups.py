"""Groups of genes."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

Grouping = Sequence[np.ndarray]  # disjoint arrays of gene numbers


def membership(groups: Grouping, genes: int) -> sparse.csr_array:
    """Groups × genes, with a one for each member."""
    bounds = np.cumsum([0, *map(len, groups)])
    members = np.concatenate([np.zeros(0, int), *groups])
    return sparse.csr_array((np.ones(len(members)), members, bounds), shape=(len(groups), genes))
