"""The data as every method sees it, once it has passed the input gate."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from sccanet.model.design import Design
from sccanet.model.draws import Replicates

SURVEY = "multistart"  # the one method that takes all genes by default
NOT_VARIABLE = "not among the most variable"


@dataclass(frozen=True)
class Dataset:
    """Genes and samples are sorted by name, so that the order in the files never matters."""

    genes: np.ndarray
    symbols: np.ndarray  # "" where there is none
    samples: np.ndarray
    conditions: np.ndarray
    design: Design
    values: np.ndarray  # genes × samples, on a log scale
    prior: np.ndarray  # whether each gene is a known pathway gene
    shortlisted: np.ndarray  # whether scca and the comparison methods take the gene too

    @cached_property
    def table(self) -> Replicates:
        return Replicates(self.values, self.design.condition_of)

    def taken_by(self, method: str) -> np.ndarray:
        return self.shortlisted | (method == SURVEY)

    def for_method(self, method: str) -> Self:
        if (taken := self.taken_by(method)).all():
            return self
        names = ("genes", "symbols", "values", "prior", "shortlisted")
        return replace(self, **{name: getattr(self, name)[taken] for name in names})


@dataclass(frozen=True)
class Rows:
    """Every row of the user's table, sorted by id. Those without a reason are the Dataset's."""

    genes: np.ndarray
    symbols: np.ndarray
    loci: np.ndarray  # the id that gene sets use: the row's own, unless something maps it
    reasons: np.ndarray
    measured: np.ndarray  # whether the row was normalised, even if a filter then dropped it
    means: np.ndarray  # the measured rows × conditions

    def reasons_for(self, shortlisted: np.ndarray) -> np.ndarray:
        """The reasons, if only the `shortlisted` ones of the Dataset's genes are analysed."""
        reasons = self.reasons.astype(object)
        reasons[np.flatnonzero(self.reasons == "")[~shortlisted]] = NOT_VARIABLE
        return reasons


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
class Seeds:
    """The user's genes to grow."""

    genes: np.ndarray = field(default_factory=lambda: np.zeros(0, str))
    means: np.ndarray = field(default_factory=lambda: np.zeros((0, 0)))  # genes × conditions


@dataclass(frozen=True)
class References:
    """What modules are compared with."""

    gene_sets: GeneSets | None = None
    second: SecondData | None = None
    seeds: Seeds = field(default_factory=Seeds)

    def among(self, taken: np.ndarray) -> Self:
        """For a method that takes only some genes, which are then its background."""
        sets, second = self.gene_sets, self.second
        if sets is not None:
            sets = replace(sets, members=sets.members[:, np.flatnonzero(taken)])
        if second is not None:
            own = taken[second.genes]
            second = SecondData((np.cumsum(taken) - 1)[second.genes[own]], second.means[own])
        return replace(self, gene_sets=sets, second=second)
