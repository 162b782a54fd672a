"""The tables that shape the data set, read but not yet checked against each other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path

from sccanet.gate.layout.folders import joined_samples
from sccanet.gate.layout.sheet import Sheet, find_sheet
from sccanet.inputs.annotation import read_annotation, read_gene_list
from sccanet.inputs.encodings import Decoder, is_utf8
from sccanet.inputs.expression import read_grid
from sccanet.inputs.files import unpacked
from sccanet.inputs.grid import Grid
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
        return find_sheet(self.sheet, self.sheet_rows, names, options)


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
        grid = joined_samples(path, options, decoder, remarks)
    grid = grid or decoder.tolerating(
        partial(read_grid, Path(settings["expression"]), options), Grid.labels
    )
    if samples and sheet is None:
        sheet = read_cells(samples, decoder)
    annotation, prior = settings["annotation"], settings["scca"]["prior_genes"]
    mapping = decoder.tolerating(partial(read_annotation, Path(annotation))) if annotation else {}
    known = decoder.tolerating(partial(read_gene_list, Path(prior))) if prior else ()
    remarks.add_guesses([*decoder.guesses, *grid.guesses])
    return InputTables(grid, sheet, mapping, known, remarks)
