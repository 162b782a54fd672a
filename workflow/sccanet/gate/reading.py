"""The gate's start: read the files of each data set, and decide whether they hold cells."""

from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from sccanet.annotation.gene_index import GeneIndex
from sccanet.annotation.name_tables import NameTable, entries
from sccanet.errors import SccanetError
from sccanet.gate.layout.cell_sources import BARCODE, matrix_holds_cells, open_folder, why_cells
from sccanet.gate.layout.cell_table import cell_table, count_reader
from sccanet.gate.layout.folders import joined_samples
from sccanet.gate.layout.input_tables import InputTables
from sccanet.gate.layout.matrix import lay_out
from sccanet.gate.values.pooling import pooled
from sccanet.inputs.annotation import read_annotation, read_gene_list
from sccanet.inputs.cell_files import (
    CellMatrix,
    Reader,
    as_grid,
    from_anndata,
    open_matrix,
    reader_of,
)
from sccanet.inputs.encodings import Decoder, is_utf8
from sccanet.inputs.expression import read_grid
from sccanet.inputs.files import unpacked
from sccanet.inputs.frames import cells_from_frame, grid_from_frame
from sccanet.inputs.grid import Grid
from sccanet.inputs.table import read_cells
from sccanet.model.dataset import Dataset
from sccanet.remarks import Remarks
from sccanet.settings import Settings, as_list

NO_GRID = Grid("", [], np.zeros((0, 0)), {}, set())
FEWEST_FEATURES = 500


def _names_in(table: NameTable, symbol_column: str | None) -> str:
    """Descriptions are only shown, so an unclear letter in them stops no run."""
    found = entries(table, GeneIndex([]), symbol_column)[0]
    return "".join(name + gene + symbol for name, (gene, symbol, _) in found.items())


def _opened(
    expression: Any, name: str, settings: Settings, decoder: Decoder, remarks: Remarks
) -> Grid | CellMatrix:
    options = settings["input"]
    if hasattr(expression, "obs_names"):
        return from_anndata(expression, name)
    if not isinstance(expression, str | PathLike):
        return replace(grid_from_frame(pd.DataFrame(expression)), source=name)
    if (path := Path(expression)).is_dir():
        return open_folder(path, options["layer"], remarks) or joined_samples(
            path, options, decoder, remarks
        )
    return open_matrix(path) or decoder.tolerating(partial(read_grid, path, options), Grid.labels)


def _grid_holds_cells(given: InputTables) -> str:
    """Either axis may be the cells' if it has barcodes. Otherwise they are the columns."""
    grid, headers = given.grid, [cell for _, cells in given.sheet_rows[:2] for cell in cells]
    some = grid.numbers[:: len(grid.numbers) // 2000 + 1, 1 :: len(grid.header) // 200 + 1]
    rows = grid.text.get(0, [""])
    names = rows if BARCODE.search(rows[0]) else grid.header
    if names is grid.header and len(rows) < FEWEST_FEATURES and not BARCODE.search(names[-1]):
        return ""
    return why_cells(names, headers, sparse.csr_array(np.nan_to_num(some).T), in_h5ad=False)


def _as_cells(given: InputTables, options: Settings) -> CellMatrix:
    own = lay_out(given, options, given.remarks)
    features = pd.DataFrame(
        {"gene": own.ids, "locus": own.loci, "symbol": own.symbols, "kind": ""}, dtype=object
    )
    counts = sparse.csr_array(np.nan_to_num(own.values, copy=False).T)
    return CellMatrix(
        own.source, own.traits, features, {options["layer"] or "X": reader_of(counts)}
    )


def _with_cells(given: InputTables, matrix: CellMatrix | None, settings: Settings) -> InputTables:
    """Decide whether the observations are cells. If so, select them, and pool them if asked."""
    options, asked, remarks = settings["input"], settings["cells"], given.remarks
    enabled = asked["enabled"]
    if enabled == "auto":
        why = matrix_holds_cells(matrix, options["layer"]) if matrix else _grid_holds_cells(given)
        if enabled := bool(
            why or ((asked["pool"] or asked["subset"]) and not given.is_one_of_several)
        ):
            why = why or "the settings speak of cells"
            remarks.decide("The observations are single cells", why, "cells.enabled: false")
    if not enabled:
        return replace(given, grid=as_grid(matrix, options["layer"])) if matrix else given
    sheet_for = partial(given.sheet_for, options=options) if matrix and given.sheet else None
    table = cell_table(matrix or _as_cells(given, options), sheet_for, settings, remarks)
    if not asked["pool"]:
        return replace(given, grid=NO_GRID, cells=table)
    grid, sheet = pooled(table, asked["pool"], remarks)
    return replace(given, grid=grid, sheet=sheet)


def _read_one(expression: Any, samples: Any, name: str, settings: Settings) -> InputTables:
    """Each is a path, or a table in memory."""
    options, remarks = settings["input"], Remarks()
    decoder = Decoder(options["encoding"])
    sheet = cells_from_frame(samples) if isinstance(samples, pd.DataFrame) else None
    path = Path(samples) if sheet is None and samples else None
    if path and is_utf8(unpacked(path)):  # first, as its words may show the table's code page
        sheet = read_cells(path, decoder)
    table = _opened(expression, name, settings, decoder, remarks)
    grid, matrix = (table, None) if isinstance(table, Grid) else (NO_GRID, table)
    if path and sheet is None:
        sheet = read_cells(path, decoder)
    annotation, prior, names = settings["annotation"], settings["scca"]["prior_genes"], None
    if annotation:
        names = decoder.tolerating(
            lambda own: NameTable(annotation, read_annotation(Path(annotation), own)),
            partial(_names_in, symbol_column=settings["input"]["symbol_column"]),
        )
    known = decoder.tolerating(partial(read_gene_list, Path(prior))) if prior else ()
    remarks.add_guesses([*decoder.guesses, *grid.guesses])
    given = InputTables(grid, sheet, names, known, remarks, name != "expression")
    return _with_cells(given, matrix, settings)


def read_inputs(
    settings: Settings, expression: Any = None, samples: Any = None
) -> list[InputTables]:
    """One for each data set. Tables in memory stand in for the files of the settings."""
    tables = as_list(settings["expression"] if expression is None else expression)
    sheets = as_list(settings["samples"] if samples is None else samples) or [None]
    if not tables or len(sheets) not in (1, len(tables)):
        raise SccanetError(
            f"samples: there are {len(sheets)} sheets for {len(tables)} expression tables. Give "
            "one for all, or one for each, with null for a table that has none."
        )
    if len(tables) == 1:
        return [_read_one(tables[0], sheets[0], "expression", settings)]
    pairs = enumerate(zip(tables, sheets * len(tables), strict=False), 1)
    return [_read_one(*own, f"data set {number}", settings) for number, own in pairs]


def unsearched_counts(
    data: Dataset, settings: Settings, expression: Any = None, samples: Any = None
) -> Reader | None:
    """The reader of the cells' counts once more, if the Dataset does not hold them all."""
    if data.cells is None or len(data.cells.searched) == len(data.cells.census.names):
        return None
    options, quiet = settings["input"], Remarks()
    source = as_list(settings["expression"] if expression is None else expression)[0]
    matrix = _opened(source, "expression", settings, Decoder(options["encoding"]), quiet)
    if isinstance(matrix, CellMatrix):
        return count_reader(matrix, options["layer"], quiet)[0]
    table = read_inputs(settings, expression, samples)[0].cells
    return None if table is None else table.read
