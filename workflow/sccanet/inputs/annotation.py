"""Lists of genes, and the map from row id to gene and symbol."""

from pathlib import Path

from sccanet.errors import SccanetError, listed
from sccanet.inputs.encodings import Decoder
from sccanet.inputs.numbers import is_missing
from sccanet.inputs.table import (
    COMMENT,
    GENE_HEADERS,
    ID_HEADERS,
    SYMBOL_HEADERS,
    column_key,
    read_cells,
    table_from,
)

ROW_HEADERS = ["id", "id_ref", "probe", "probe_id", "probe_set", "row", "transcript_id"]


def read_annotation(path: Path, decoder: Decoder) -> dict[str, tuple[str, str]]:
    """Row id → (gene, symbol), with "" for what is not given. The first line of an id counts."""
    table = table_from(read_cells(path, decoder), ID_HEADERS + SYMBOL_HEADERS)
    gene, symbol = table.column(GENE_HEADERS), table.column(SYMBOL_HEADERS)
    row = table.column(ROW_HEADERS)
    if row is None:
        first = next(i for i, name in enumerate(table.header) if name)
        row = gene if first == symbol and gene is not None else first
    if gene in (None, row) and symbol in (None, row):
        raise SccanetError(
            f"{path}, line {table.header_line}: the header reads {listed(table.header)}. It needs "
            "the row ids first, then a column 'gene' or 'symbol', or both."
        )

    def cell(cells: list[str], position: int | None) -> str:
        absent = position is None or is_missing(cells[position]) or cells[position] == "---"
        return "" if position is None or absent else cells[position]

    mapping: dict[str, tuple[str, str]] = {}
    for _, cells in table.rows:
        mapping.setdefault(cells[row], (cell(cells, gene), cell(cells, symbol)))
    return mapping


def read_gene_list(path: Path, decoder: Decoder) -> list[str]:
    """The first cell of each line, without comments or a header."""
    rows = read_cells(path, decoder, single_column=True).rows
    names = [next(filter(None, cells)) for _, cells in rows if not COMMENT.match(cells[0])]
    headers = set(map(column_key, ID_HEADERS + SYMBOL_HEADERS))
    start = next((i + 1 for i, name in enumerate(names[:5]) if column_key(name) in headers), 0)
    if not names[start:]:
        raise SccanetError(f"{path}: it names no gene. Write one id on each line.")
    return names[start:]
