import numpy as np
import pytest
from scipy import sparse
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

from sccanet.network.average_linkage import average_linkage
from sccanet.network.edge_weights import edge_matrix, entropy, lowest_entropies, without_light_genes
from sccanet.network.vote import majority_vote, stability
from sccanet.network.ward import small_clusters


def as_sets(groups):
    return {frozenset(np.asarray(group).tolist()) for group in groups}


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("weightless", [0, 40])
def test_ward_matches_scipy_on_the_root_of_one_minus_the_weights(seed, weightless):
    edges = edge_matrix(
        sparse.csr_array(np.random.default_rng(seed).random((20, 120)) ** 8), np.arange(120)
    )
    distances = np.sqrt(1 - squareform(np.pad(edges, (0, weightless)), checks=False))
    tree = linkage(distances, "ward")
    for count in range(2, 50):
        labels = fcluster(tree, count, "maxclust")
        expected = [
            g for label in set(labels) if 3 <= len(g := np.flatnonzero(labels == label)) < 15
        ]
        if len(expected) >= 3:
            break
    assert as_sets(small_clusters(edges, weightless, 3, 15)) == as_sets(expected)


@pytest.mark.parametrize("weightless", [4, 500])
def test_genes_without_weight_never_form_a_cluster(weightless):
    edges = 1 - np.eye(5)
    assert as_sets(small_clusters(edges, weightless, wanted=5, size_below=30)) == as_sets(
        [range(5)]
    )


def test_sparse_average_linkage_matches_scipy():
    upper = sparse.triu(sparse.random_array((200, 200), density=0.05, rng=0), 1, format="csr")
    similarity = upper + upper.T
    heights = 1 - linkage(1 - squareform(similarity.toarray()), "average")[:, 2]
    ours = sorted((height for *_, height in average_linkage(similarity, 0.05)), reverse=True)
    np.testing.assert_allclose(ours, heights[heights > 0.05])


@pytest.mark.parametrize("floor", [0, 0.9])
def test_entropy_equals_its_definition_for_dense_and_sparse_weights(floor):
    rng = np.random.default_rng(0)
    weights = (rng.random((15, 700)) * (rng.random((15, 700)) < 0.1)).astype(np.float32)
    weights = sparse.csr_array(weights * (weights > weights.max() * floor))
    upper = np.triu(edge_matrix(weights, np.arange(700)))
    shares = upper[upper > 0] / upper.sum()
    assert entropy(weights) == pytest.approx(-(shares * np.log(shares)).sum(), rel=1e-5)
    assert np.isnan(entropy(sparse.csr_array(weights.shape)))


def test_mostly_empty_grid_points_are_never_selected():
    entropies, empty = np.array([1, 4, 3, np.nan, 5]), np.array([0.5, 0.1, 0.49, 0, 0])
    assert lowest_entropies(entropies, empty, 2).tolist() == [2, 1]


def test_the_vote_needs_more_than_half_and_stability_counts_fellow_members():
    group = np.arange(4)
    groupings = [[group], [group], [group[:3]], [group[:3], np.array([3, 5, 6])]]
    assert as_sets(majority_vote(groupings, 8, 3)) == as_sets([range(3)])
    np.testing.assert_allclose(stability([group], groupings, 8)[0], [5 / 6, 5 / 6, 5 / 6, 1 / 2])


def test_only_the_genes_that_are_clustered_keep_their_weight():
    weights = np.tile(np.arange(1, 2501, dtype=np.float32), (3, 1))
    kept = without_light_genes(sparse.csr_array(weights)).toarray()
    assert not kept[:, :500].any()
    np.testing.assert_array_equal(kept[:, 500:], weights[:, 500:])
