"""The sample sheet: `sample`, `condition` and any traits."""

import math
from pathlib import Path

import pandas as pd

from sccanet.errors import SccanetError, listed, suggestion
from sccanet.inputs.numbers import decimal_mark, is_missing, looks_numeric, parse_number
from sccanet.inputs.table import Table, read_table

SAMPLE_HEADERS = ["sample", "sample_id", "sample_name", "samples"]
CONDITION_HEADERS = ["condition", "conditions", "group"]


def _trait(cells: list[str], table: Table, name: str, decimal: str) -> list[str | None]:
    """A trait's cells, with numbers in one spelling. 'none' is a level, as of a treatment."""
    filled = [cell for cell in cells if not is_missing(cell)]
    if filled and all(map(looks_numeric, filled)):
        place = f"{table.path}, column {name!r}"
        mark = {"point": ".", "comma": ","}.get(decimal) or decimal_mark(
            filled, table.delimiter, place
        )
        try:
            numbers = [parse_number(cell, mark) for cell in cells]
            return [f"{number:.12g}" if math.isfinite(number) else None for number in numbers]
        except ValueError:
            pass  # dates and version numbers are text
    return [None if is_missing(c) and c.casefold() not in ("none", "-") else c for c in cells]


def read_sheet(path: Path, decimal: str = "auto") -> pd.DataFrame:
    return parse_sheet(read_table(path, SAMPLE_HEADERS + CONDITION_HEADERS), decimal)


def parse_sheet(table: Table, decimal: str) -> pd.DataFrame:
    """All cells are text or None, and the index holds the line numbers."""
    numbered = list(table.rows)
    lines, columns = [n for n, _ in numbered], list(zip(*(r for _, r in numbered), strict=True))
    sample, condition = table.column(SAMPLE_HEADERS), table.column(CONDITION_HEADERS)
    if sample is None and columns and not table.header[0] and all(columns[0]):
        sample = 0  # row names, as R and pandas write them
    place = f"{table.path}, line {table.header_line}"
    if sample is None or not columns:
        raise SccanetError(
            f"{place}: no column is named 'sample'{suggestion('sample', table.header)}. The header "
            f"reads {listed(table.header)}. Name the columns 'sample' and 'condition'."
        )
    if condition is None and (near := [n for n in table.header if n[:4].casefold() == "cond"]):
        raise SccanetError(f"{place}: is {near[0]!r} the condition? Name that column 'condition'.")
    if repeated := {name for name in table.header if name and table.header.count(name) > 1}:
        raise SccanetError(f"{place}: several columns are named {listed(repeated)}. Rename one.")

    sheet = pd.DataFrame({"sample": [" ".join(c.split()) for c in columns[sample]]}, lines)
    if condition is not None:
        sheet["condition"] = columns[condition]
    for position, name in enumerate(table.header):
        if name and position not in (sample, condition):
            sheet[name] = pd.Series(
                _trait(list(columns[position]), table, name, decimal), lines, object
            )
    return sheet
