"""The tables that shape the data set, read but not yet checked against each other."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from sccanet.annotation.name_tables import NameTable
from sccanet.errors import SccanetError
from sccanet.gate.layout.folders import joined_samples
from sccanet.gate.layout.sheet import Sheet, find_sheet
from sccanet.inputs.annotation import read_annotation, read_gene_list
from sccanet.inputs.encodings import Decoder, is_utf8
from sccanet.inputs.expression import read_grid
from sccanet.inputs.files import unpacked
from sccanet.inputs.frames import cells_from_frame, grid_from_frame
from sccanet.inputs.grid import Grid
from sccanet.inputs.table import Cells, Row, read_cells
from sccanet.remarks import Remarks
from sccanet.settings import Settings, as_list


@dataclass(frozen=True)
class InputTables:
    grid: Grid
    sheet: Cells | None = None
    annotation: NameTable | None = None
    prior_genes: Sequence[str] = ()
    remarks: Remarks = field(default_factory=Remarks)  # from the reading
    is_one_of_several: bool = False  # then the sheet and the settings may name others' samples

    @cached_property
    def sheet_rows(self) -> list[Row]:
        return [] if self.sheet is None else list(self.sheet.rows)

    def sheet_for(self, names: Sequence[str], options: Settings) -> Sheet:
        """The sheet, laid out so that it fits these names best."""
        assert self.sheet is not None
        return find_sheet(self.sheet, self.sheet_rows, names, options)


def _names_in(rows: list[list[str]]) -> str:
    """Prose is only shown, so an unclear letter in it stops no run."""
    return "".join(cell for cells in rows for cell in cells if " " not in cell)


def _read_one(expression: Any, samples: Any, name: str, settings: Settings) -> InputTables:
    """Each is a path, or a table in memory."""
    options, remarks = settings["input"], Remarks()
    decoder = Decoder(options["encoding"])
    sheet = cells_from_frame(samples) if isinstance(samples, pd.DataFrame) else None
    path = Path(samples) if sheet is None and samples else None
    if path and is_utf8(unpacked(path)):  # first, as its words may show the table's code page
        sheet = read_cells(path, decoder)
    if not isinstance(expression, str | PathLike):
        grid = replace(grid_from_frame(pd.DataFrame(expression)), source=name)
    elif Path(expression).is_dir():
        grid = joined_samples(Path(expression), options, decoder, remarks)
    else:
        grid = decoder.tolerating(partial(read_grid, Path(expression), options), Grid.labels)
    if path and sheet is None:
        sheet = read_cells(path, decoder)
    annotation, prior, names = settings["annotation"], settings["scca"]["prior_genes"], None
    if annotation:
        rows = decoder.tolerating(partial(read_annotation, Path(annotation)), _names_in)
        names = NameTable(annotation, rows)
    known = decoder.tolerating(partial(read_gene_list, Path(prior))) if prior else ()
    remarks.add_guesses([*decoder.guesses, *grid.guesses])
    return InputTables(grid, sheet, names, known, remarks)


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
    read = (_read_one(*own, f"data set {number}", settings) for number, own in pairs)
    return [replace(own, is_one_of_several=True) for own in read]
