"""Cut the multi-start network into modules whose size follows the data."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from sccanet.network.average_linkage import average_linkage
from sccanet.stats.evidence import factor_evidence, first_axis

TRIPLE_SIMILARITY = 0.6  # three genes meet by chance far more often than four
FLOOR = 0.003  # no branch is joined below this similarity
WEAKEST_EDGE = 0.001
# A fit holds eight genes, so the pairs of a large module meet rarely and the cut would shatter
# it. Below the cut, a branch stays whole if it is one factor that stands apart from the rest:
MIN_INSIDE = 0.6  # share of its edge weight that stays inside
MIN_LOADING = 0.5  # its median gene's correlation with the factor
NEAR = 0.7  # an outside gene is near at this share of that correlation ...
MOST_NEAR = 1 / 3  # ... and few may be, for each member


@dataclass
class _Branch:
    genes: list[int]
    degree: float
    inside: float
    modules: list[list[int]]


def cosine_network(co_selection: sparse.csr_array) -> sparse.csr_array:
    """Normalise the upper triangle of Σ c cᵀ to a symmetric matrix of cosines."""
    length = np.sqrt(co_selection.diagonal())
    pairs = sparse.triu(co_selection, 1, format="coo")
    cosine = pairs.data / (length[pairs.row] * length[pairs.col])
    kept = cosine >= WEAKEST_EDGE
    upper = sparse.csr_array((cosine[kept], (pairs.row[kept], pairs.col[kept])), shape=pairs.shape)
    network = upper + upper.T
    network.sort_indices()
    return network


def _stands_apart(branch: _Branch, profiles: np.ndarray, dimensions: float) -> bool:
    if branch.inside < MIN_INSIDE * branch.degree:
        return False
    rows = profiles[branch.genes]
    axis = first_axis(rows)
    typical = np.median(abs(rows @ axis))
    if typical < MIN_LOADING:
        return False
    parts = sum(max(factor_evidence(profiles, part, dimensions), 0) for part in branch.modules)
    if factor_evidence(profiles, branch.genes, dimensions) <= parts:
        return False
    near = abs(profiles @ axis) > NEAR * typical
    return near.sum() - near[branch.genes].sum() <= MOST_NEAR * len(branch.genes)


def cut_branches(
    network: sparse.csr_array, profiles: np.ndarray, dimensions: float, cut: float
) -> list[np.ndarray]:
    """The largest branches of the average-linkage tree that count as modules."""
    branches = [_Branch([gene], degree, 0, []) for gene, degree in enumerate(network.sum(axis=1))]
    for kept, absorbed, similarity in average_linkage(network, min(FLOOR, cut)):
        branch, other = branches[kept], branches[absorbed]
        branch.inside += other.inside + 2 * similarity * len(branch.genes) * len(other.genes)
        branch.degree += other.degree
        branch.genes = branch.genes + other.genes
        branch.modules, other.modules = branch.modules + other.modules, []
        if len(branch.genes) > 3:
            whole = similarity >= cut or _stands_apart(branch, profiles, dimensions)
        else:
            whole = len(branch.genes) == 3 and similarity >= max(cut, TRIPLE_SIMILARITY)
        if whole:
            branch.modules = [branch.genes]
    return [np.sort(module) for branch in branches for module in branch.modules]
