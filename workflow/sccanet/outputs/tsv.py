"""Result tables as TSV, with every id exactly as it came."""

from pathlib import Path

import pandas as pd

from sccanet.outputs.atomic import damaged, writing

TEXT_COLUMNS = (
    *("module", "gene", "gene1", "gene2", "symbol", "hub", "hub_symbol", "genes", "symbols"),
    *("sample", "condition", "term", "name", "trait", "highest", "reason", "value"),
)


def _number(value: float) -> str:
    """Four significant digits, but every digit of a large number."""
    return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def write_tsv(path: Path | str, table: pd.DataFrame) -> None:
    with writing(path) as file:
        table.to_csv(file, sep="\t", index=False, float_format=_number, lineterminator="\n")


def read_tsv(path: Path | str) -> pd.DataFrame:
    text = dict.fromkeys(TEXT_COLUMNS, str)
    try:
        table = pd.read_csv(path, sep="\t", dtype=text, keep_default_na=False, na_values=[""])
    except (OSError, ValueError) as error:
        raise damaged(path, error) from None
    return table.fillna(dict.fromkeys(TEXT_COLUMNS, ""))
