"""The data as every method sees it, once it has passed the input gate."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from sccanet.model.draws import Replicates


@dataclass(frozen=True)
class Dataset:
    """Genes and samples are sorted by name, so that the order in the files never matters."""

    genes: np.ndarray
    symbols: np.ndarray  # "" where there is none
    loci: np.ndarray  # the id that gene sets use: the row's own, unless the annotation maps it
    samples: np.ndarray
    conditions: np.ndarray
    condition_of: np.ndarray  # for each sample, a position in `conditions`
    values: np.ndarray  # genes × samples, on a log scale
    prior: np.ndarray  # whether each gene is a known pathway gene
    seeds: np.ndarray  # whether each gene is one of the user's seeds for expansion

    @cached_property
    def table(self) -> Replicates:
        return Replicates(self.values, self.condition_of)


@dataclass(frozen=True)
class GeneSets:
    terms: np.ndarray
    names: np.ndarray
    members: sparse.csr_array  # terms × analysed genes


@dataclass(frozen=True)
class SecondData:
    genes: np.ndarray  # the analysed genes that it has, in order
    means: np.ndarray  # those genes × its conditions


@dataclass(frozen=True)
class References:
    """What modules are compared with."""

    gene_sets: GeneSets | None = None
    second: SecondData | None = None
