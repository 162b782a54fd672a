"""Groups of replicates that names or a sheet's factors suggest, and that the data confirm."""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from sccanet.gate.design.distances import spread_within
from sccanet.gate.layout.sample_names import without_shared_ending

FEWEST_CONDITIONS = 4
MOST_FACTORS = 8
USUAL_REPLICATES = 6  # larger groups are more often individuals, and must be tighter
ALIKE, VERY_ALIKE = 0.7, 0.4  # the most variance within groups, as a share of that without them
NEEDLESS = 1.15  # a factor must lower the variance within groups by more than this
REPLICATE_WORD = r"(?:(?:biological|technical|biol?|tech)[\W_]*)?(?:replicate|repl?|r)[\W_]*"
SEQUENCER_MARK = re.compile(r"_S\d+_L\d{3}.*")  # as Illumina names its files
MARKS = (
    re.compile(
        rf"(?:^|[\W_]+|(?<=\d)){REPLICATE_WORD}(?:\d+|[a-z])(?![^\W_])\)?|rep\d+$", re.IGNORECASE
    ),
    re.compile(r"[\W_]+[^\W\d_]{0,7}\d{1,3}\)?$"),
    re.compile(r"(?:[\W_]+|(?<=\d))(?:[A-Ha-h]|I{2,3}|I|IV)$"),
    re.compile(r"[1-8]$"),
)


def joined_levels(factors: pd.DataFrame) -> np.ndarray:
    """A name for each sample's combination of levels."""
    rows = list(map(tuple, factors.fillna("NA").to_numpy(str).tolist()))
    separator = "_" if len({"_".join(row) for row in rows}) == len(set(rows)) else " | "
    return np.array([separator.join(row) for row in rows], str)


def _confirmed(distance: np.ndarray, labels: np.ndarray, baseline: float = 1.0) -> float:
    """The groups' spread if they can be replicates, or else infinity."""
    _, groups, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    if len(sizes) < FEWEST_CONDITIONS or (sizes[groups] > 1).mean() < 0.75:
        return np.inf
    spread = spread_within(distance, groups)
    limit = ALIKE if np.median(sizes) <= USUAL_REPLICATES else VERY_ALIKE
    return spread if spread < limit * baseline else np.inf


def _stems(names: Sequence[str]) -> Iterator[np.ndarray]:
    names = without_shared_ending([SEQUENCER_MARK.sub("", name) for name in names])
    for mark in MARKS:
        if np.mean([bool(mark.search(name)) for name in names]) > 0.9 or mark is MARKS[0]:
            yield np.array([mark.sub("", name, 1).strip("-_., ") or name for name in names], str)


def from_names(names: Sequence[str], distance: np.ndarray) -> np.ndarray | None:
    """The names without their replicate marks, if samples with one stem are alike."""
    spreads = [(_confirmed(distance, stems), stems) for stems in _stems(names)]
    spread, stems = min(spreads, key=lambda pair: pair[0])
    return stems if np.isfinite(spread) else None


def from_factors(factors: pd.DataFrame, fixed: list[str], distance: np.ndarray) -> list[str] | None:
    """The fewest columns, the `fixed` ones among them, whose groups are about the tightest."""
    baseline = spread_within(distance, joined_levels(factors[fixed])) if fixed else 1.0
    if not np.isfinite(baseline):
        return None
    free = [
        n for n in factors if n not in fixed and 1 < factors[n].nunique(False) <= 0.6 * len(factors)
    ]
    free = sorted(free, key=lambda name: spread_within(distance, joined_levels(factors[[name]])))
    spreads = {
        own: _confirmed(distance, joined_levels(factors[[*fixed, *own]]), baseline)
        for size in range(1, 5)
        for own in combinations(free[:MOST_FACTORS], size)
    }
    best = min(spreads.values(), default=np.inf)
    if not np.isfinite(best):
        return None
    chosen = next(own for own, spread in spreads.items() if spread <= NEEDLESS * best)
    return [*fixed, *(name for name in factors if name in chosen)]
