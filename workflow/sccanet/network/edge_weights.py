"""Ā = CᵀC / B, for the B × p matrix C of subsample weights, without ever holding all of it."""

import numpy as np
from scipy import sparse

BLOCK = 256
SPARSE_ROW = 32  # below this many weights in a row, a sparse product is the quicker
CLUSTERED_GENES = 2000  # the lighter ones count as weightless, so Ā is never held whole
MOST_EMPTY = 0.5
EDGES_PER_GENE = 25


def edge_matrix(weights: sparse.csr_array, genes: np.ndarray, kind: type = float) -> np.ndarray:
    """Ā among some genes, with a zero diagonal and its maximum scaled to 1."""
    columns = weights[:, genes].toarray().astype(kind)
    matrix = columns.T @ columns
    np.fill_diagonal(matrix, 0)
    matrix /= matrix.max(initial=0) or 1
    return matrix


def heaviest_genes(weights: sparse.csr_array) -> np.ndarray:
    """In order, the genes that have weight; the CLUSTERED_GENES heaviest if there are more."""
    load = np.bincount(weights.indices, weights.data.astype(np.float64) ** 2, weights.shape[1])
    return np.sort(np.argsort(-load, kind="stable")[: min(CLUSTERED_GENES, np.count_nonzero(load))])


def without_light_genes(weights: sparse.csr_array) -> sparse.csr_array:
    """C with only the genes that will be clustered. At a low λ, nearly all have some weight."""
    heavy = weights.copy()
    heavy.data *= np.isin(weights.indices, heaviest_genes(weights))
    heavy.eliminate_zeros()
    return heavy


def entropy(weights: sparse.csr_array) -> float:
    """Equation 3.1: −Σ (Āij / S) log(Āij / S) over i < j, or NaN if Ā has no edge."""
    if weights.nnz < SPARSE_ROW * weights.shape[0]:
        edges = sparse.triu(weights.T @ weights, 1).data.astype(np.float64)
        return (
            float(np.log(edges.sum()) - edges @ np.log(edges) / edges.sum())
            if len(edges)
            else np.nan
        )
    rows = np.ascontiguousarray(
        weights[:, np.flatnonzero(np.bincount(weights.indices))].toarray().T
    )
    total = weighted_logs = 0.0
    for first in range(0, len(rows), BLOCK):
        block = rows[first : first + BLOCK] @ rows[first:].T
        block[:, :BLOCK] = np.triu(block[:, :BLOCK], 1)
        logs = np.log(np.maximum(block, np.float32(1e-30)))
        total += block.sum(axis=1).sum(dtype=np.float64)
        weighted_logs += np.einsum("ij,ij->i", block, logs).sum(dtype=np.float64)
    return float(np.log(total) - weighted_logs / total) if total else np.nan


def lowest_entropies(entropies: np.ndarray, empty: np.ndarray, count: int) -> np.ndarray:
    """The grid points to select. Entropy keeps falling as fits empty, so those points are out."""
    eligible = np.flatnonzero((empty < MOST_EMPTY) & np.isfinite(entropies))
    return eligible[np.argsort(entropies[eligible], kind="stable")[:count]]


def embedded(matrix: np.ndarray, genes: np.ndarray, total: int) -> sparse.csr_array:
    """A dense matrix among some genes, as a sparse one among all."""
    rows, columns = np.nonzero(matrix)
    values = matrix[rows, columns].astype(np.float64)
    return sparse.csr_array((values, (genes[rows], genes[columns])), shape=(total, total))


def strongest_edges(matrix: np.ndarray) -> np.ndarray:
    """A mask of the edges that are among the strongest of either of their genes."""
    rank = min(EDGES_PER_GENE, len(matrix))
    if rank == 0:
        return matrix > 0
    kept = matrix >= np.partition(matrix, -rank, axis=1)[:, [-rank]]
    return kept | kept.T
