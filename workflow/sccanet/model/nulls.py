"""Null tables: genes independent of each other, samples exactly as dependent as in the data."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from sccanet.model.draws import unit_rows

FEW_TO_PERMUTE = 8  # fewer units of one size get random signs as well
MATCHING_STEPS = 4
FLOOR = 1e-6  # of the mean eigenvalue


def _kinds(unit_of: np.ndarray, stratum_of: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """Units that may change places: those of one size, and of one stratum or of several."""
    counts, kinds = np.bincount(unit_of), defaultdict(list)
    for unit in np.flatnonzero(counts):
        kinds[counts[unit], *np.unique(stratum_of[unit_of == unit])].append(unit)
    return ((kind[0], np.array(kinds[kind])) for kind in sorted(kinds))


def _shuffle_genes(
    values: np.ndarray, unit_of: np.ndarray, stratum_of: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """For each gene on its own, permute whole units, and permute the samples within them."""
    shuffled = np.empty_like(values)
    for count, alike in _kinds(unit_of, stratum_of):
        columns = np.array([np.flatnonzero(unit_of == unit) for unit in alike])
        shape = (len(values), len(alike), 1)
        blocks = np.take_along_axis(values[:, columns], rng.random(shape).argsort(axis=1), axis=1)
        if len(alike) < FEW_TO_PERMUTE:
            blocks *= rng.choice([-1, 1], shape)
        shuffled[:, columns] = rng.permuted(blocks, axis=2) if count > 1 else blocks
    return shuffled


def _sample_covariance(z: np.ndarray) -> np.ndarray:
    """Shrunk toward independence (Ledoit and Wolf 2004). Mixing samples by noise blunts spikes."""
    genes, samples = z.shape
    covariance = z.T @ z / genes
    independent = (np.eye(samples) - 1 / samples) * covariance.trace() / (samples - 1)
    noise = (covariance.trace() - np.square(covariance).sum()) / genes  # as the rows have length 1
    shrinkage = min(noise / max(np.square(covariance - independent).sum(), 1e-300), 1)
    return covariance + shrinkage * (independent - covariance)


def _roots(scatter: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The symmetric square root of a matrix, and its inverse."""
    variance, axes = np.linalg.eigh(scatter.astype(np.float64))
    spread = np.sqrt(np.maximum(variance, FLOOR * variance.mean()))
    root, inverse = (axes * spread) @ axes.T, (axes / spread) @ axes.T
    return root.astype(np.float32), inverse.astype(np.float32)


def null_profiles(
    z: np.ndarray,
    whitening: np.ndarray,
    unit_of: np.ndarray,
    generators: Iterable[np.random.Generator],
    stratum_of: np.ndarray | None = None,
) -> Iterator[np.ndarray]:
    """For each generator, a null table of the standardised values `z`, partly whitened.

    Samples are decorrelated and shuffled gene by gene, which keeps a gene's spikes and the
    agreement of its replicates. The result is then bent until its scatter matrix is the data's.
    Whatever ties samples together or takes a dimension from them, be it copies, time or a
    regressed-out batch, is in that matrix, and so in the null.
    """
    profiles = unit_rows(z @ whitening)
    wanted, _ = _roots(profiles.T @ profiles)
    colour, decolour = _roots(_sample_covariance(z))
    white, colour = z.astype(np.float32) @ decolour, colour @ whitening.astype(np.float32)
    strata = np.zeros_like(unit_of) if stratum_of is None else stratum_of
    for rng in generators:
        null = unit_rows(_shuffle_genes(white, unit_of, strata, rng) @ colour)
        for _ in range(MATCHING_STEPS):
            null = unit_rows(null @ (_roots(null.T @ null)[1] @ wanted))
        yield null
