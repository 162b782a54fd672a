"""Sparse matrices of cells: AnnData, and Cell Ranger's folders and .h5 files.

Those in HDF5 are read a block of cells at a time, so they need not fit in memory.
"""

import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from sccanet.errors import SccanetError
from sccanet.inputs.files import HDF5, first_bytes, opener, peek, read_text, unpacking
from sccanet.inputs.grid import Grid, labelled_grid
from sccanet.inputs.h5ad import as_text, matrix_place, matrix_places, opened_hdf5
from sccanet.inputs.limits import check_shape

Reader = Callable[[int, int], sparse.csr_array]  # the cells from a first to an end, × genes
CELLS_AT_ONCE, JUDGED_CELLS = 4000, 200
SYMBOL_COLUMNS = (
    "gene_symbols",
    "gene_symbol",
    "feature_name",
    "symbol",
    "gene_name",
    "gene_short_name",
)
KIND_COLUMNS = ("feature_types", "feature_type")


@dataclass(frozen=True)
class CellMatrix:
    source: str
    about: pd.DataFrame  # text, indexed by the cells' names
    features: pd.DataFrame  # gene, locus, symbol and kind, "" if unknown; then the file's columns
    readers: dict[str, Reader]  # of each matrix that the file holds
    embeddings: dict[str, np.ndarray] = field(default_factory=dict)
    other_features: dict[str, pd.DataFrame] = field(
        default_factory=dict
    )  # of a matrix with its own


def blocks(read: Reader, rows: np.ndarray) -> Iterator[tuple[slice, sparse.csr_array]]:
    """Some rows, which are in order: their places among those, and their values."""
    for start in np.unique(rows // CELLS_AT_ONCE) * CELLS_AT_ONCE:
        own = slice(*np.searchsorted(rows, [start, start + CELLS_AT_ONCE]))
        first, end = int(rows[own][0]), int(rows[own][-1]) + 1
        block = read(first, end)
        yield own, block if len(rows[own]) == end - first else block[rows[own] - first]


def reader_of(matrix: Any) -> Reader:
    matrix = matrix.tocsr() if sparse.issparse(matrix) else matrix
    return lambda first, end: sparse.csr_array(matrix[first:end])


def _features(var: pd.DataFrame) -> pd.DataFrame:
    text = as_text(var)

    def column(names: tuple[str, ...]) -> list[str] | str:
        return next((text[name] for name in names if name in text), "")

    ids = [str(name) for name in var.index]
    kinds = column(KIND_COLUMNS) if "Gene Expression" in column(KIND_COLUMNS) else ""
    own = {
        "locus": column(("gene_ids", "gene_id")),
        "symbol": column(SYMBOL_COLUMNS),
        "kind": kinds,
    }
    return pd.DataFrame(
        {"gene": ids} | own | {f"var {name}": cells for name, cells in text.items()}, dtype=object
    )


def _about(obs: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(as_text(obs), [str(name) for name in obs.index], dtype=object)


def from_anndata(data: Any, source: str = "expression") -> CellMatrix:
    matrices = {"X": data.X} | {name: own for name, own in data.layers.items() if name}
    readers = {name: reader_of(own) for name, own in matrices.items() if own is not None}
    others = {}
    if data.raw is not None:
        name = ".raw" if "raw" in readers else "raw"
        readers[name], others[name] = reader_of(data.raw.X), _features(data.raw.var)
    maps = {name: np.asarray(own) for name, own in data.obsm.items() if np.shape(own)[1:] == (2,)}
    return CellMatrix(source, _about(data.obs), _features(data.var), readers, maps, others)


def _hdf5_reader(path: Path, place: str, width: int) -> Reader:
    """For a matrix that is dense, or that keeps each cell's values together."""

    def read(first: int, end: int) -> sparse.csr_array:
        with opened_hdf5(path) as file:
            if not hasattr(own := file[place], "keys"):
                return sparse.csr_array(own[first:end])
            bounds = own["indptr"][first : end + 1]
            data, columns = (own[part][bounds[0] : bounds[-1]] for part in ("data", "indices"))
            parts = (data, columns.astype(np.int32), (bounds - bounds[0]).astype(np.int32))
            return sparse.csr_array(parts, shape=(len(bounds) - 1, width))

    return read


def _whole_reader(path: Path, place: str) -> Reader:
    held: list[Reader] = []

    def read(first: int, end: int) -> sparse.csr_array:
        if not held:
            with opened_hdf5(path) as file:
                from anndata.io import read_elem

                held.append(reader_of(read_elem(file[place])))
        return held[0](first, end)

    return read


def _from_h5ad(path: Path, file: Any) -> CellMatrix:
    from anndata.io import read_elem

    features, readers, others = _features(read_elem(file["var"])), {}, {}
    for name, place in matrix_places(file).items():
        if place == "raw/X":
            others[name] = _features(read_elem(file["raw/var"]))
        whole = "csc" in file[place].attrs.get("encoding-type", "") or not first_bytes(
            path
        ).startswith(HDF5)
        width = len(others.get(name, features))
        readers[name] = _whole_reader(path, place) if whole else _hdf5_reader(path, place, width)
    maps = {
        n: own[:]
        for n, own in file.get("obsm", {}).items()
        if getattr(own, "shape", ())[1:] == (2,)
    }
    return CellMatrix(str(path), _about(read_elem(file["obs"])), features, readers, maps, others)


def _cell_ranger_table(
    source: Path, barcodes: list[str], columns: list[list[str]], read: Reader
) -> CellMatrix:
    ids, symbols, kinds = [*columns, "", ""][:3]
    features = pd.DataFrame(
        {"gene": ids, "locus": "", "symbol": symbols, "kind": kinds}, dtype=object
    )
    return CellMatrix(str(source), pd.DataFrame(index=barcodes), features, {"X": read})


def _from_h5(path: Path, file: Any) -> CellMatrix:
    place = next(name for name in file if "barcodes" in file[name])
    own = file[place]
    names = (
        ("features/id", "features/name", "features/feature_type")
        if "features" in own
        else ("genes", "gene_names")
    )
    barcodes, *columns = ([cell.decode() for cell in own[name][:]] for name in ("barcodes", *names))
    return _cell_ranger_table(path, barcodes, columns, _hdf5_reader(path, place, len(columns[0])))


def _from_matrix_market(path: Path) -> CellMatrix:
    """Its companions share its prefix, as in GEO's supplementary files."""
    from scipy.io import mmread

    prefix = re.sub(r"(matrix)?\.mtx(\.gz)?$", "", path.name)

    def lines(*kinds: str) -> list[list[str]]:
        names = (f"{prefix}{kind}.tsv{ending}" for kind in kinds for ending in ("", ".gz"))
        if not (own := next((p for name in names if (p := path.with_name(name)).exists()), None)):
            raise SccanetError(f"{path}: {prefix}{kinds[0]}.tsv.gz is not beside it. Put it there.")
        return [line.split("\t") for line in read_text(own).splitlines()]

    barcodes, features = [cells[0] for cells in lines("barcodes")], lines("features", "genes")
    with unpacking(path), (opener(path) or io.BytesIO)() as file:
        try:
            matrix = sparse.csr_array(mmread(file).T)
        except ValueError as error:
            raise SccanetError(f"{path}: cannot be read ({error}). Copy it again.") from None
    if matrix.shape != (len(barcodes), len(features)):
        raise SccanetError(
            f"{path}: it has {matrix.shape[1]:,} features and {matrix.shape[0]:,} cells, but the "
            f"files beside it list {len(features):,} and {len(barcodes):,}. Copy all three again."
        )
    columns = [list(column) for column in zip(*features, strict=False)]
    return _cell_ranger_table(path.parent, barcodes, columns, reader_of(matrix))


def open_matrix(path: Path) -> CellMatrix | None:
    """None for a file of another format."""
    if (start := peek(path, 14)) == b"%%MatrixMarket":
        return _from_matrix_market(path)
    if not start.startswith(HDF5):
        return None
    with opened_hdf5(path) as file:
        return _from_h5ad(path, file) if "obs" in file else _from_h5(path, file)


def chosen_matrix(matrix: CellMatrix, layer: str | None) -> str:
    """The one that is named, or else the first that holds counts, or else one without negatives."""
    names = dict(zip(matrix.readers, matrix.readers, strict=True))
    if layer or not names:
        return matrix_place(matrix.source, names, layer)

    def rank(name: str) -> tuple[bool, ...]:
        values = matrix.readers[name](0, JUDGED_CELLS).data
        unusual = name not in ("X", "counts", "raw", ".raw")
        return bool((values < 0).any()), bool((values % 1 > 0).any()), unusual, name != "counts"

    return min(names, key=rank)


def as_grid(matrix: CellMatrix, layer: str | None) -> Grid:
    """For a file whose observations are bulk samples."""
    name = matrix_place(matrix.source, {own: own for own in matrix.readers}, layer)
    features = matrix.other_features.get(name, matrix.features)
    check_shape(matrix.source, len(matrix.about), len(features))
    own = {n.removeprefix("var "): list(c) for n, c in features.items() if n.startswith("var ")}
    values = matrix.readers[name](0, len(matrix.about)).toarray().T
    grid = labelled_grid(
        matrix.source, {"": list(features["gene"])} | own, list(matrix.about.index), values
    )
    grid.about_samples = matrix.about.to_dict("list")
    return grid
