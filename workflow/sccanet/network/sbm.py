"""The stochastic block model, fitted by pseudo-likelihood (Amini et al. 2013).

InputTables labels, each node's edge counts to the blocks are treated as an independent draw from a
mixture: of Poissons (unconditional), or of multinomials given its degree (conditional, which
allows unequal degrees in a block). EM fits the mixture, the labels are updated, and so on.
"""

import warnings

import numpy as np
from scipy import sparse
from scipy.cluster.vq import kmeans2
from scipy.sparse.linalg import LinearOperator, eigsh
from scipy.special import softmax

PERTURBATION = 0.25  # of the mean degree, spread over all pairs; it connects the graph
RELABELLINGS, EM_STEPS, KMEANS_STARTS = 20, 50, 5
TINY = 1e-10


def spectral_labels(graph: sparse.csr_array, blocks: int, rng: np.random.Generator) -> np.ndarray:
    """Spectral clustering with perturbation."""
    nodes = graph.shape[0]
    extra = PERTURBATION * graph.sum() / nodes**2
    scale = (graph.sum(axis=1) + extra * nodes) ** -0.5

    def laplacian(vector: np.ndarray) -> np.ndarray:
        scaled = scale * vector.ravel()
        return scale * (graph @ scaled + extra * scaled.sum())

    operator = LinearOperator(graph.shape, laplacian, dtype=float)
    _, vectors = eigsh(operator, blocks, which="LA", v0=rng.random(nodes), tol=1e-6)
    points = vectors[:, :-1]  # the leading vector holds only the degrees

    def spread(clustering: tuple[np.ndarray, np.ndarray]) -> float:
        centres, labels = clustering
        return float(((points - centres[labels]) ** 2).sum())

    with warnings.catch_warnings(action="ignore"):  # an empty cluster just loses the comparison
        tries = [kmeans2(points, blocks, minit="++", rng=rng) for _ in range(KMEANS_STARTS)]
    return min(tries, key=spread)[1]


def fit_blocks(
    graph: sparse.csr_array, blocks: int, conditional: bool, rng: np.random.Generator
) -> np.ndarray:
    """A block label for each node of a symmetric 0-1 matrix."""
    labels = spectral_labels(graph, blocks, rng)
    for _ in range(RELABELLINGS):
        posterior = np.eye(blocks)[labels]
        counts = graph @ posterior
        for _ in range(EM_STEPS):
            sizes = posterior.sum(axis=0) + TINY
            rates = posterior.T @ counts / sizes[:, None] + TINY
            if conditional:
                rates /= rates.sum(axis=1, keepdims=True)
            updated = softmax(np.log(sizes) + counts @ np.log(rates).T - rates.sum(axis=1), axis=1)
            settled, posterior = abs(updated - posterior).max() < 1e-4, updated
            if settled:
                break
        previous, labels = labels, posterior.argmax(axis=1)
        if (labels == previous).all():
            break
    return labels


def dense_blocks(
    graph: sparse.csr_array, blocks: int, conditional: bool, rng: np.random.Generator
) -> list[np.ndarray]:
    """The blocks by falling internal connectivity, without the loosest: the background."""
    if graph.nnz == 0 or graph.shape[0] <= blocks:
        return []
    labels = fit_blocks(graph, blocks, conditional, rng)
    groups = [np.flatnonzero(labels == label) for label in np.unique(labels)]
    groups.sort(key=lambda g: -graph[g][:, g].sum() / max(len(g) * (len(g) - 1), 1))
    return groups[:-1]
