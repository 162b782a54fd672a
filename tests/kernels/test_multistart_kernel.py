import numpy as np

import oracle
from sccanet.kernels.multistart import ITERATIONS, KEPT, NEIGHBOURS, WEIGHT_UNITS, co_selection
from sccanet.model.whitening import standardised


def test_sums_match_plain_fits_within_each_neighbourhood():
    rng = np.random.default_rng(0)
    genes, rounds = 150, 4
    z = standardised(rng.normal(size=(genes, 20)))
    sides = rng.random((genes, rounds)) < 0.5
    expected = np.zeros((2, genes, genes))
    for start in range(genes):
        near = np.argsort(-abs(z @ z[start]))[:NEIGHBOURS]
        for r in range(rounds):
            own = sides[near, r] == sides[start, r]
            x, y, c = near[~own], near[own], np.zeros(genes)
            c[x], c[y] = oracle.sparse_rounds(z[x].T, z[y].T, z[start], KEPT, ITERATIONS)
            expected[(r + 1) % 2] += np.triu(np.outer(abs(c), abs(c)))
    sums = co_selection(z.astype(np.float32), 0, sides, 1, 2).toarray() / WEIGHT_UNITS**2
    np.testing.assert_allclose(sums, np.vstack(expected), atol=0.02)


def test_more_copies_of_a_gene_than_a_neighbourhood_holds_do_no_harm():
    rng = np.random.default_rng(1)
    z = standardised(rng.normal(size=(200, 20))).astype(np.float32)
    z[:100] = z[0]
    sums = co_selection(z, 0, rng.random((200, 8)) < 0.5, 0, 1)
    assert sums.data.min() > 0
    assert sums.diagonal()[100:].any()
