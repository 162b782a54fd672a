"""Average linkage on a sparse similarity matrix, in memory that grows with its edges."""

import numpy as np
from scipy import sparse

from sccanet.kernels.jit import kernel


@kernel
def _merges(bounds: np.ndarray, partner: np.ndarray, value: np.ndarray, floor: float) -> np.ndarray:
    genes = len(bounds) - 1
    label, size = np.arange(genes), np.ones(genes, np.int64)
    following, last = np.full(genes, -1), np.arange(genes)  # each cluster is a linked list
    sums, touched = np.zeros(genes), np.zeros(genes, np.int64)
    chain, in_chain = np.zeros(genes, np.int64), np.zeros(genes, np.bool_)
    merges, count = np.zeros((genes, 3)), 0
    for seed in range(genes):
        length = 0
        while length or label[seed] == seed:
            if length == 0:
                chain[0], in_chain[seed], length = seed, True, 1
            a = chain[length - 1]
            found, gene = 0, a
            while gene >= 0:
                for edge in range(bounds[gene], bounds[gene + 1]):
                    other = label[partner[edge]]
                    if other != a:
                        if sums[other] == 0:
                            touched[found] = other
                            found += 1
                        sums[other] += value[edge]
                gene = following[gene]
            b, best = -1, floor
            for other in touched[:found]:
                mean, sums[other] = sums[other] / (size[a] * size[other]), 0
                if mean > best:
                    b, best = other, mean
            if b < 0:  # nothing is close enough, and averages only fall
                in_chain[a], length = False, length - 1
                if length == 0:
                    break
            elif not in_chain[b]:
                chain[length], in_chain[b] = b, True
                length += 1
            else:
                b = chain[length - 2]  # an earlier link can be nearer only by a tie
                in_chain[a] = in_chain[b] = False
                length -= 2
                a, b = min(a, b), max(a, b)
                gene = b
                while gene >= 0:
                    label[gene], gene = a, following[gene]
                following[last[a]] = b
                last[a], size[a] = last[b], size[a] + size[b]
                merges[count, 0], merges[count, 1], merges[count, 2] = a, b, best
                count += 1
    return merges[:count]


def average_linkage(similarity: sparse.csr_array, floor: float) -> list[tuple[int, int, float]]:
    """Merges (kept, absorbed, mean similarity) above `floor`, each after those of its parts.

    The matrix is symmetric and its stored entries are positive. A cluster is named by its
    first gene.
    """
    bounds, partner = similarity.indptr.astype(np.int64), similarity.indices.astype(np.int32)
    merges = _merges(bounds, partner, similarity.data.astype(np.float64), floor)
    return [(int(kept), int(absorbed), height) for kept, absorbed, height in merges.tolist()]


def clusters_above(similarity: sparse.csr_array, cut: float) -> list[np.ndarray]:
    """The clusters of two genes or more that average linkage forms above the cut."""
    members = [[gene] for gene in range(similarity.shape[0])]
    for kept, absorbed, _ in average_linkage(similarity, cut):
        members[kept] += members[absorbed]
        members[absorbed] = []
    return [np.array(sorted(genes)) for genes in members if len(genes) > 1]
