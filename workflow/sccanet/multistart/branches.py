"""Branches of the free fits' tree that stay whole, whatever their size and signs."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import betainc

from sccanet.model.draws import unit_rows
from sccanet.model.groups import groups_of, labels_of
from sccanet.model.whitened_tables import WhitenedTables
from sccanet.model.whitening import first_axis
from sccanet.network.average_linkage import average_linkage
from sccanet.stats.evidence import best_evidence

FLOOR = 0.003  # no branch is joined below this similarity
WEAKEST_EDGE = 0.001
# Tight fits would shatter a large module, and miss its repressed genes. A branch stays whole if:
MIN_INSIDE = 0.6  # this share of its edge weight stays inside, or half of that above the cut;
MIN_LOADING = 0.5  # its median gene correlates this well with its factor, unless above the cut;
NEAR, MOST_NEAR = 0.7, 1 / 3  # few outside genes, for each member, reach that share of it;
LEFTOVER = 1.5  # and without the factor, its genes correlate at most this many times chance.
LARGEST_RELATION, LARGEST = 4, 1000  # genes; a relation among so few is more than one factor
GAP = 0.95  # of the weakest member's correlation
STRAY_CHANCE = 0.5  # the strays that chance may add to a module


@dataclass(slots=True)
class _Branch:
    genes: list[int]
    degree: float
    inside: float = 0
    evidence: float = 0  # of its modules
    modules: tuple[list[int], ...] = ()


def cosine_network(co_selection: sparse.csr_array) -> sparse.csr_array:
    """Normalise the upper triangle of Σ c cᵀ to a symmetric matrix of cosines."""
    length = np.sqrt(co_selection.diagonal(), dtype=np.float32)
    upper = co_selection.astype(np.float32)
    rows = np.repeat(np.arange(len(length), dtype=np.int32), np.diff(upper.indptr))
    upper.data /= length[rows] * length[upper.indices]
    upper.data[(upper.data < WEAKEST_EDGE) | (rows == upper.indices)] = 0
    upper.eliminate_zeros()
    network = upper + upper.T
    network.sort_indices()
    return network


def _has_parts(rows: np.ndarray, axis: np.ndarray, dimensions: float) -> bool:
    """Whether the genes still correlate once their shared factor is taken out."""
    k, rest = len(rows), unit_rows(rows - np.outer(rows @ axis, axis))
    scatter = rest @ rest.T if k < rest.shape[1] else rest.T @ rest
    mean_square = (np.square(scatter).sum() - k) / (k * (k - 1))
    return mean_square > LEFTOVER * (1 / dimensions + 1 / (k - 1) ** 2)


def _stands_apart(branch: _Branch, tables: WhitenedTables, table: int, tied: bool) -> bool:
    """`tied` branches are above the cut. The others must show that they are one factor."""
    profiles = tables.profiles[table]
    rows = profiles[branch.genes]
    axis = first_axis(rows)
    loadings = np.sort(abs(rows @ axis))
    typical = (loadings[len(rows) // 2] + loadings[(len(rows) - 1) // 2]) / 2
    if typical < MIN_LOADING and not tied:
        return False
    r = abs(profiles @ axis)
    r[branch.genes] = 0
    near, most = np.count_nonzero(r > NEAR * typical), MOST_NEAR * len(rows)
    if near > most:  # in few dimensions chance brings genes near, but it leaves a gap
        left = 1 - (NEAR * typical) ** 2
        by_chance = len(r) * betainc(max(tables.dimensions - 1, 1) / 2, 0.5, left)
        gap = np.count_nonzero(r > GAP * loadings[0]) <= most / 2
        if tied or not gap or near > most + 2 * by_chance:
            return False
    if len(rows) > LARGEST_RELATION and _has_parts(rows, axis, tables.dimensions):
        return False
    evidence = float(best_evidence(rows, len(profiles), tables.dimensions))
    if evidence <= (0 if tied else branch.evidence):
        return False
    branch.evidence = evidence
    return True


def _completed(modules: list[list[int]], tables: WhitenedTables, table: int) -> list[np.ndarray]:
    """Add the stray genes that follow a module beyond chance, and nearly as its members do."""
    profiles = tables.profiles[table]
    by_chance = 1 - (STRAY_CHANCE / len(profiles)) ** (2 / max(tables.dimensions - 1, 1))
    labels = labels_of([np.array(genes) for genes in modules], len(profiles))
    for label, genes in enumerate(modules):
        share = np.square(profiles @ first_axis(profiles[genes]))
        labels[(labels < 0) & (share > max(by_chance, NEAR**2 * np.median(share[genes])))] = label
    return groups_of(labels, len(modules))


def whole_branches(
    network: sparse.csr_array, among: np.ndarray, tables: WhitenedTables, table: int, cut: float
) -> list[np.ndarray]:
    """The largest branches that stand apart, in the average-linkage tree `among` some genes."""
    degrees = network.sum(axis=1)[among].tolist()
    branches = [
        _Branch([gene], degree) for gene, degree in zip(among.tolist(), degrees, strict=True)
    ]
    for kept, absorbed, similarity in average_linkage(network[among][:, among], min(FLOOR, cut)):
        branch, other = branches[kept], branches[absorbed]
        branch.inside += other.inside + 2 * similarity * len(branch.genes) * len(other.genes)
        branch.degree += other.degree
        branch.evidence += other.evidence
        branch.genes = branch.genes + other.genes
        branch.modules, other.modules = branch.modules + other.modules, ()
        tied = similarity >= cut
        closed = branch.inside >= MIN_INSIDE / (1 + tied) * branch.degree
        if (
            closed
            and 2 < len(branch.genes) <= LARGEST
            and _stands_apart(branch, tables, table, tied)
        ):
            branch.modules = (branch.genes,)
    return _completed([module for branch in branches for module in branch.modules], tables, table)
