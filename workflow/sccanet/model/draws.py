"""The random draws of the method: seeded streams, and one replicate of each condition."""

import zlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

CONSTANT = 1e-9  # a centred profile shorter than this does not vary


def stream(seed: int, purpose: str, *position: int) -> np.random.Generator:
    """A generator that depends on what is drawn, never on which job or thread draws it."""
    return np.random.default_rng([seed, zlib.crc32(purpose.encode()), *position])


def unit_rows(profiles: np.ndarray) -> np.ndarray:
    """Scale rows to unit length. A constant gene becomes zeros, and so never gets weight."""
    length = np.sqrt(np.einsum("...i,...i->...", profiles, profiles))[..., None]
    return profiles * np.where(length > CONSTANT, 1 / np.maximum(length, CONSTANT), 0)


@dataclass(frozen=True)
class Replicates:
    """A genes × samples matrix, and each sample's condition as a number from 0."""

    values: np.ndarray
    condition: np.ndarray

    @cached_property
    def counts(self) -> np.ndarray:
        return np.bincount(self.condition)

    @property
    def conditions(self) -> int:
        return len(self.counts)

    def pick(self, rng: np.random.Generator) -> np.ndarray:
        """The column of one random replicate of each condition."""
        first = np.cumsum(self.counts) - self.counts
        return np.argsort(self.condition, kind="stable")[first + rng.integers(self.counts)]

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        return self.values[:, self.pick(rng)]

    @cached_property
    def means(self) -> np.ndarray:
        """Genes × conditions."""
        return self.values @ (np.eye(self.conditions)[self.condition] / self.counts)
