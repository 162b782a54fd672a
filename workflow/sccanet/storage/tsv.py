"""Result tables as TSV, with every id exactly as it came."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from sccanet.storage.atomic import damaged, writing

NEEDS_QUOTES = re.compile(r'["\t\n\r]')
ROWS_AT_ONCE = 100_000
TEXT_COLUMNS = (
    *("module", "gene", "gene1", "gene2", "symbol", "hub", "hub_symbol", "genes", "symbols"),
    *("sample", "condition", "term", "name", "trait", "highest", "reason", "value"),
    *("programme", "programmes", "modules", "flag", "hubs", "hub_symbols", "support", "note"),
    *("own_module", "nearest_module", "core_module", "redundant_with"),
    *(
        "level",
        "reference",
        "within",
        "adjusted_for",
        "group",
        "source",
        "description",
        "title",
        "pattern",
        "cell",
    ),
    "transcription_factors",
)


def _number(value: float) -> str:
    """Four significant digits, but every digit of a large number."""
    return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _text(value: object) -> str:
    text = str(value)
    return '"' + text.replace('"', '""') + '"' if NEEDS_QUOTES.search(text) else text


def _cells(column: pd.Series) -> np.ndarray:
    """Each distinct value is formatted once."""
    codes, values = pd.factorize(column)
    texts = map(_number if column.dtype.kind == "f" else _text, values.tolist())
    return np.array([*texts, ""], object)[codes]


def _lines(table: pd.DataFrame) -> str:
    """Columns of numbers are formatted together, since eigengenes have thousands."""
    numeric = np.array([dtype.kind == "f" for dtype in table.dtypes], bool)
    cells = np.empty(table.shape, object)
    numbers = table.iloc[:, numeric].to_numpy(float, na_value=np.nan)
    cells[:, numeric] = _cells(pd.Series(numbers.ravel())).reshape(numbers.shape)
    for position in np.flatnonzero(~numeric):
        cells[:, position] = _cells(table.iloc[:, position])
    return "".join("\t".join(row) + "\n" for row in cells.tolist())


def write_tsv(path: Path | str, table: pd.DataFrame) -> None:
    with writing(path) as file:
        file.write(("\t".join(map(_text, table.columns)) + "\n").encode())
        for first in range(0, len(table), ROWS_AT_ONCE):
            file.write(_lines(table[first : first + ROWS_AT_ONCE]).encode())


def read_tsv(path: Path | str) -> pd.DataFrame:
    """An empty cell is missing among numbers, and empty among text."""
    text = dict.fromkeys(TEXT_COLUMNS, str)
    try:
        table = pd.read_csv(path, sep="\t", dtype=text, keep_default_na=False, na_values=[""])
    except (OSError, ValueError) as error:
        raise damaged(path, error) from None
    for name in table.columns.intersection(TEXT_COLUMNS):
        table[name] = table[name].to_numpy(object, na_value="")
    return table
