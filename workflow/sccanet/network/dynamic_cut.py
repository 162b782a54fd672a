"""The two dynamic cuts of a dendrogram (Langfelder, Zhang and Horvath 2008)."""

import contextlib
import io
import warnings

import numpy as np
from scipy.cluster.hierarchy import fcluster, leaves_list

TOP_CUT = 0.99  # of the tree's height


def _split(heights: np.ndarray, min_size: int) -> list[int]:
    """Where a run of leaves breaks into branches.

    In dendrogram order, a branch starts with its high, loosely attached leaves and descends to
    its core. So a branch ends where a long enough dip below a reference height ends.
    """
    mean = heights.mean()
    for reference in (mean, (mean + heights.min()) / 2, (mean + heights.max()) / 2):
        steps = np.diff(np.concatenate([[0], heights < reference, [0]]))
        starts, ends = np.flatnonzero(steps > 0), np.flatnonzero(steps < 0)
        breaks = [0]
        for end in ends[ends - starts > min_size // 3][:-1]:
            if end - breaks[-1] >= min_size and len(heights) - end >= min_size:
                breaks.append(int(end))
        if len(breaks) > 1:
            return breaks[1:]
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

    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
        labels = cutreeHybrid(tree, distances, minClusterSize=min_size, verbose=0)["labels"]
    return [np.flatnonzero(labels == label) for label in np.unique(labels) if label > 0]
