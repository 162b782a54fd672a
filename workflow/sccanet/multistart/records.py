"""What the fits hand to the clustering."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from typing import Self

import numpy as np
from scipy import sparse

FOLDS = 4


@dataclass(frozen=True)
class CoSelection:
    """Sums of c cᵀ over multi-start fits. Round r adds to fold r mod FOLDS."""

    subsamples: np.ndarray
    sums: sparse.csr_array  # upper triangles, stacked: the data's folds, then each null table

    def layers(self) -> list[sparse.csr_array]:
        rows, genes = self.sums.shape
        return [self.sums[first : first + genes] for first in range(0, rows, genes)]

    @classmethod
    def joined(cls, parts: Iterable[Self]) -> Self:
        def add(total: Self, part: Self) -> Self:
            return cls(np.concatenate([total.subsamples, part.subsamples]), total.sums + part.sums)

        return reduce(add, parts)
