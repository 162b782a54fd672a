"""Whether a file holds single cells, and a folder of samples' matrices as one."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from sccanet.errors import SccanetError, listed
from sccanet.inputs.cell_files import JUDGED_CELLS, CellMatrix, Reader, chosen_matrix, open_matrix
from sccanet.inputs.table import column_key
from sccanet.remarks import Remarks

BARCODE = re.compile("(?<![ACGT])[ACGT]{12,40}(?![ACGT])")  # a longer run is an amplicon
CELL_HEADERS = re.compile(
    r"origident|ncountrna|nfeaturerna|seuratclusters|leiden|louvain|percentmt|pctcountsmt|ngenesbycounts"
)
MATRIX = re.compile(r"\.(mtx(\.gz)?|h5|h5ad)$")
NO_COUNTS = re.compile("molecule_info|abundance|analysis|probe_bc")
USUAL_PARTS = re.compile(
    r"(^|[/_.])(outs|count|(sample_)?(filtered|raw)(_(feature|gene)_bc_matri(x|ces)(_h5)?)?|matrix|mtx|gz|h5(ad)?)(?=$|[/_.])"
)
FEWEST_CELLS, MANY_CELLS, SHALLOW = 100, 1000, 200_000


def why_cells(
    names: Sequence[str], headers: Sequence[str], some: sparse.csr_array, in_h5ad: bool
) -> str:
    """`some` is a few observations × genes. Tables of microbes are sparse too, but have few."""
    if len(names) < FEWEST_CELLS:
        return ""
    zeros, keys = 1 - some.count_nonzero() / np.prod(some.shape), list(map(column_key, headers))
    if sum(bool(BARCODE.search(name)) for name in names[:50]) > 25 and zeros > 0.6:
        return "they are named by barcodes"
    typed = any(key.startswith("celltype") for key in keys) and zeros > 0.6
    if typed or (any(map(CELL_HEADERS.fullmatch, keys)) and (zeros > 0.25 or some.min() < 0)):
        return "their columns describe cells"
    shallow = zeros > 0.25 and np.median(some.sum(axis=1)) < SHALLOW
    if (in_h5ad and (shallow or zeros > 0.7)) or (len(names) >= MANY_CELLS and zeros > 0.7):
        return f"there are {len(names):,}, and {zeros:.0%} of the values are 0"
    return ""


def matrix_holds_cells(matrix: CellMatrix, layer: str | None) -> str:
    some = matrix.readers[chosen_matrix(matrix, layer)](0, JUDGED_CELLS)
    names = list(matrix.about.index)
    if (
        some.min() < 0
        and len(names) >= FEWEST_CELLS
        and (matrix.embeddings or BARCODE.search(names[0]))
    ):
        return "they have barcodes or a map"
    return why_cells(names, list(matrix.about), some, in_h5ad=True)


def _matrix_files(folder: Path) -> dict[str, Path]:
    """Each sample's best: filtered before raw, and then the quickest to read."""
    found: dict[str, Path] = {}
    paths = (
        p for p in folder.rglob("[!.]*") if MATRIX.search(p.name) and not NO_COUNTS.search(p.name)
    )
    for path in sorted(
        paths, key=lambda p: ("raw" in str(p.relative_to(folder)), ".mtx" in p.name, p)
    ):
        name = USUAL_PARTS.sub("", path.relative_to(folder).as_posix()).strip("/_.")
        found.setdefault(name.partition("/")[0], path)
    return dict(sorted(found.items()))


def _stacked(readers: list[Reader], sizes: list[int]) -> Reader:
    starts = np.cumsum([0, *sizes]).tolist()

    def read(first: int, end: int) -> sparse.csr_array:
        spans = zip(readers, starts, starts[1:], strict=False)
        parts = [
            own(max(first - a, 0), min(end, b) - a) for own, a, b in spans if a < end and first < b
        ]
        return sparse.vstack(parts, format="csr")

    return read


def _aligned(read: Reader, columns: np.ndarray) -> Reader:
    in_order = np.array_equal(columns, np.arange(len(columns)))
    return lambda first, end: (
        read(first, end)[:, : len(columns)] if in_order else read(first, end)[:, columns]
    )


def open_folder(folder: Path, layer: str | None, remarks: Remarks) -> CellMatrix | None:
    """None if it holds no matrix of cells."""
    files = _matrix_files(folder)
    parts = {name: own for name, path in files.items() if (own := open_matrix(path))}
    if len(parts) < 2:
        return next(iter(parts.values()), None)
    layers = {name: chosen_matrix(part, layer) for name, part in parts.items()}
    tables = [part.other_features.get(layers[n], part.features) for n, part in parts.items()]
    ids = [pd.Index(table["gene"]) for table in tables]
    features = tables[0][np.all([ids[0].isin(own) for own in ids], axis=0)].drop_duplicates("gene")
    if 2 * len(features) < min(map(len, ids)):
        raise SccanetError(
            f"{folder}: its samples ({listed(parts)}) share only {len(features):,} features. Count "
            "them against one reference."
        )
    readers = []
    for (name, part), own in zip(parts.items(), ids, strict=True):
        first = pd.Series(range(len(own)), own)[~own.duplicated()]
        readers.append(_aligned(part.readers[layers[name]], first[features["gene"]].to_numpy()))
    about = pd.concat(
        [p.about.add_prefix(f"{n}_", axis=0).assign(sample=n) for n, p in parts.items()]
    )
    what = (
        f"{folder} holds the cells of {len(parts)} samples, with {len(features):,} shared features"
    )
    remarks.decide(what, f"each has a matrix, as {listed(parts, 3)} do", "give one matrix")
    read = _stacked(readers, [len(part.about) for part in parts.values()])
    joined = CellMatrix(
        str(folder), about.astype(object).fillna(""), features, {layer or "X": read}
    )
    return replace(joined, features=features.reset_index(drop=True))
