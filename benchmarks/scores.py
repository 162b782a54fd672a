"""How well modules agree with known gene sets, and with each other. See docs/benchmarks.md."""

from collections.abc import Iterable
from itertools import combinations

import numpy as np
from scipy import sparse
from scipy.stats import hypergeom

from sccanet.model.groups import Grouping, membership

SHUFFLES = 10


def _recovered(modules: sparse.csr_array, known: sparse.csr_array) -> int:
    shared = (modules @ known.T).tocsr()
    sizes, set_sizes, found = modules.sum(axis=1), known.sum(axis=1), set()
    for row, size in enumerate(sizes):
        overlap = shared[[row]].toarray()[0]
        if 2 * overlap.max() < size:
            continue
        sets = np.flatnonzero(overlap >= 2)
        p = hypergeom.sf(overlap[sets] - 1, known.shape[1], set_sizes[sets], size)
        best = sets[p.argmin()]
        if p.min() < 0.05 / known.shape[0] and 2 * overlap[best] >= size:
            found.add(best)
    return len(found)


def _f1(modules: sparse.csr_array, known: sparse.csr_array) -> float:
    known = known[known.sum(axis=1) >= 5]
    shared = (modules @ known.T).toarray()
    jaccard = shared / (np.add.outer(modules.sum(axis=1), known.sum(axis=1)) - shared)
    recovery, relevance = jaccard.max(axis=0).mean(), jaccard.max(axis=1).mean()
    return float(2 * recovery * relevance / (recovery + relevance or 1))


def score_modules(groups: Grouping, known_sets: Grouping, genes: int) -> dict[str, float]:
    groups = [group for group in groups if len(group) >= 3]
    if not groups:
        return dict.fromkeys(["modules", "median_size", "recovered", "chance", "f1"], 0)
    modules, known = membership(groups, genes), membership(known_sets, genes)
    rng = np.random.default_rng(0)
    by_chance = [_recovered(modules[:, rng.permutation(genes)], known) for _ in range(SHUFFLES)]
    return {
        "modules": len(groups),
        "median_size": float(np.median([len(group) for group in groups])),
        "recovered": _recovered(modules, known),
        "chance": float(np.mean(by_chance)),
        "f1": _f1(modules, known),
    }


def pair_jaccard(first: Iterable[np.ndarray], second: Iterable[np.ndarray]) -> float:
    """Of the gene pairs that share a module in either grouping, the share that do in both."""
    one, other = (
        {pair for genes in side for pair in combinations(sorted(genes), 2)}
        for side in (first, second)
    )
    return len(one & other) / len(one | other) if one or other else np.nan
