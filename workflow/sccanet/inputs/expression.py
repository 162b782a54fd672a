"""Expression files of every format, as a Grid."""

import re
from collections import Counter
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from sccanet.errors import SccanetError
from sccanet.inputs.encodings import Decoder
from sccanet.inputs.files import HDF5, first_bytes
from sccanet.inputs.grid import Grid, grid_from_table
from sccanet.inputs.h5ad import read_h5ad
from sccanet.inputs.table import ID_HEADERS, Cells, column_key, read_cells, table_from
from sccanet.settings import Settings


def _gct(cells: Cells, sizes: list[str], decimal: str) -> Grid:
    """The second line counts rows and samples and, in version 1.3, the fields about each."""
    sizes = [size for size in sizes if size]
    rows = list(cells.rows)
    if len(sizes) not in (2, 4) or not all(map(str.isdecimal, sizes)) or len(rows) < 2:
        raise SccanetError(f"{cells.path}, line 2: a GCT file gives its sizes here. Mend the line.")
    genes, samples, row_fields, sample_fields = map(int, [*sizes, "1", "0"][:4])
    about, body = rows[1 : 1 + sample_fields], rows[1 + sample_fields :]
    table = table_from(replace(cells, rows=iter(rows[:1] + body)), strict=True, header_at=0)
    grid = grid_from_table(table, decimal, range(1 + row_fields))
    grid.id_column, first = 0, 1 + row_fields
    if len(body) != genes or sum(map(bool, grid.header[first:])) != samples:
        raise SccanetError(
            f"{cells.path}, line 2: it declares {genes} rows and {samples} samples, but there are "
            f"{len(body)} and {len(grid.header) - first}. Mend the line, or fetch the file again."
        )
    grid.value_columns = list(range(first, first + samples))
    grid.about_samples = {
        row[0]: (row + [""] * samples)[first : first + samples] for _, row in about
    }
    return grid


def _geo_samples(preamble: list[list[str]], samples: int) -> dict[str, list[str]]:
    """Titles and characteristics. A characteristic's line may differ from sample to sample."""
    about: dict[str, list[str]] = {}
    for key, *cells in (line for line in preamble if len(line) == samples + 1):
        kind = re.sub(r"^!sample_|_ch1$", "", key.casefold())
        if kind in ("title", "source_name"):
            about[kind] = cells
        for i, cell in enumerate(cells if kind == "characteristics" else ()):
            name, colon, value = cell.partition(":")
            name, value = (name.strip(), value.strip()) if colon else (kind, cell)
            if value:
                about.setdefault(name, [""] * samples)[i] = value
    return about


def read_grid(path: Path, options: Settings, decoder: Decoder) -> Grid:
    if first_bytes(path).startswith(HDF5):
        return read_h5ad(path, options["layer"])
    cells = read_cells(path, decoder, options["worksheet"], is_matrix=True)
    start = list(islice(cells.rows, 2))
    if len(start) == 2 and start[0][1][0] in ("#1.2", "#1.3"):
        return _gct(cells, start[1][1], options["decimal"])
    table = table_from(replace(cells, rows=chain(start, cells.rows)), ID_HEADERS, strict=True)
    wanted = set(map(column_key, [*ID_HEADERS, options["id_column"] or "id"]))
    named = [i for i, name in enumerate(table.header) if column_key(name) in wanted]
    grid = grid_from_table(table, options["decimal"], named)
    if about := _geo_samples(cells.preamble, len(grid.header) - 1):
        grid.id_column, grid.about_samples = 0, about
        grid.value_columns = list(range(1, len(grid.header)))
    return grid


def sample_files(folder: Path) -> list[Path]:
    """A folder's files of one kind, also one level down, where Salmon and kallisto put them."""
    files = sorted(p for p in [*folder.glob("[!.]*"), *folder.glob("[!.]*/[!.]*")] if p.is_file())
    tables = [p for p in files if p.suffix not in (".json", ".log", ".h5", ".summary", ".md")]
    kinds = [(len(p.parts), p.suffixes[-2:] if p.suffix == ".gz" else p.suffix) for p in tables]
    usual = Counter(map(str, kinds)).most_common(1)
    chosen = [path for path, kind in zip(tables, kinds, strict=True) if str(kind) == usual[0][0]]
    if len(chosen) < 2:
        raise SccanetError(
            f"{folder}: this folder does not hold one file for each sample. Give such a folder, "
            "or the table itself."
        )
    return chosen


def read_sample_file(path: Path, options: Settings, decoder: Decoder) -> Grid:
    """One sample's file, which often has no header."""
    cells = read_cells(path, decoder)
    rows = [row for row in cells.rows if not row[1][0].startswith("#")]
    if rows and rows[0][1][-1].replace(".", "", 1).isdecimal():
        rows.insert(0, (0, [""] * len(rows[0][1])))
    table = table_from(replace(cells, rows=iter(rows)), strict=True, header_at=0)
    grid = grid_from_table(table, options["decimal"])
    if not np.isfinite(grid.numbers[:, 1:]).any():
        raise SccanetError(f"{path}: it holds no values. Take it out of the folder.")
    return grid
