import numpy as np
import pytest
from scipy import sparse

from helpers import best_jaccard
from sccanet.network.sbm import dense_blocks, fit_blocks


def graph(labels, inside, between, degrees=1):
    chance = np.where(labels[:, None] == labels, inside, between) * np.outer(degrees, degrees)
    upper = np.triu(np.random.default_rng(0).random(chance.shape) < chance, 1)
    return sparse.csr_array((upper | upper.T).astype(float))


def agreement(truth, found):
    blocks = [[set(np.flatnonzero(labels == k)) for k in set(labels)] for labels in (truth, found)]
    return min(best_jaccard(block, blocks[1]) for block in blocks[0])


@pytest.mark.parametrize("conditional", [False, True])
def test_recovers_blocks_of_equal_degrees(conditional):
    truth = np.arange(300) % 3
    found = fit_blocks(graph(truth, 0.2, 0.03), 3, conditional, np.random.default_rng(0))
    assert agreement(truth, found) > 0.95


@pytest.mark.parametrize("hubs", [1.5, 2.2])
def test_the_conditional_model_recovers_blocks_of_unequal_degrees(hubs):
    truth, degrees = np.arange(400) % 2, np.where(np.arange(400) < 100, hubs, 0.6)
    found = fit_blocks(graph(truth, 0.2, 0.04, degrees), 2, True, np.random.default_rng(0))
    assert agreement(truth, found) > 0.9


def test_reports_the_dense_block_and_not_the_background():
    edges = graph(np.r_[np.zeros(12), np.arange(1, 189)], 0.9, 0.01)
    assert [b.tolist() for b in dense_blocks(edges, 2, False, np.random.default_rng(0))] == [
        list(range(12))
    ]
    assert dense_blocks(sparse.csr_array((9, 9)), 2, False, np.random.default_rng(0)) == []
