"""Gene ids: how they are matched, lists of them, and the map from row id to gene and symbol."""

import re
from collections.abc import Iterable
from pathlib import Path

from sccanet.errors import SccanetError, listed
from sccanet.inputs.matrix import ID_HEADERS, SYMBOL_HEADERS
from sccanet.inputs.numbers import is_missing
from sccanet.inputs.table import COMMENT, column_key, read_rows, read_table

GENE_HEADERS = ["gene", "gene_id", "locus", "agi", "ensembl_gene_id", "locus_tag", "entrez_id"]
ROW_HEADERS = ["id", "id_ref", "probe", "probe_id", "probe_set", "row", "transcript_id"]
VERSION = re.compile(r"\.\d+$")


class GeneIndex:
    """Finds rows by any of their names: exactly or, failing that, despite case and version.

    Two ids that both have a suffix and differ in it match only if they are Ensembl's or
    RefSeq's. Elsewhere the suffix can name the gene, as in C. elegans' F54C9.1 and F54C9.2.
    """

    def __init__(self, *names: Iterable[str]) -> None:
        self.exact: dict[str, set[int]] = {}
        self.folded: dict[str, set[int]] = {}
        self.unversioned: dict[str, set[int]] = {}
        for column in names:
            for row, name in enumerate(column):
                if name:
                    self.exact.setdefault(name, set()).add(row)
                    self.folded.setdefault(name.casefold(), set()).add(row)
                    self.unversioned.setdefault(VERSION.sub("", name.casefold()), set()).add(row)

    def find(self, name: str) -> set[int]:
        folded = name.casefold()
        bare = VERSION.sub("", folded)
        versions_only = bare == folded or re.match(r"ens[a-z]*\d|[nx][mrp]_|at.g\d{5}", bare)
        return (
            self.exact.get(name)
            or self.folded.get(folded)
            or (self.unversioned if versions_only else self.folded).get(bare, set())
        )


def read_annotation(path: Path) -> dict[str, tuple[str, str]]:
    """Row id → (gene, symbol), with "" for what is not given. The first line of an id counts."""
    table = read_table(path, ID_HEADERS + SYMBOL_HEADERS)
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


def read_gene_list(path: Path) -> list[str]:
    """The first cell of each line, without comments or a header."""
    rows, _ = read_rows(path, single_column=True)
    names = [next(filter(None, cells)) for _, cells in rows if not COMMENT.match(cells[0])]
    headers = set(map(column_key, ID_HEADERS + SYMBOL_HEADERS))
    start = next((i + 1 for i, name in enumerate(names[:5]) if column_key(name) in headers), 0)
    if not names[start:]:
        raise SccanetError(f"{path}: it names no gene. Write one id on each line.")
    return names[start:]
