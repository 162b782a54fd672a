"""Whether a module's genes hold together more in one group of observations than in the rest.

Modules were found with each gene scaled within its group, so the search was blind to the labels,
and they can be permuted.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import ndtri, stdtr

from sccanet.model.columns import COLUMNS
from sccanet.model.dataset import Dataset
from sccanet.model.draws import stream
from sccanet.model.groups import stacks
from sccanet.model.whitening import standardised
from sccanet.stats.fdr import benjamini_hochberg

PERMUTATIONS, FEWEST_UNITS = 400, 5
DIFFERS, ABSENT = 0.1, 1 / 3  # an adjusted p, and a share of the highest group's correlation


@dataclass(frozen=True)
class Groups:
    names: np.ndarray
    group_of: np.ndarray  # for each observation
    unit_of: np.ndarray  # those that move together
    ranked: bool = True  # normal scores keep an outlier from making a difference

    def units_in_each(self) -> np.ndarray:
        return np.bincount(
            np.unique([self.group_of, self.unit_of], axis=1)[0], minlength=len(self.names)
        )


def _labellings(group_of: np.ndarray, unit_of: np.ndarray, seed: int) -> np.ndarray:
    """The true labels of some parts, then permuted ones.

    A unit with parts in several groups swaps their labels. The other units swap with each other.
    """
    rng, paired = stream(seed, "comparison"), np.bincount(unit_of)[unit_of] > 1
    pool = np.where(paired, unit_of + 1, 0)
    order, labels = np.argsort(pool, kind="stable"), np.empty((1 + PERMUTATIONS, len(pool)), int)
    labels[0] = group_of
    labels[1:, order] = group_of[np.argsort(pool + rng.random(labels[1:].shape), axis=1)]
    return labels


def _scores(rows: np.ndarray, ranked: bool) -> np.ndarray:
    """With a mean of 0 and a variance of 1 along the last axis. Ties share their rank."""
    count = rows.shape[-1]
    if ranked:
        ranks = pd.DataFrame(rows.reshape(-1, count)).rank(axis=1).to_numpy()
        rows = ndtri((ranks - 0.5) / count).reshape(rows.shape)
    return standardised(rows) * count**0.5


def _mean_correlation(scores: np.ndarray) -> np.ndarray:
    """For a stack of modules × genes × observations."""
    genes, count = scores.shape[1:]
    pairs = np.square(scores.sum(axis=1)).sum(axis=1) - np.square(scores).sum(axis=(1, 2))
    return pairs / (count * genes * max(genes - 1, 1))


def _coherence(
    sums: np.ndarray, squares: np.ndarray, sizes: np.ndarray, chosen: np.ndarray
) -> np.ndarray:
    """Modules × labellings: Fisher's z of the mean correlation among the `chosen` parts.

    `sums` holds each gene's for each part, and `squares` the sum of squares of the genes and of
    their total.
    """
    genes, count = sums.shape[1], (sizes @ chosen).clip(1)
    totals = sums @ chosen
    each = squares[0] @ chosen - np.square(totals).sum(axis=1) / count
    together = squares[1] @ chosen - np.square(totals.sum(axis=1)) / count
    r = (together / each.clip(1e-12) - 1) / max(genes - 1, 1)
    return np.arctanh(r.clip(-0.999, 0.999))


def _pattern(r: np.ndarray, p: np.ndarray, names: np.ndarray) -> str:
    present = r > ABSENT * r.max()
    if np.isnan(p).all():
        return ""
    if not (p <= DIFFERS).any():
        return "shared" if present.all() else "unclear"
    if present.all():
        return f"shared, and tightest in {names[r.argmax()]}"
    return f"specific to {', '.join(names[present])}"


def compare(
    modules: Mapping[str, np.ndarray],
    signs: list[np.ndarray],
    z: np.ndarray,
    groups: Groups,
    seed: int,
) -> pd.DataFrame:
    """`z` is genes × observations. With too few units, there are no p-values."""
    (part_group, part_unit), part_of = np.unique(
        [groups.group_of, groups.unit_of], axis=1, return_inverse=True
    )
    count, names = len(groups.group_of), list(modules)
    parts = sparse.csr_array((np.ones(count, np.float32), (np.arange(count), part_of.ravel())))
    labels, sizes = _labellings(part_group, part_unit, seed), parts.sum(axis=0)
    masks = groups.group_of == np.arange(len(groups.names))[:, None]
    r, distance = np.zeros((2, len(names), len(masks)))
    for positions, genes in stacks(list(modules.values())):
        rows = z[genes] * np.array([signs[i] for i in positions], np.float32)[..., None]
        scores = np.empty_like(rows)
        for group, own in enumerate(masks):
            r[positions, group] = _mean_correlation(_scores(rows[..., own], False))
            scores[..., own] = _scores(rows[..., own], groups.ranked)
        sums = (scores.reshape(-1, count) @ parts).reshape(*genes.shape, -1)
        squares = np.array(
            [np.square(scores).sum(axis=1) @ parts, np.square(scores.sum(axis=1)) @ parts]
        )
        for group in range(len(masks)):
            inside, outside = (
                _coherence(sums, squares, sizes, own.T * 1.0)
                for own in (labels == group, labels != group)
            )
            gaps = inside - outside
            distance[positions, group] = (gaps[:, 0] - gaps[:, 1:].mean(axis=1)) / gaps[:, 1:].std(
                axis=1
            ).clip(1e-9)
    p = adjusted = np.full(r.shape, np.nan)
    if groups.units_in_each().min() >= FEWEST_UNITS:
        p = 2 * stdtr(PERMUTATIONS - 1, -abs(distance))
        adjusted = benjamini_hochberg(p.ravel()).reshape(p.shape)
    columns = (
        np.repeat(np.array(names, object), len(masks)),
        np.tile(groups.names.astype(object), len(names)),
        *(own.ravel() for own in (r, p, adjusted)),
        np.repeat(
            np.array(
                [_pattern(*own, groups.names) for own in zip(r, adjusted, strict=True)], object
            ),
            len(masks),
        ),
    )
    return pd.DataFrame(dict(zip(COLUMNS["comparison"], columns, strict=True)))


def groups_to_compare(data: Dataset) -> Groups:
    """Subjects are the units if they repeat and there are enough. Otherwise the design's are."""
    if data.cells is not None:
        return Groups(data.groups, data.cells.group_of, data.cells.sample_of, ranked=False)
    names, group_of, subject_of = data.groups, data.design.group_of, data.design.subject_of
    by_subject = Groups(names, group_of, subject_of)
    repeated = len(np.unique(subject_of)) < len(subject_of)
    enough = repeated and by_subject.units_in_each().min() >= FEWEST_UNITS
    return by_subject if enough else Groups(names, group_of, data.design.unit_of)
