"""The expression table as a labelled matrix, before anything is known about its meaning."""

from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path

import numpy as np

from sccanet.errors import SccanetError, listed
from sccanet.inputs.files import HDF5, first_bytes
from sccanet.inputs.limits import check_shape
from sccanet.inputs.numbers import decimal_mark, is_missing, looks_numeric, parse_number
from sccanet.inputs.table import Row, Table, column_key, read_table
from sccanet.settings import Settings

ID_HEADERS = ["gene", "gene_id", "id", "id_ref", "probe", "probe_id", "probe_set", "locus"]
ID_HEADERS += ["ensembl_gene_id", "feature", "feature_id", "target_id", "agi", "locus_tag"]
SYMBOL_HEADERS = ["symbol", "gene_symbol", "gene_name", "hgnc_symbol", "external_gene_name", "name"]
# Columns that describe a gene and may hold numbers, as featureCounts writes them.
DESCRIPTIVE = {"chr", "chrom", "chromosome", "start", "end", "strand", "length", "genelength"}
DESCRIPTIVE |= {"effectivelength", "width", "entrez", "entrezid", "entrezgeneid", "gc"}
DESCRIPTIVE |= set(map(column_key, ID_HEADERS + SYMBOL_HEADERS))
PREVIEW_CELLS = 200_000


@dataclass
class Matrix:
    source: str
    rows: list[str]
    columns: list[str]
    values: np.ndarray
    corner: str = ""  # the header of the id column
    symbols: dict[str, str] = field(default_factory=dict)
    ignored: list[str] = field(default_factory=list)  # headers of the columns without values
    genes_in_columns: bool | None = None  # where the format itself says so


def _is_text(cells: list[str]) -> bool:
    filled = [cell for cell in cells[:200] if not is_missing(cell)]
    return 2 * sum(map(looks_numeric, filled)) < len(filled)


def _id_column(table: Table, columns: list[list[str]]) -> int:
    """The first filled column, unless it only counts the rows or an id column is named."""
    first, *others = [i for i, cells in enumerate(columns) if any(cells)]
    key, named = column_key(table.header[first]), table.column(ID_HEADERS)
    counts = all(cell.isdigit() and cell == str(int(cell)) for cell in columns[first])
    if counts and named is None and key in {"", "x", "index", "row", "no", "unnamed0"}:
        return others[0] if others and _is_text(columns[others[0]]) else first
    if named is not None and (key or counts) and key not in map(column_key, ID_HEADERS):
        return named
    return first


def _parse_row(table: Table, row: Row, positions: list[int], mark: str) -> np.ndarray:
    line, cells = row
    if mark == ".":
        try:
            return np.array([cells[i] for i in positions], float)
        except ValueError:
            pass
    values = np.empty(len(positions))
    for j, i in enumerate(positions):
        try:
            values[j] = parse_number(cells[i], mark)
        except ValueError:
            raise SccanetError(
                f"{table.path}, line {line}, column {table.header[i]!r}: {cells[i][:40]!r} is not "
                f"a number with the decimal mark {mark!r}. Mend it, or write NA if it is missing."
            ) from None
    return values


def _from_table(table: Table, decimal: str) -> Matrix:
    path, header = table.path, table.header
    preview = list(islice(table.rows, max(PREVIEW_CELLS // len(header), 50)))
    if not preview:
        raise SccanetError(f"{path}: there are no rows below the header.")
    columns = [list(cells) for cells in zip(*(cells for _, cells in preview), strict=True)]
    ids = _id_column(table, columns)
    used = [i for i, name in enumerate(header) if i != ids and (name or any(columns[i]))]
    ignored = {i for i in used if column_key(header[i]) in DESCRIPTIVE or _is_text(columns[i])}
    ignored |= {i for i in used if i < ids and not header[i]}
    positions = [i for i in used if i not in ignored]
    if not positions:
        raise SccanetError(
            f"{path}: no column holds numbers (the header on line {table.header_line} reads "
            f"{listed(header)}). Give a table with ids in one column and a column for each sample."
        )
    if unnamed := [i + 1 for i in positions if not header[i]]:
        raise SccanetError(
            f"{path}, line {table.header_line}: column {unnamed[0]} has values but no name. "
            "Name it or remove it."
        )
    mark = {"point": ".", "comma": ","}.get(decimal) or decimal_mark(
        (cell for i in positions for cell in columns[i]), table.delimiter, str(path)
    )

    symbol = table.column(SYMBOL_HEADERS)
    names, values, symbols = list[str](), [], {}
    for line, cells in chain(preview, table.rows):
        if not any(cells[i] for i in positions) and not any(cells[ids + 1 :]) and " " in cells[ids]:
            continue  # a remark below the table
        if not cells[ids]:
            raise SccanetError(f"{path}, line {line}: the row has no id. Name it or remove it.")
        check_shape(path, len(names) + 1, len(positions))
        names.append(" ".join(cells[ids].split()))
        values.append(_parse_row(table, (line, cells), positions, mark))
        if symbol in ignored and symbol is not None and not is_missing(cells[symbol]):
            symbols[names[-1]] = cells[symbol]
    samples = [" ".join(header[i].split()) for i in positions]
    left_out = [header[i] for i in sorted(ignored)]
    matrix = np.array(values).reshape(len(names), len(samples))
    return Matrix(str(path), names, samples, matrix, header[ids], symbols, left_out)


def _from_h5ad(path: Path, layer: str | None) -> Matrix:
    try:
        import anndata
    except ImportError:
        raise SccanetError(
            f"{path}: reading h5ad needs one more package: pip install anndata"
        ) from None
    try:
        data = anndata.read_h5ad(path, backed="r")
        check_shape(path, *data.shape)
        data = data.to_memory()
    except (OSError, KeyError, TypeError) as error:
        raise SccanetError(f"{path}: cannot be read as h5ad ({error}). Save it again.") from None
    values = data.X if layer is None else data.layers.get(layer)
    if values is None:
        raise SccanetError(
            f"{path}: it has no {layer or 'X'} matrix. Set input.layer to one of its layers: "
            f"{listed(data.layers) or 'none'}."
        )
    dense = np.asarray(values.toarray() if hasattr(values, "toarray") else values, float)
    genes = [str(name) for name in data.var_names]
    named = [c for c in data.var if column_key(c).rstrip("s") in map(column_key, SYMBOL_HEADERS)]
    symbols = {str(k): str(v) for k, v in data.var[named[0]].dropna().items()} if named else {}
    samples = [str(name) for name in data.obs_names]
    return Matrix(str(path), samples, genes, dense, symbols=symbols, genes_in_columns=True)


def read_matrix(path: Path, options: Settings) -> Matrix:
    if first_bytes(path).startswith(HDF5):
        return _from_h5ad(path, options["layer"])
    table = read_table(path, ID_HEADERS, options["worksheet"], strict=True)
    return _from_table(table, options["decimal"])
