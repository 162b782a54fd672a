"""Steps (i) to (iii) of the paper: one subsample's mean weights c̄_b, at many penalties."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from sccanet.kernels.partitions import fit_partitions
from sccanet.model.draws import Replicates, unit_rows


@dataclass(frozen=True)
class Sampling:
    """What the subsamples of one table share."""

    table: Replicates
    genes: np.ndarray  # the rows that are still in the search
    whitening: np.ndarray
    penalty_factor: np.ndarray  # for every row of the table; below 1 for known pathway genes
    fraction: float
    partitions: int
    hubs: int  # each fit starts at one of this many strongest hubs

    @property
    def scale(self) -> float:
        """The score of a perfect correlation."""
        return self.table.conditions - 1

    def fit(
        self, penalties: np.ndarray, generators: Sequence[np.random.Generator]
    ) -> tuple[sparse.csr_array, np.ndarray]:
        """c̄_b in a row for each subsample and penalty, and the shares of failed fits."""
        weights, failures = zip(
            *(fit_subsample(self, penalties, g) for g in generators), strict=True
        )
        return sparse.csr_array(np.vstack(weights)), np.array(failures)


def fit_subsample(
    sampling: Sampling, penalties: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """c̄_b for each (λ1, λ2), and the shares of its fits that were empty and unconverged.

    Genes are scaled to a squared norm of n − 1, the scale of the paper's λ.
    """
    table, partitions = sampling.table, sampling.partitions
    weights = np.zeros((len(penalties), len(table.values)), np.float32)
    size = round(sampling.fraction * len(sampling.genes))
    if size < 2:
        return weights, np.tile([1.0, 0.0], (len(penalties), 1))
    genes = np.sort(rng.choice(sampling.genes, size, replace=False))
    whitened = table.values[np.ix_(genes, table.pick(rng))] @ sampling.whitening
    profiles = unit_rows(whitened) * np.sqrt(table.conditions - 1)
    total, failures = fit_partitions(
        profiles.astype(np.float32),
        sampling.penalty_factor[genes].astype(np.float32),
        np.array([rng.permutation(size) for _ in range(partitions)]),
        rng.integers(min(sampling.hubs, size // 2), size=partitions),
        np.ascontiguousarray(penalties, np.float32),
    )
    weights[:, genes] = total / partitions
    return weights, failures / partitions
