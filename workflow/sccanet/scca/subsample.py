"""Steps (i) to (iii) of the paper: one subsample's mean weights c̄_b, at many penalties."""

from dataclasses import dataclass

import numpy as np

from sccanet.kernels.blocks import pack
from sccanet.kernels.jit import kernel
from sccanet.kernels.nipals import EMPTY, UNCONVERGED, fit_batch
from sccanet.kernels.starts import hub_strength, nearest_neighbours, start_at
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


@kernel
def _padded_factor(factor: np.ndarray, genes: np.ndarray, width: int) -> np.ndarray:
    padded = np.ones(width, np.float32)
    for j, gene in enumerate(genes):
        padded[j] = factor[gene]
    return padded


@kernel
def _fit_partitions(
    profiles: np.ndarray,
    factor: np.ndarray,
    orders: np.ndarray,
    hub_ranks: np.ndarray,
    penalties: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Sum |weights| over the partitions; the first half of each order is X, the rest is Y."""
    neighbours, strength = nearest_neighbours(profiles)
    total = np.zeros((len(penalties), len(profiles)), np.float32)
    failures = np.zeros((len(penalties), 2), np.int64)
    half = len(profiles) // 2
    for t in range(len(orders)):
        x_genes, y_genes = orders[t, :half], orders[t, half:]
        x, y = pack(profiles, x_genes), pack(profiles, y_genes)
        factors = (
            _padded_factor(factor, x_genes, x[0].shape[1]),
            _padded_factor(factor, y_genes, y[0].shape[1]),
        )
        hubs = hub_strength(neighbours, strength, x_genes, y_genes, factor)
        for _ in range(hub_ranks[t]):
            hubs[hubs.argmax()] = -1
        start = start_at(x, y, int(hubs.argmax()))
        weights, status, _ = fit_batch(x, y, factors, start, penalties)
        for fit in range(len(penalties)):
            failures[fit, 0] += status[fit] == EMPTY
            failures[fit, 1] += status[fit] == UNCONVERGED
            for side, genes in enumerate((x_genes, y_genes)):
                for j, gene in enumerate(genes):
                    total[fit, gene] += abs(weights[side, fit, j])
    return total, failures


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
    total, failures = _fit_partitions(
        profiles.astype(np.float32),
        sampling.penalty_factor[genes].astype(np.float32),
        np.array([rng.permutation(size) for _ in range(partitions)]),
        rng.integers(min(sampling.hubs, size // 2), size=partitions),
        np.ascontiguousarray(penalties, np.float32),
    )
    weights[:, genes] = total / partitions
    return weights, failures / partitions
