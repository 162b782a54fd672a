"""How well modules agree with known gene sets, and with each other. See docs/benchmarks.md."""

from collections.abc import Iterable
from itertools import combinations

import numpy as np
from scipy import sparse

from sccanet.model.groups import Grouping, membership
from sccanet.stats.enrichment import fisher_p

SHUFFLES, FIRST, REPEAT, LARGE = 10, 100, 0.4, 20


def _hits(modules: sparse.csr_array, known: sparse.csr_array, purity: float) -> int:
    """The distinct known sets that are a module's best, pass Bonferroni and hold enough of it."""
    shared = (modules @ known.T).sorted_indices().tocoo()
    row, column, overlap = (
        part[shared.data >= 2].astype(int) for part in (shared.row, shared.col, shared.data)
    )
    sizes, set_sizes = modules.sum(axis=1).astype(int)[row], known.sum(axis=1).astype(int)[column]
    p = fisher_p(overlap, sizes, set_sizes, known.shape[1])
    order = np.lexsort((p, row))
    best = order[np.unique(row[order], return_index=True)[1]]
    return len(
        set(column[best[(p[best] < 0.05 / known.shape[0]) & (overlap >= purity * sizes)[best]]])
    )


def _jaccard(first: sparse.csr_array, second: sparse.csr_array) -> np.ndarray:
    shared = (first @ second.T).toarray()
    return shared / (np.add.outer(first.sum(axis=1), second.sum(axis=1)) - shared)


def _f1(modules: sparse.csr_array, known: sparse.csr_array) -> float:
    jaccard = _jaccard(modules, known[known.sum(axis=1) >= 5])
    recovery, relevance = jaccard.max(axis=0).mean(), jaccard.max(axis=1).mean()
    return float(2 * recovery * relevance / (recovery + relevance or 1))


def _without_repeats(modules: sparse.csr_array) -> sparse.csr_array:
    kept: list[int] = []
    for row, likeness in enumerate(_jaccard(modules, modules)):
        kept += [row] * bool(len(kept) < FIRST and (likeness[kept] <= REPEAT).all())
    return modules[kept]


def score_modules(groups: Grouping, known_sets: Grouping, genes: int) -> dict[str, float]:
    """`groups` come best first."""
    if not (groups := [group for group in groups if len(group) >= 3]):
        return dict.fromkeys(
            ["groups", "recovered", "first", "chance", "f1", "enriched", "large"], 0
        )
    modules, known = membership(groups, genes), membership(known_sets, genes)
    rng, distinct = np.random.default_rng(0), _without_repeats(modules)
    by_chance = [_hits(modules[:, rng.permutation(genes)], known, 0.5) for _ in range(SHUFFLES)]
    return {
        "groups": len(groups),
        "recovered": _hits(modules, known, 0.5),
        "first": _hits(modules[:FIRST], known, 0.5),
        "chance": float(np.mean(by_chance)),
        "f1": _f1(modules, known),
        "enriched": _hits(distinct, known, 0),
        "large": float(_jaccard(distinct, known[known.sum(axis=1) >= LARGE]).max(axis=0).mean()),
    }


def pair_jaccard(first: Iterable[np.ndarray], second: Iterable[np.ndarray]) -> float:
    """Of the gene pairs that share a module in either grouping, the share that do in both."""
    one, other = (
        {pair for genes in side for pair in combinations(sorted(genes), 2)}
        for side in (first, second)
    )
    return len(one & other) / len(one | other) if one or other else np.nan
