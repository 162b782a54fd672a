"""What the steps of a method hand to each other. Table 0 is the data; null tables follow."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse


@dataclass(frozen=True)
class Plan:
    stage: np.ndarray  # one number, from 0
    remaining: np.ndarray  # tables × genes: still in the search
    penalties: np.ndarray  # tables × grid points × (λ1, λ2)


@dataclass(frozen=True)
class Weights:
    """Partial matrices Ā_b = c̄_b c̄_bᵀ, stored as the vectors c̄_b.

    With all samples as observations, each partition of a subsample counts as one of its own.
    """

    subsamples: np.ndarray
    points: np.ndarray
    rows: sparse.csr_array  # one for each subsample, table and point, in that order
    failures: np.ndarray  # subsamples × tables × points × (share empty, share unconverged)

    def matrix(self, table: int, position: int) -> sparse.csr_array:
        """C, subsamples × genes, for one table at one of these points."""
        _, tables, points, _ = self.failures.shape
        return self.rows[table * points + position :: tables * points]

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(
            np.concatenate([part.subsamples for part in parts]),
            parts[0].points,
            sparse.vstack([part.rows for part in parts], format="csr"),
            np.concatenate([part.failures for part in parts]),
        )


@dataclass(frozen=True)
class Selection(Plan):
    entropy: np.ndarray  # tables × grid points
    failures: np.ndarray  # tables × grid points × (share empty, share unconverged)
    selected: np.ndarray  # rows of (table, grid point)
    weights: sparse.csr_array  # the matrices C of `selected`, stacked, less their light genes
    following: Plan | None = None  # the next stage

    def matrices(self, table: int) -> Iterator[sparse.csr_array]:
        height = self.weights.shape[0] // max(len(self.selected), 1)
        for i in np.flatnonzero(self.selected[:, 0] == table):
            yield self.weights[i * height : (i + 1) * height]
