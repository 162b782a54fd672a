"""Tables and arrays in the compact forms that the page's script unpacks."""

import base64
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

Lists = dict[str, list[list[Any]]]


def packed(values: np.ndarray, kind: str) -> str:
    return base64.b64encode(np.ascontiguousarray(np.rint(values), kind).tobytes()).decode()


def plain(column: pd.Series) -> list[Any]:
    if column.dtype.kind != "f":
        return column.tolist()
    return [float(f"{value:.3g}") if value == value else None for value in column.tolist()]


def by_group(table: pd.DataFrame, columns: list[str], most: int | None = None) -> Lists:
    """The table's first column names the groups."""
    key, rows = table.columns[0], defaultdict(list)
    table = table if most is None else table.groupby(key, sort=False).head(most)
    for name, *cells in zip(*(plain(table[c]) for c in [key, *columns]), strict=True):
        rows[name].append(cells)
    return rows
