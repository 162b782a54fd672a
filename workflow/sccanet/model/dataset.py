"""The data as every method sees it, once it has passed the input gate."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import sparse

from sccanet.model.cells import Cells
from sccanet.model.design import Design
from sccanet.model.draws import Replicates
from sccanet.model.whitening import standardised_within

SURVEY = "multistart"  # the one method that takes all genes by default
LONGEST_TEXT, PAIRS_AT_ONCE = 90, 10_000
NOT_VARIABLE = "not among the most variable"


def _no_texts() -> np.ndarray:
    return np.zeros(0, str)


def clipped_texts(texts: Iterable[str]) -> np.ndarray:
    """An array of strings is as wide as its longest."""
    return np.array(
        [t if len(t) <= LONGEST_TEXT else t[: LONGEST_TEXT - 1] + "…" for t in texts], str
    )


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
    groups: np.ndarray = field(default_factory=_no_texts)  # the names of those that are compared
    cells: Cells | None = None  # with them, a sample is the mean of one sample's cells of one type

    @cached_property
    def table(self) -> Replicates:
        return Replicates(self.values, self.design.condition_of)

    def observations(self) -> Any:
        """Genes × observations, whose dot products are the correlations that modules rest on."""
        if self.cells is not None:
            return self.cells.profiles
        return standardised_within(self.values, self.design.stratum_of, self.design.weight_of)

    def centre_and_spread(self) -> tuple[np.ndarray, np.ndarray]:
        """Each gene's mean, and its standard deviation within the strata."""
        if (cells := self.cells) is not None:
            return cells.logs.mean(axis=1), cells.profiles.length / (len(cells.searched) - 1) ** 0.5
        strata = self.design.stratum_of
        parts = (self.values[:, strata == own] for own in range(strata.max() + 1))
        squares = sum(part.var(axis=1) * part.shape[1] for part in parts)
        return self.values.mean(axis=1), np.sqrt(squares / (len(strata) - strata.max() - 1)).clip(
            1e-12
        )

    def z_scores(self) -> np.ndarray:
        """Genes × samples. Differences in level between the groups stay."""
        centre, spread = self.centre_and_spread()
        return (self.values - centre[:, None]) / spread[:, None]

    def taken_by(self, method: str) -> np.ndarray:
        return self.shortlisted | (method == SURVEY)

    def for_method(self, method: str) -> Self:
        if (taken := self.taken_by(method)).all():
            return self
        names = ("genes", "symbols", "values", "prior", "shortlisted")
        own = {name: getattr(self, name)[taken] for name in names}
        return replace(self, **own, cells=self.cells and self.cells.among(taken))


@dataclass(frozen=True)
class Rows:
    """Every row of the user's table, sorted by id. Those without a reason are the Dataset's."""

    genes: np.ndarray
    symbols: np.ndarray
    loci: np.ndarray  # the id that gene sets use: the row's own, unless something maps it
    reasons: np.ndarray
    measured: np.ndarray  # whether the row was normalised, even if a filter then dropped it
    means: np.ndarray  # the measured rows × conditions
    descriptions: np.ndarray = field(default_factory=_no_texts)  # or none at all

    def filled_in(self, symbols: np.ndarray, descriptions: np.ndarray | None = None) -> Self:
        """With these for the rows that have none of their own."""
        texts = self.descriptions
        if descriptions is not None:
            texts = clipped_texts(
                np.where(texts != "", texts, descriptions) if len(texts) else descriptions
            )
        symbols = np.where(self.symbols != "", self.symbols, symbols).astype(str)
        return replace(self, symbols=symbols, descriptions=texts)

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
    sources: np.ndarray = field(default_factory=_no_texts)  # the files that each came from

    def among(self, taken: np.ndarray) -> Self:
        """Without the sets that then have no gene."""
        members = self.members[:, np.flatnonzero(taken)].astype(float)
        own = np.flatnonzero(np.diff(members.indptr))
        sources = self.sources[own] if len(self.sources) else self.sources
        return type(self)(self.terms[own], self.names[own], members[own], sources)


@dataclass(frozen=True)
class GeneNames:
    """Of every row of the user's table, or of some. No fit depends on them."""

    symbols: np.ndarray
    descriptions: np.ndarray
    gene_of: np.ndarray  # isoforms and probes of one gene share a number
    is_factor: np.ndarray  # a transcription factor

    @classmethod
    def plain(cls, symbols: np.ndarray) -> Self:
        count = len(symbols)
        return cls(symbols, np.full(count, ""), np.arange(count), np.zeros(count, bool))

    def among(self, taken: np.ndarray) -> Self:
        return type(self)(*(column[taken] for column in vars(self).values()))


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
    names: GeneNames | None = None

    def renamed(self, data: Dataset, rows: Rows) -> tuple[Dataset, Rows]:
        """With the symbols and descriptions that the organism and the gene sets gave."""
        if self.names is None:
            return data, rows
        rows = replace(rows, symbols=self.names.symbols, descriptions=self.names.descriptions)
        return replace(data, symbols=rows.symbols[rows.reasons == ""]), rows

    def among(self, taken: np.ndarray) -> Self:
        """For a method that takes only some genes, which are then its background."""
        sets, second = self.gene_sets, self.second
        if sets is not None:
            sets = sets.among(taken)
        if second is not None:
            own = taken[second.genes]
            second = SecondData((np.cumsum(taken) - 1)[second.genes[own]], second.means[own])
        return replace(self, gene_sets=sets, second=second)


def pair_correlations(z: Any, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """`z` is what Dataset.observations gives."""
    if not isinstance(z, np.ndarray):
        return z.correlations(first, second)
    blocks = np.array_split(np.arange(len(first)), len(first) // PAIRS_AT_ONCE + 1)
    return np.concatenate([np.einsum("ij,ij->i", z[first[b]], z[second[b]]) for b in blocks])
