"""False discovery rates."""

import numpy as np

TAIL, SHORTEST_TAIL, FEW_BEYOND = 20, 4, 3


def _q_values(expected_false: np.ndarray, order: np.ndarray) -> np.ndarray:
    """Expected false discoveries over discoveries, made monotone along `order`, best first."""
    rates = expected_false[order] / np.arange(1, len(order) + 1)
    q = np.empty(len(order))
    q[order] = np.minimum(np.minimum.accumulate(rates[::-1])[::-1], 1)
    return q


def benjamini_hochberg(p_values: np.ndarray) -> np.ndarray:
    """A missing p-value counts as no test."""
    if not (known := np.isfinite(p_values)).all():
        q = np.full(len(p_values), np.nan)
        q[known] = benjamini_hochberg(p_values[known])
        return q
    return _q_values(p_values * len(p_values), np.argsort(p_values, kind="stable"))


def _lomax(scores: np.ndarray, null: np.ndarray, tail: int) -> tuple[float, np.ndarray]:
    """Where the tail of the sorted `null` starts, and the smooth count beyond each score."""
    start = null[-tail - 1]
    excess = max((null[-tail:] - start).sum(), 1e-9)
    return start, (tail + 1) * (1 + np.maximum(scores - start, 0) / excess) ** -tail


def permutation_p(score: float, null: np.ndarray) -> float:
    """From a sorted null. Beyond nearly all of it, its exponential tail is carried on."""
    count = float(1 + len(null) - np.searchsorted(null, score))
    tail = min(len(null) // 4, 2 * TAIL)
    if count <= FEW_BEYOND and tail >= SHORTEST_TAIL:
        count = max(float(_lomax(np.array(score), null, tail)[1]), count - 1)
    return float(count / (1 + len(null)))


def null_q_values(scores: np.ndarray, null_scores: np.ndarray, null_tables: int) -> np.ndarray:
    """q-values of scores, from the pooled scores of the modules of some null tables.

    The null count at a score includes one extra. Among the highest null scores, counting gives
    way to an exponential tail, in the Lomax form that allows for its estimated scale. The count is
    itself random, so one Poisson standard error is added.
    """
    if null_tables == 0:
        return np.full(len(scores), np.nan)
    null = np.sort(null_scores)
    count = 1.0 + len(null) - np.searchsorted(null, scores)
    tail = min(TAIL, len(null) // 2)
    if tail >= SHORTEST_TAIL:
        start, smooth = _lomax(scores, null, tail)
        count = np.where(scores > start, np.maximum(smooth, count - 1), count)
    return _q_values((count + np.sqrt(count)) / null_tables, np.argsort(-scores, kind="stable"))
