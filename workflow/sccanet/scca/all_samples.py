"""Subsamples with all samples as observations, and the groups that recur among their fits.

The table is then the same in every subsample, so its neighbours are known, and a fit needs to
search only those of its hub. Each fit keeps its own row of weights, so groups do not mix.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from sccanet.kernels.blocks import MAX_KEPT
from sccanet.kernels.hub_fits import IN_X, IN_Y, OUT, fit_near_hubs
from sccanet.kernels.nipals import EMPTY, UNCONVERGED
from sccanet.model.draws import unit_rows
from sccanet.model.whitened_tables import WhitenedTables
from sccanet.network.average_linkage import clusters_above

SEARCHED = 32  # genes around a hub, the hub included
CANDIDATES = 256  # the strongest hubs of the table, among which each partition finds its own
COPY_SHARE = 0.05  # of the strength that a near copy would give its hub
SUPPORT = 0.24  # over scca.hubs: the share of the fits in which a gene must have weight
TOGETHER = 0.3  # the mean cosine of the weights at which genes form a group
HANGER_ON = 0.1  # of the weight of a group's heaviest gene, below which a member is left out


@dataclass(frozen=True)
class AllSamples:
    """What the subsamples of one table share."""

    tables: WhitenedTables
    table: int
    remaining: np.ndarray  # whether each gene is still in the search
    scale: float  # the score of a perfect correlation
    penalty_factor: np.ndarray
    fraction: float
    partitions: int
    hubs: int

    @cached_property
    def _candidates(self) -> tuple[np.ndarray, np.ndarray]:
        """The strongest hubs with their neighbours, and those neighbours' r⁸."""
        near, size = self.tables.neighbours[self.table], abs(self.tables.similarity[self.table])
        size[:, 0] = 2  # the hub stays first
        order = np.argsort(-size, axis=1, kind="stable")[:, :SEARCHED]
        near, size = (np.take_along_axis(a, order, axis=1) for a in (near, size))
        originals = self.tables.originals(self.table)
        counts = self.remaining[near] * np.where(
            originals[near] == originals[:, None], COPY_SHARE, 1
        )
        counts[:, 0] = 0
        strength = (
            (size / self.penalty_factor[:, None] / self.penalty_factor[near]) ** 8
            * counts
            * self.remaining[:, None]
        )
        best = np.argsort(-strength[:, : 1 + MAX_KEPT].sum(axis=1), kind="stable")[:CANDIDATES]
        return near[best], strength[best].astype(np.float32)

    @cached_property
    def _profiles(self) -> np.ndarray:
        return self.tables.profiles[self.table] * np.float32(self.scale**0.5)

    def fit(
        self, penalties: np.ndarray, generators: Sequence[np.random.Generator]
    ) -> tuple[sparse.csr_array, np.ndarray]:
        """|Weights| in a row for each partition and penalty, and which fits failed."""
        genes, left = len(self.remaining), np.flatnonzero(self.remaining)
        sides, ranks = np.full((len(generators), self.partitions, genes), OUT, np.int8), []
        halves = np.resize(np.array([IN_Y, IN_X], np.int8), (1, round(self.fraction * len(left))))
        for own, rng in zip(sides, generators, strict=True):
            drawn = rng.choice(left, halves.size, replace=False, shuffle=False)
            own[:, drawn] = rng.permuted(halves.repeat(self.partitions, axis=0), axis=1)
            ranks.append(rng.integers(self.hubs, size=self.partitions))
        places, weights, status = fit_near_hubs(
            self._profiles,
            self.penalty_factor.astype(np.float32),
            *self._candidates,
            sides.reshape(-1, genes),
            np.concatenate(ranks),
            np.ascontiguousarray(penalties, np.float32),
        )
        fit, point, place = np.nonzero(weights)
        entries = (weights[fit, point, place], (fit * len(penalties) + point, places[fit, place]))
        rows = sparse.csr_array(entries, shape=(status.size, genes))
        return rows, np.stack([status == EMPTY, status == UNCONVERGED], axis=-1).astype(float)


def recurring_groups(
    weights: sparse.csr_array, hubs: int, most: int, size_below: int
) -> list[np.ndarray]:
    """The groups that the fits return to most, each cut to its most frequent genes."""
    visits = np.bincount(weights.indices, minlength=weights.shape[1])
    genes = np.flatnonzero(visits >= max(SUPPORT / hubs * weights.shape[0], 2))
    columns = unit_rows(weights[:, genes].toarray().T)
    cosines = columns @ columns.T
    np.fill_diagonal(cosines, 0)
    groups = [genes[own] for own in clusters_above(sparse.csr_array(cosines), TOGETHER)]
    total = weights.sum(axis=0)
    groups = [g[total[g] >= HANGER_ON * total[g].max()] for g in groups]
    groups = sorted((g for g in groups if len(g) > 2), key=lambda g: -visits[g].sum())[:most]
    return [np.sort(g[np.argsort(-visits[g], kind="stable")[: size_below - 1]]) for g in groups]
