"""What the fits hand to the clustering."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import Self

import numpy as np
from scipy import sparse

FOLDS = 4

Layer = tuple[sparse.csr_array, sparse.csr_array]  # the sums of the free and of the tight fits


@dataclass(frozen=True)
class CoSelection:
    """Sums of c cᵀ over multi-start fits. Round r adds to fold r mod FOLDS."""

    subsamples: np.ndarray
    sums: sparse.csr_array  # free fits' upper triangles: the data's folds, then each null table
    tight_sums: sparse.csr_array

    def layer(self, positions: Iterable[int]) -> Layer:
        """The total of some of the stacked triangles."""
        genes = self.sums.shape[1]
        parts = [slice(position * genes, (position + 1) * genes) for position in positions]
        free, tight = (
            reduce(add, (own[rows] for rows in parts)) for own in (self.sums, self.tight_sums)
        )
        return free, tight

    @classmethod
    def joined(cls, parts: Iterable[Self]) -> Self:
        def both(a: Self, b: Self) -> Self:
            rounds = np.concatenate([a.subsamples, b.subsamples])
            return cls(rounds, a.sums + b.sums, a.tight_sums + b.tight_sums)

        return reduce(both, parts)
