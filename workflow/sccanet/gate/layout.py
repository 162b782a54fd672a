"""Which axis holds the samples, and which of them belong to which condition."""

import re
from collections import Counter
from collections.abc import Callable

import pandas as pd

from sccanet.errors import SccanetError, listed, suggestion
from sccanet.gate.remarks import Remarks
from sccanet.inputs.matrix import DESCRIPTIVE, Matrix
from sccanet.inputs.numbers import looks_numeric
from sccanet.inputs.table import column_key

ALIGNMENT = re.compile(r"([._]?(aligned|sorted\w*|out|dedup|markdup))*\.(bam|sam|cram)$", re.I)


def _file_stem(name: str) -> str:
    return ALIGNMENT.sub("", re.split(r"[/\\]", name)[-1]) if ALIGNMENT.search(name) else name


def _folder(name: str) -> str:
    return ["", *re.split(r"[/\\]", name)][-2] if ALIGNMENT.search(name) else name


def _as_in_r(name: str) -> str:
    """Undo what R's read.table does to a header: 0011 becomes X0011, and a-1 becomes a.1."""
    return re.sub(r"^x(?=\d)", "", re.sub(r"\W", ".", _file_stem(name).casefold()))


# From strict to loose. A looser spelling counts only where it fits one column alone.
SPELLINGS: list[Callable[[str], str]] = [str, _file_stem, _as_in_r, _folder]


def match_names(wanted: list[str], present: list[str]) -> list[int | None]:
    """For each wanted name, its position among the present ones."""
    found: list[int | None] = [None] * len(wanted)
    for spell in SPELLINGS:
        keys, taken = [spell(name) for name in present], set(found)
        counts = Counter(keys)
        free = {key: i for i, key in enumerate(keys) if counts[key] == 1 and i not in taken}
        for i, name in enumerate(wanted):
            if found[i] is None:
                found[i] = free.pop(spell(name), None)
    return found


def _genes_in_columns(matrix: Matrix, sheet: pd.DataFrame | None, orientation: str) -> bool:
    if orientation != "auto":
        return orientation == "genes_in_columns"
    if sheet is not None:
        names = list(sheet["sample"])
        across, down = (
            sum(found is not None for found in match_names(names, axis))
            for axis in (matrix.columns, matrix.rows)
        )
        if across != down or not across:
            return down > across
    if matrix.genes_in_columns is not None:
        return matrix.genes_in_columns
    if sheet is not None or len(matrix.columns) > max(2 * len(matrix.rows), 50):
        raise SccanetError(
            f"{matrix.source}: with {len(matrix.rows):,} rows ({listed(matrix.rows, 2)}) and "
            f"{len(matrix.columns):,} columns ({listed(matrix.columns, 2)}), it is unclear which "
            "are the genes. Set input.orientation to genes_in_rows or genes_in_columns."
        )
    return False


def oriented(
    matrix: Matrix, sheet: pd.DataFrame | None, orientation: str, remarks: Remarks
) -> Matrix:
    """The matrix with genes in rows."""
    if not _genes_in_columns(matrix, sheet, orientation):
        return matrix
    remarks.notes.append("The table has samples in rows and genes in columns.")
    symbols = matrix.symbols if matrix.genes_in_columns else {}
    return Matrix(matrix.source, matrix.columns, matrix.rows, matrix.values.T, "gene", symbols)


def _own_conditions(matrix: Matrix, remarks: Remarks) -> pd.DataFrame:
    named = not matrix.corner or column_key(matrix.corner) in DESCRIPTIVE
    if not named and all(map(looks_numeric, matrix.columns)):
        start = listed([matrix.corner, *matrix.columns], 3)
        raise SccanetError(
            f"{matrix.source}: the first line ({start}) looks like values. Add a header of sample "
            "names or, if it is one, call the id column 'gene'."
        )
    shortened = ([spell(name) for name in matrix.columns] for spell in (_file_stem, _folder))
    names = next((n for n in shortened if len(set(n)) == len(n) and all(n)), matrix.columns)
    remarks.notes.append("There is no sample sheet, so each sample is its own condition.")
    return pd.DataFrame({"sample": names, "condition": names, "column": range(len(names))})


def _check_sheet(sheet: pd.DataFrame, source: str) -> None:
    for column in ("sample", "condition"):
        if len(blank := sheet.index[sheet[column] == ""]):
            raise SccanetError(f"{source}, line {blank[0]}: the {column} is empty. Fill it in.")
    if len(again := sheet["sample"][sheet["sample"].duplicated()]):
        raise SccanetError(
            f"{source}, line {again.index[0]}: {listed(again)} is listed again with other values. "
            "Keep one line for each sample."
        )


def _warn_about_slips(sheet: pd.DataFrame, source: str, remarks: Remarks) -> None:
    """Two spellings of one level, or a word among numbers."""
    for column in sheet.columns.drop("sample"):
        names = sheet[column].dropna().drop_duplicates().astype(str)
        plain = names.str.normalize("NFKC").str.casefold().str.replace(r"\s|\.$", "", regex=True)
        if len(alike := names[plain.duplicated(keep=False)]):
            remarks.warnings.append(
                f"{source}, column {column!r}: {listed(alike)} differ only in case or spelling, "
                "and stay apart. If they mean the same, spell them alike."
            )
        words = [name for name in names if not looks_numeric(name)]
        if column != "condition" and 0 < len(words) < len(names) / 2:
            remarks.warnings.append(
                f"{source}, column {column!r}: it counts as categories because of {listed(words)}. "
                "For a numeric trait, write a number or NA there."
            )


def design(
    matrix: Matrix, sheet: pd.DataFrame | None, source: str, remarks: Remarks
) -> tuple[pd.DataFrame, list[int]]:
    """The sheet with a condition for each sample, and each sample's column in the matrix."""
    repeated = [name for name, count in Counter(matrix.columns).items() if count > 1]
    if repeated and (sheet is None or sheet["sample"].isin(repeated).any()):
        raise SccanetError(
            f"{matrix.source}: several samples are named {listed(repeated)}. Give each its own "
            "name, and mark replicates in a sample sheet."
        )
    if sheet is None:
        sheet = _own_conditions(matrix, remarks)
        return sheet.drop(columns="column"), list(sheet["column"])
    sheet = sheet.drop_duplicates()
    if "condition" not in sheet:
        remarks.warnings.append(f"{source} has no 'condition' column: each sample is its own.")
        sheet = sheet.assign(condition=sheet["sample"])
    _check_sheet(sheet, source)
    found = match_names(list(sheet["sample"]), matrix.columns)
    unused = [name for i, name in enumerate(matrix.columns) if i not in found]
    if absent := [
        (n, s) for (n, s), i in zip(sheet["sample"].items(), found, strict=True) if i is None
    ]:
        text = dict.fromkeys(matrix.ignored, " (its column holds text, not numbers)")
        named = [
            f"{name!r} on line {line}{text.get(name) or suggestion(name, unused or matrix.columns)}"
            for line, name in absent[:5]
        ]
        raise SccanetError(
            f"{source}: {matrix.source} lacks {len(absent)} of these samples: {', '.join(named)}. "
            "Correct the names, or remove their lines."
        )
    if unused:
        remarks.notes.append(f"Left out, as the sample sheet does not list them: {listed(unused)}.")
    _warn_about_slips(sheet, source, remarks)
    return sheet.reset_index(drop=True), [i for i in found if i is not None]
