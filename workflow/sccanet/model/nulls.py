"""Null tables: genes independent of each other, samples as dependent as in the data."""

import numpy as np

from sccanet.model.draws import Replicates, stream
from sccanet.model.whitening import standardised
from sccanet.settings import null_table_count

FEW_TO_PERMUTE = 8  # fewer conditions with one count of replicates get random signs as well


def _shuffle_genes(data: Replicates, values: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """For each gene on its own, permute whole conditions, and permute their replicates."""
    shuffled = np.empty_like(values)
    for count in np.unique(data.counts):
        alike = np.flatnonzero(data.counts == count)
        columns = np.array([np.flatnonzero(data.condition == c) for c in alike])
        shape = (len(values), len(alike), 1)
        blocks = np.take_along_axis(values[:, columns], rng.random(shape).argsort(axis=1), axis=1)
        signs = rng.choice([-1.0, 1.0], shape) if len(alike) < FEW_TO_PERMUTE else 1
        shuffled[:, columns] = rng.permuted(blocks, axis=2) * signs
    return shuffled


def _sample_covariance(z: np.ndarray) -> np.ndarray:
    """Shrunk toward independence (Ledoit and Wolf 2004). Mixing samples by noise blunts spikes."""
    genes, samples = z.shape
    covariance = z.T @ z / genes
    independent = (np.eye(samples) - 1 / samples) * covariance.trace() / (samples - 1)
    noise = (covariance.trace() - np.square(covariance).sum()) / genes  # as the rows have length 1
    shrinkage = min(noise / max(np.square(covariance - independent).sum(), 1e-300), 1)
    return covariance + shrinkage * (independent - covariance)


def with_null_tables(data: Replicates, setting: int | str, seed: int) -> list[Replicates]:
    """The data, then its null tables.

    Samples are decorrelated, shuffled gene by gene, and given their covariance back. Unlike
    Gaussian noise, this keeps a gene's spikes, which make chance correlations more likely.
    """
    z = standardised(data.values)
    variance, axes = np.linalg.eigh(_sample_covariance(z))
    spread = np.sqrt(np.maximum(variance, 1e-6 * variance.mean()))
    white, colour = z @ ((axes / spread) @ axes.T), (axes * spread) @ axes.T
    return [data] + [
        Replicates(_shuffle_genes(data, white, stream(seed, "null", i)) @ colour, data.condition)
        for i in range(null_table_count(len(z), data.conditions, setting))
    ]
