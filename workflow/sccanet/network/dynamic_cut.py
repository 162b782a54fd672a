"""The two dynamic cuts of a dendrogram (Langfelder, Zhang and Horvath 2008)."""

import contextlib
import io
import warnings
from itertools import pairwise
from unittest.mock import patch

import numpy as np
from scipy.cluster.hierarchy import fcluster, leaves_list

TOP_CUT = 0.99  # of the tree's height


def _split(heights: np.ndarray, min_size: int) -> list[int]:
    """Where a run of leaves breaks into branches.

    In dendrogram order, a branch starts with its high, loosely attached leaves and descends to
    its core. So a branch ends where a long enough dip below a reference height ends.
    """
    mean, leaves = heights.mean(), len(heights)
    for reference in (mean, (mean + heights.max()) / 2, (mean + heights.min()) / 2):
        below = np.concatenate([[0, 0], heights[1:] < reference, [0]])  # no dip at the start
        steps = np.diff(below)
        starts, ends = np.flatnonzero(steps > 0), np.flatnonzero(steps < 0)
        ends = ends[(ends - starts > min_size // 3) & (ends < leaves)].tolist()
        bounds = [0]
        for end, following in pairwise([*ends, leaves]):
            # Among several pieces, a small one that is tighter than the last is that one's core.
            tighter = heights[end:following].mean() < heights[max(bounds[-1], 1) : end].mean()
            if not (len(ends) > 1 and tighter and following - end < 2 * min_size):
                bounds.append(end)
        if leaves - bounds[-1] < min_size - 1:
            bounds.pop()
        if len(bounds) > 1:
            return bounds[1:]
    return []


def tree_cut(tree: np.ndarray, min_size: int) -> list[np.ndarray]:
    """The "tree" variant with deep splitting: cut at the top, then split until nothing splits."""
    genes = len(tree) + 1
    heights = np.zeros(2 * genes)
    heights[tree[:, :2].astype(int)] = tree[:, 2:3]
    order = leaves_list(tree)
    labels = fcluster(tree, TOP_CUT * tree[:, 2].max(), "distance")[order]
    pending = np.split(order, np.flatnonzero(np.diff(labels)) + 1)
    groups = []
    while pending:
        leaves = pending.pop()
        if len(leaves) < min_size:
            continue
        if breaks := _split(heights[leaves], min_size):
            pending += np.split(leaves, breaks)
        else:
            groups.append(np.sort(leaves))
    return groups


def hybrid_cut(tree: np.ndarray, distances: np.ndarray, min_size: int) -> list[np.ndarray]:
    """The "hybrid" variant with R's defaults, on condensed distances. Needs the `hybrid` extra."""
    from dynamicTreeCut import cutreeHybrid

    with (
        contextlib.redirect_stdout(io.StringIO()),
        warnings.catch_warnings(action="ignore"),
        patch.object(np, "in1d", np.isin, create=True),  # it calls a name that NumPy 2.4 removed
    ):
        labels = cutreeHybrid(tree, distances, minClusterSize=min_size, verbose=0)["labels"]
    return [np.flatnonzero(labels == label) for label in np.unique(labels) if label > 0]
