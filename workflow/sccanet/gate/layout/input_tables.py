"""The tables that shape the data set, read but not yet checked against each other."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path

import numpy as np
import pandas as pd

from sccanet.errors import SccanetError, listed
from sccanet.gate.layout.sample_columns import MEASURES
from sccanet.gate.layout.sample_names import without_shared_ending
from sccanet.gate.layout.sheet import Sheet, find_sheet
from sccanet.inputs.annotation import read_annotation, read_gene_list
from sccanet.inputs.encodings import Decoder, is_utf8
from sccanet.inputs.expression import read_grid, read_sample_file, sample_files
from sccanet.inputs.files import unpacked
from sccanet.inputs.grid import Grid, labelled_grid
from sccanet.inputs.table import Cells, Row, read_cells
from sccanet.remarks import Remarks
from sccanet.settings import Settings


@dataclass(frozen=True)
class InputTables:
    grid: Grid
    sheet: Cells | None = None
    annotation: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    prior_genes: Sequence[str] = ()
    remarks: Remarks = field(default_factory=Remarks)  # from the reading

    @cached_property
    def sheet_rows(self) -> list[Row]:
        return [] if self.sheet is None else list(self.sheet.rows)

    def sheet_for(self, names: Sequence[str], options: Settings) -> Sheet:
        """The sheet, laid out so that it fits these names best."""
        assert self.sheet is not None
        return find_sheet(self.sheet, self.sheet_rows, names, options["sample_column"])


def _value_column(grid: Grid) -> int:
    """The best measure that the header names; else STAR's first count, or the last column."""
    numeric = [i for i in grid.numeric if i]
    named = (i for m in MEASURES for i in numeric if re.fullmatch(m, grid.header[i], re.IGNORECASE))
    column = next(named, numeric[-1] if any(grid.header) else numeric[0])
    if column in grid.faults:
        raise SccanetError(grid.faults[column])
    return column


def _joined_samples(folder: Path, options: Settings, decoder: Decoder, remarks: Remarks) -> Grid:
    files, columns = sample_files(folder), list[pd.Series]()
    for path in files:
        grid = read_sample_file(path, options, decoder)
        column = _value_column(grid)
        values = pd.Series(grid.numbers[:, column], grid.text[0])
        values.index = pd.MultiIndex.from_arrays([values.index, values.groupby(level=0).cumcount()])
        if columns and values.index.isin(columns[0].index).mean() < 0.5:
            raise SccanetError(
                f"{path}: its ids ({listed(grid.text[0], 2)}) are not those of {files[0].name}. "
                "Keep only the samples' files in the folder."
            )
        columns.append(values)
    table = pd.concat(columns, axis=1)
    names = without_shared_ending([path.relative_to(folder).as_posix() for path in files])
    what = f"Each of {len(files)} files in {folder} is a sample"
    taken = repr(grid.header[column]) if grid.header[column] else column + 1
    remarks.decide(what, f"they share their ids; column {taken} holds the values", "give one table")
    ids = {"gene": list(table.index.get_level_values(0))}
    return labelled_grid(str(folder), ids, names, np.asarray(table, float))


def read_inputs(
    settings: Settings, grid: Grid | None = None, sheet: Cells | None = None
) -> InputTables:
    """Read the files. A grid or a sheet stands in for its file."""
    options, remarks = settings["input"], Remarks()
    decoder = Decoder(options["encoding"])
    samples = Path(settings["samples"]) if settings["samples"] and sheet is None else None
    if samples and is_utf8(unpacked(samples)):  # first, as its words may show the table's code page
        sheet = read_cells(samples, decoder)
    if grid is None and (path := Path(settings["expression"])).is_dir():
        grid = _joined_samples(path, options, decoder, remarks)
    grid = grid or decoder.tolerating(
        partial(read_grid, Path(settings["expression"]), options), Grid.labels
    )
    if samples and sheet is None:
        sheet = read_cells(samples, decoder)
    annotation, prior = settings["annotation"], settings["scca"]["prior_genes"]
    mapping = decoder.tolerating(partial(read_annotation, Path(annotation))) if annotation else {}
    known = decoder.tolerating(partial(read_gene_list, Path(prior))) if prior else ()
    remarks.add_guesses(decoder)
    return InputTables(grid, sheet, mapping, known, remarks)
