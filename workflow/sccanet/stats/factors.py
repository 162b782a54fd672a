"""The factors of the design: the columns that are tested together, with their interactions."""

from itertools import combinations

import numpy as np
import pandas as pd

from sccanet.model.design import shared
from sccanet.stats.trait_columns import as_numbers, has_few_values

MOST_FACTORS = 4
MOST_WITHOUT_CONDITIONS = 3  # more columns of categories than this are a cohort's traits
MOST_CANDIDATES = 10
BALANCE = 4  # a number is a factor only if its values are about equally common


def cells_of(columns: pd.DataFrame) -> np.ndarray:
    """A number for each sample's combination of levels."""
    return columns.groupby(list(columns), dropna=False).ngroup().to_numpy()


def is_constant_within(column: pd.Series, labels: np.ndarray) -> bool:
    return shared(labels) and column.groupby(labels).nunique().max() == 1


def _defining(columns: pd.DataFrame, condition_of: np.ndarray) -> list[str]:
    """The fewest that tell all conditions apart. Several that do so outrank one that names them."""
    count = len(set(condition_of))
    steady = [n for n in columns if is_constant_within(columns[n].fillna(""), condition_of)]
    parts = [name for name in steady if columns[name].nunique(False) < count][:MOST_CANDIDATES]
    for size in range(2, MOST_FACTORS + 1):
        fitting = [
            c for c in combinations(parts, size) if cells_of(columns[[*c]]).max() + 1 == count
        ]
        if fitting:  # of these, the one that is closest to a full design
            return [*min(fitting, key=lambda own: columns[[*own]].nunique(dropna=False).prod())]
    return [name for name in steady if columns[name].nunique() == count][:1]


def _crossed(columns: pd.DataFrame) -> list[str]:
    """A few full columns, without those that only group another's levels."""
    names: list[str] = []
    for name in sorted(columns, key=lambda name: -columns[name].nunique()):
        column, counts = columns[name], columns[name].value_counts()
        even = as_numbers(column) is None or counts.max() <= BALANCE * counts.min()
        aliased = any(is_constant_within(column, cells_of(columns[[n]])) for n in names)
        names += [name] * bool(column.notna().all() and even and not aliased)
    few = names and len(names) <= MOST_WITHOUT_CONDITIONS
    roomy = few and (columns[names].nunique() - 1).sum() + 3 <= len(columns)
    return [name for name in columns if name in names] if roomy else []


def design_factors(columns: pd.DataFrame, condition_of: np.ndarray) -> list[str]:
    """`columns` are the traits that may be factors, so no subjects or batches."""
    few = columns[[name for name in columns if has_few_values(columns[name])]]
    return _defining(few, condition_of) if shared(condition_of) else _crossed(few)
