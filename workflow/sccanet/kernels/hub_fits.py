"""The paper's fit at many penalties, among the genes near the hub that it starts from."""

import numpy as np

from sccanet.kernels.blocks import MAX_KEPT, pack
from sccanet.kernels.jit import kernel
from sccanet.kernels.nipals import fit_batch, padded_factor
from sccanet.kernels.starts import start_at

OUT, IN_X, IN_Y = 0, 1, 2


@kernel
def fit_near_hubs(
    profiles: np.ndarray,
    factor: np.ndarray,
    near: np.ndarray,
    strength: np.ndarray,
    sides: np.ndarray,
    hub_ranks: np.ndarray,
    penalties: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """One fit for each row of `sides`, from the hub of Y with that fit's rank in Σ r⁸ over X.

    A row of `near` is a candidate hub and then its neighbours, padded with −1; `strength` has
    their r⁸. Returns each fit's genes, its |weights| at each penalty, and its status there.
    """
    shape = (len(sides), len(penalties))
    genes = np.zeros((len(sides), near.shape[1]), np.int32)
    weights, status = np.zeros((*shape, near.shape[1]), np.float32), np.ones(shape, np.int64)
    hubs, members = np.zeros(len(near), np.float32), np.zeros((3, near.shape[1]), np.int64)
    for fit, side in enumerate(sides):
        for row in range(len(near)):
            hubs[row] = 0
            if side[near[row, 0]] == IN_Y:
                for k in range(1, 1 + MAX_KEPT):
                    hubs[row] += strength[row, k] * (side[near[row, k]] == IN_X)
        best = hubs.argmax()
        for _ in range(hub_ranks[fit]):
            hubs[best] = 0
            best = hubs.argmax() if hubs.max() > 0 else best
        counts = np.zeros(3, np.int64)
        for gene in near[best]:
            own = side[gene] if gene >= 0 else OUT
            members[own, counts[own]] = gene
            counts[own] += 1
        if side[near[best, 0]] != IN_Y or counts[IN_X] == 0:
            continue
        x_genes, y_genes = members[IN_X, : counts[IN_X]], members[IN_Y, : counts[IN_Y]]
        x, y = pack(profiles, x_genes), pack(profiles, y_genes)
        factors = (padded_factor(factor, x_genes), padded_factor(factor, y_genes))
        found, outcome, _ = fit_batch(x, y, factors, start_at(x, y, 0), penalties)
        for point in range(len(penalties)):
            status[fit, point], place = outcome[point], 0
            for half, own_genes in enumerate((x_genes, y_genes)):
                for j, gene in enumerate(own_genes):
                    genes[fit, place], weights[fit, point, place] = gene, abs(found[half, point, j])
                    place += 1
    return genes, weights, status
