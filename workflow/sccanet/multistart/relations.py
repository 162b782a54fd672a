"""Relations such as z = x − y, whose genes need not correlate well in pairs."""

from itertools import combinations

import numpy as np
from scipy import sparse

from sccanet.model.groups import groups_of, labels_of
from sccanet.model.whitened_tables import WhitenedTables
from sccanet.stats.evidence import best_evidence, relation_evidence

PARTNERS = 7  # a gene's strongest links among the free fits, of which two or three may explain it
UNEXPLAINED = 0.1  # of its variance, at most
GAIN = 3  # without any one of the partners, this many times as much is left
RIDGE = 1e-5


def _strongest_links(network: sparse.csr_array) -> np.ndarray:
    """For the genes that have enough links: the gene, then its PARTNERS."""
    edges = network.tocoo()
    partners = edges.col[np.argsort(edges.row - edges.data.astype(float) / 2, kind="stable")]
    genes = np.flatnonzero(np.diff(network.indptr) >= PARTNERS)
    return np.column_stack([genes, partners[network.indptr[genes, None] + np.arange(PARTNERS)]])


def _left(correlation: np.ndarray, partners: tuple[int, ...]) -> np.ndarray:
    """For a stack of matrices, the variance of gene 0 that some others leave unexplained."""
    chosen = [0, *partners]
    among = correlation[:, chosen][:, :, chosen] + RIDGE * np.eye(len(chosen))
    return 1 / np.linalg.inv(among)[:, 0, 0]


def find_relations(
    network: sparse.csr_array, tables: WhitenedTables, table: int
) -> list[np.ndarray]:
    """Groups of three or four genes, of which all the others are needed to determine the first."""
    profiles, groups = tables.profiles[table], _strongest_links(network)
    groups = groups[
        1 - np.square(tables.similarity[table, groups[:, 0], 1]) > GAIN * UNEXPLAINED / 2
    ]
    blocks = (profiles[block] for block in np.array_split(groups, len(groups) // 1000 + 1))
    correlation = np.concatenate([rows @ rows.mT for rows in blocks]).astype(np.float64)
    places = tuple(range(1, PARTNERS + 1))
    hopeful = _left(correlation, places) <= UNEXPLAINED
    groups, correlation = groups[hopeful], correlation[hopeful]
    left = {c: _left(correlation, c) for size in (1, 2, 3) for c in combinations(places, size)}
    relations = []
    for partners in (chosen for chosen in left if len(chosen) > 1):
        fewer = np.min([left[c] for c in combinations(partners, len(partners) - 1)], axis=0)
        found = groups[left[partners] <= np.minimum(UNEXPLAINED, fewer / GAIN)][:, [0, *partners]]
        evidence = relation_evidence(profiles[found], len(profiles), tables.dimensions)
        relations += list(found[evidence > 0])
    return relations


def with_relations(
    modules: list[np.ndarray], relations: list[np.ndarray], tables: WhitenedTables, table: int
) -> list[np.ndarray]:
    """Each relation joins the best module that it touches, if that is more than chance."""
    profiles = tables.profiles[table]
    labels, count = labels_of(modules, len(profiles)), len(modules)
    for genes in relations:
        touched = [
            np.flatnonzero(labels == label) for label in np.unique(labels[genes]) if label >= 0
        ]
        scores = [best_evidence(profiles[m], len(profiles), tables.dimensions) for m in touched]
        if max(scores, default=0) > 0:
            labels[genes] = labels[touched[int(np.argmax(scores))][0]]
        else:
            labels[genes], count = count, count + 1
    return groups_of(labels, count)
