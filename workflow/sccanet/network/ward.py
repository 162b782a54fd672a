"""Ward's clustering with the squared distance 1 − Ā, cut where small clusters appear.

In terms of the edge weight W within a cluster of n genes, merging a and b costs

    1/2 + W_a / n_a + W_b / n_b − W_ab / n_ab

so all genes without weight tie at 1/2. They enter as one cluster, and no cut goes below that
tie. SciPy's linkage cannot start from a cluster, and returns invalid trees on such ties.
"""

import numpy as np

from sccanet.kernels.jit import kernel

TIE = 1e-9
SMALLEST = 3  # a pair is no module, so it does not count as a small cluster


@kernel
def _merges(between: np.ndarray, size: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pairs (kept, absorbed) and their costs less 1/2, by a chain of nearest neighbours."""
    count = len(size)
    within, height = np.zeros(count), np.full(count, -np.inf)
    chain, in_chain, length = np.zeros(count, np.int64), np.zeros(count, np.bool_), 0
    pairs, costs = np.zeros((count - 1, 2), np.int64), np.zeros(count - 1)
    for merge in range(count - 1):
        if length == 0:
            in_chain[0], length = True, 1  # cluster 0 is never absorbed
            chain[0] = 0
        while True:
            a, b, lowest = chain[length - 1], -1, np.inf
            for other in range(count):
                if size[other] and other != a:
                    joined = within[a] + within[other] + between[a, other]
                    cost = within[other] / size[other] - joined / (size[a] + size[other])
                    if cost < lowest:
                        b, lowest = other, cost
            if in_chain[b]:
                break
            chain[length], in_chain[b] = b, True
            length += 1
        b = chain[length - 2]  # an earlier link can be nearer only by rounding
        in_chain[a] = in_chain[b] = False
        length -= 2
        a, b = min(a, b), max(a, b)
        apart = within[a] / size[a] + within[b] / size[b]
        within[a] += within[b] + between[a, b]
        size[a], size[b] = size[a] + size[b], 0
        height[a] = max(apart - within[a] / size[a], height[a], height[b])
        pairs[merge, 0], pairs[merge, 1], costs[merge] = a, b, height[a]
        for other in range(count):
            between[a, other] += between[b, other]
            between[other, a] = between[a, other]
    return pairs, costs


def small_clusters(
    edges: np.ndarray, weightless: int, wanted: int, size_below: int
) -> list[np.ndarray]:
    """Raise the number of clusters until `wanted` have fewer than `size_below` genes.

    `edges` is Ā among the genes with weight. Returns positions in it, for all small clusters.
    """
    genes = len(edges)
    if genes < 2:
        return []
    extra = int(weightless > 0)
    size = np.array([1.0] * genes + [weightless] * extra)
    pairs, costs = _merges(np.pad(edges, (0, extra)), size)

    members = [[leaf] for leaf in range(genes + extra)]
    node_of = list(range(genes + extra))
    splits = []
    for merge in np.argsort(costs, kind="stable"):
        kept, absorbed = pairs[merge]
        left, right = node_of[kept], node_of[absorbed]
        node_of[kept] = len(members)
        members.append(members[left] + members[right])
        if costs[merge] > TIE:
            splits.append((node_of[kept], left, right))

    small: dict[int, list[int]] = {}
    for node, *children in reversed(splits):
        small.pop(node, None)
        for child in children:
            cluster = members[child]
            if SMALLEST <= len(cluster) < size_below and genes not in cluster:
                small[child] = cluster
        if len(small) >= wanted:
            break
    return [np.sort(cluster) for cluster in small.values()]
