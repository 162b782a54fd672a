"""From a grid and a sheet to a matrix of genes × samples. A sheet outranks every guess."""

import difflib
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sccanet.errors import SccanetError, listed, suggestion
from sccanet.gate import roles
from sccanet.gate.columns import FEWEST_ROWS, sample_columns
from sccanet.gate.given import Given
from sccanet.gate.names import short_names
from sccanet.gate.remarks import Remarks
from sccanet.gate.sheet import SAMPLE_HEADERS, Sheet, sheet_traits, trait_cells
from sccanet.inputs.grid import Grid, labelled_grid
from sccanet.inputs.numbers import looks_numeric
from sccanet.inputs.table import ID_HEADERS, SYMBOL_HEADERS, column_key
from sccanet.settings import Settings

TYPING_ERROR = 0.7  # the likeness of a name that the table lacks to one that the sheet lacks


@dataclass(frozen=True)
class Matrix:
    source: str
    ids: list[str]
    loci: list[str]  # this and the symbols hold "" where the table gives none
    symbols: list[str]
    decoys: np.ndarray
    values: np.ndarray
    traits: pd.DataFrame  # what is known about the samples, indexed by their names


def _check_header(grid: Grid, ids: int, columns: list[int]) -> None:
    corner = column_key(grid.header[ids])
    named = not corner or corner in map(column_key, ID_HEADERS + SYMBOL_HEADERS + SAMPLE_HEADERS)
    if grid.lines and not named and all(looks_numeric(grid.header[i]) for i in columns):
        raise SccanetError(
            f"{grid.source}: the first line ({listed(grid.header, 3)}) looks like values. Add a "
            "header of sample names or, if it is one, call the id column 'gene'."
        )


def _check_columns(grid: Grid, columns: list[int]) -> None:
    if not columns:
        raise SccanetError(
            f"{grid.source}: no column holds numbers (the header on line {grid.header_line} reads "
            f"{listed(grid.header)}). Give a column of ids, and a column for each sample."
        )
    for i in columns:
        if i in grid.faults:
            raise SccanetError(grid.faults[i])
        if not grid.header[i]:
            raise SccanetError(
                f"{grid.source}, line {grid.header_line}: column {i + 1} has values but no name. "
                "Name it or remove it."
            )


def _ids(grid: Grid, column: int) -> list[str]:
    names = [" ".join(cell.split()) for cell in grid.text[column]]
    if "" in names:
        place = (
            f"line {grid.lines[names.index('')]}" if grid.lines else f"row {names.index('') + 1}"
        )
        raise SccanetError(f"{grid.source}, {place}: the row has no id. Name it or remove it.")
    return names


def _transposed(grid: Grid, ids: int) -> Grid:
    """Worded columns then describe the samples."""
    genes = [i for i in grid.numeric if i != ids and np.isfinite(grid.numbers[:, i]).any()]
    _check_columns(grid, genes)
    names = {"gene": [grid.header[i] for i in genes]}
    turned = labelled_grid(grid.source, names, _ids(grid, ids), grid.numbers[:, genes].T)
    turned.about_samples = {grid.header[i]: grid.text[i] for i in sorted(grid.worded - {ids})}
    return turned


def _refuse_repeats(names: list[str], source: str) -> None:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise SccanetError(
            f"{source}: several samples are named {listed(repeated)}. Give each its own name, and "
            "mark replicates in a sample sheet."
        )


def _check_listing(sheet: Sheet, grid: Grid, unused: list[str], remarks: Remarks) -> None:
    """The sheet may list more samples than the table has, but not a misspelt one."""
    names = sheet.table.iloc[:, sheet.column]
    absent = [n for n, i in zip(sheet.names, sheet.match.positions, strict=True) if i is None and n]
    _refuse_repeats([name for name in grid.header if name in absent], grid.source)
    worded = {grid.header[i] for i in grid.worded} - {grid.header[0]}
    slips = [
        n for n in absent if n in worded or difflib.get_close_matches(n, unused, 1, TYPING_ERROR)
    ]
    if sheet.match.count < 2 or slips or 0 < len(absent) == len(unused):
        named = [
            f"{name!r} on line {names.index[names == name][0]}"
            + (
                " (its column holds text, not numbers)"
                if name in worded
                else suggestion(name, unused)
            )
            for name in (slips or absent)[:5]
        ]
        raise SccanetError(
            f"{sheet.source}: {grid.source} lacks {len(absent)} of the samples in the column "
            f"{names.name!r}: {', '.join(named)}. Correct the names, remove their lines, or set "
            "input.sample_column."
        )
    if unused and "" in sheet.names:
        line = names.index[names == ""][0]
        raise SccanetError(f"{sheet.source}, line {line}: the sample is empty. Fill it in.")
    if absent:
        remarks.warnings.append(
            f"{sheet.source} lists samples that the table lacks: {listed(absent, 8)}. "
            "Their lines were not used."
        )
    if unused:
        remarks.notes.append(f"Left out, as the sample sheet does not list them: {listed(unused)}.")


def _listed_columns(
    grid: Grid, ids: int, guessed: dict[int, str], given: Given, options: Settings, remarks: Remarks
) -> tuple[list[int], pd.DataFrame]:
    """The sheet is tried on all numeric columns, then on those that look like samples."""
    everything = {i: grid.header[i] for i in grid.numeric if i != ids}
    tries = [
        (own, given.sheet_for(list(own.values()), options)) for own in (everything, guessed) if own
    ]
    columns, sheet = min(
        tries, key=lambda t: (-t[1].match.count, bool(t[1].match.rule), t[0] is everything)
    )
    if sheet.match.count < 2:
        _check_header(grid, ids, list(guessed))
    if sheet.match.ambiguous:
        raise SccanetError(
            f"{sheet.source}: its names, such as {sheet.names[0]!r}, each fit several columns of "
            f"{grid.source}. Write the table's own names in the sheet."
        )
    positions = list(columns)
    chosen = [positions[i] for i in sheet.match.positions if i is not None]
    _check_listing(sheet, grid, [n for i, n in guessed.items() if i not in chosen], remarks)
    name = str(sheet.table.columns[sheet.column])
    if options["sample_column"] is None and (sheet.match.rule or column_key(name) != "sample"):
        first = next(
            n for n, i in zip(sheet.names, sheet.match.positions, strict=True) if i is not None
        )
        like = f", {sheet.match.rule}, as {first!r} for {grid.header[chosen[0]]!r}"
        why = f"it holds {len(chosen)} of the table's names{like * bool(sheet.match.rule)}"
        remarks.decide(f"The sheet's column {name!r} names the samples", why, "input.sample_column")
    return chosen, sheet_traits(sheet, options, remarks)


def _guess(grid: Grid, ids: int | None) -> dict[int, str]:
    if grid.value_columns is not None:
        return {i: grid.header[i] for i in grid.value_columns}
    before = [i for i in range(ids or 0) if i in grid.text and roles.only_counts(grid, i)]
    return sample_columns(
        grid.numbers, grid.header, [i for i in grid.numeric if i not in (ids, *before)]
    )


def _why_transposed(grid: Grid, ids: int, given: Given, options: Settings) -> str:
    columns = [i for i in grid.numeric if i != ids]
    if grid.value_columns is not None or not columns:
        return ""
    if given.sheet is not None:
        across = given.sheet_for([grid.header[i] for i in columns], options).match.count
        if (
            2 * across > min(len(columns), len(given.sheet_rows))
            and across > 3
            and grid.text[ids][0] not in grid.header
        ):
            return ""
        down = given.sheet_for(grid.text[ids], options).match.count
        if down != across or not across:
            return "the sheet names its rows" if down > max(across, 2) else ""
    return roles.genes_in_columns(grid, ids, columns)


def lay_out(given: Given, options: Settings, remarks: Remarks) -> Matrix:
    grid = given.grid
    first_is_number = (
        grid.id_column is None
        and 0 not in grid.worded
        and 0 not in grid.faults
        and len(grid.numbers) >= FEWEST_ROWS
    )
    ids = roles.id_column(grid, _guess(grid, None) if first_is_number else (), options["id_column"])
    if ids and options["id_column"] is None and any(grid.text[0]):
        why = "it is the first that tells the rows apart, and neither counts them nor is a sample"
        remarks.decide(f"The ids are in the column {grid.header[ids]!r}", why, "input.id_column")
    if options["orientation"] == "auto" and (why := _why_transposed(grid, ids, given, options)):
        remarks.decide(
            "The table has samples in rows and genes in columns", why, "input.orientation"
        )
        grid, ids = _transposed(grid, ids), 0
    elif options["orientation"] == "genes_in_columns" and grid.value_columns is None:
        grid, ids = _transposed(grid, ids), 0

    guessed = _guess(grid, ids)
    if given.sheet is not None and any(i != ids for i in grid.numeric):
        columns, traits = _listed_columns(grid, ids, guessed, given, options, remarks)
        _check_columns(grid, columns)
    else:
        columns = list(guessed)
        _check_columns(grid, columns)
        _check_header(grid, ids, columns)
        _refuse_repeats(list(guessed.values()), grid.source)
        about = {
            name: trait_cells(cells, "\t", f"{grid.source}, {name!r}", "point")
            for name, cells in grid.about_samples.items()
        }
        traits = pd.DataFrame(about, short_names(list(guessed.values())), dtype=object)
    others = [
        i
        for i, name in enumerate(grid.header)
        if name and i != ids and i not in {*columns, *guessed}
    ]
    if others:
        why = "they hold words, or numbers unlike the samples'"
        what = f"These columns are no samples: {listed((grid.header[i] for i in others), 8)}"
        remarks.decide(what, why, "list the samples in a sheet")
    values = np.ascontiguousarray(grid.numbers[:, columns])
    names = roles.gene_names(grid, ids, columns)
    return Matrix(grid.source, _ids(grid, ids), *names, roles.decoys(grid, ids), values, traits)
