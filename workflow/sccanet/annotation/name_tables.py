"""An annotation file's columns of ids, genes, symbols and descriptions, known by their content."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from sccanet.annotation.gene_index import STABLE_ID, GeneIndex
from sccanet.errors import SccanetError, listed, suggestion
from sccanet.inputs.numbers import is_missing
from sccanet.inputs.table import GENE_HEADERS, ID_HEADERS, SYMBOL_HEADERS, column_key

ROW_HEADERS = ["id", "id_ref", "probe", "probe_id", "probe_set", "row", "transcript_id"]
# Patterns of header keys, best first.
SYMBOLS = [
    *map(column_key, SYMBOL_HEADERS[:-1]),
    ".*genenamesprimary",
    ".*genenames?",
    "preferredname",
]
SYMBOLS += ["(?!.*(arabi|hit)).*symbols?", "name"]
GENES = [*map(column_key, GENE_HEADERS), "genestableid", "locusname"]
DESCRIPTIONS = [".*description", ".*proteinnames?", ".*genetitle", ".*product", ".*defline"]
SYMBOL = re.compile(r"(?!GO:)[A-Za-z][\w.():/'-]{0,19}")
JUDGED = 2000


@dataclass(frozen=True)
class NameTable:
    source: str
    rows: list[list[str]]  # the first may be a header


Entries = dict[str, tuple[str, str, str]]  # each id's gene, symbol and description


def _share(test: Callable[[str], object], cells: Sequence[str]) -> float:
    filled = [cell for cell in cells if not is_missing(cell)]
    return sum(map(bool, map(test, filled))) / max(len(filled), 1)


def _named(
    keys: list[str], patterns: Sequence[str], skipped: Sequence[int | None] = ()
) -> int | None:
    fitting = (i for p in patterns for i, key in enumerate(keys) if re.fullmatch(p, key))
    return next((i for i in fitting if i not in skipped), None)


def _id_column(rows: list[list[str]], keys: list[str], index: GeneIndex) -> int:
    """The one that names most rows. Failing that, as for another data set's ids, the header's."""
    some, found = rows[:: len(rows) // JUDGED + 1], []
    for i in range(len(keys)):
        cells = [row[i] for row in some if 0 < len(row[i]) < 100]
        exact = {row for cell in cells for row in index.find(cell)}
        found.append(len(exact) or len({r for cell in cells for r in index.find_any(cell)}) / 2)
    if max(found) >= min(3, len(some) / 2):
        return found.index(max(found))
    first = next(i for i, key in enumerate(keys) if key or i == len(keys) - 1)
    if (named := _named(keys, [*map(column_key, ROW_HEADERS)])) is not None:
        return named
    gene = _named(keys, GENES)
    return gene if gene is not None and first == _named(keys, SYMBOLS) else first


def entries(table: NameTable, index: GeneIndex, symbol_column: str | None) -> tuple[Entries, str]:
    """The entries, of which an id's first counts, and a line on the columns if that was a guess."""
    header, keys = table.rows[0], [column_key(name) for name in table.rows[0]]
    row = _id_column(table.rows, keys, index)
    bare = bool(index.find_any(header[row]) or STABLE_ID.fullmatch(header[row]))
    bare &= keys[row] not in map(column_key, ID_HEADERS)
    body, keys = table.rows[not bare :], [""] * len(keys) if bare else keys
    some = {i: [cells[i] for cells in body[:: len(body) // JUDGED + 1]] for i in range(len(keys))}
    others = [i for i in some if i != row and len(set(some[i])) > len(some[i]) / 5]

    def by_content(test: Callable[[str], object], *skipped: int | None) -> int | None:
        return next((i for i in others if i not in skipped and _share(test, some[i]) > 0.7), None)

    gene, symbol = _named(keys, GENES), _named(keys, SYMBOLS)
    gene = by_content(STABLE_ID.fullmatch, symbol) if gene is None and bare else gene
    text = _named(keys, DESCRIPTIONS)
    text = by_content(lambda cell: " " in cell, gene, symbol) if text is None else text
    if symbol_column:
        wanted = [column_key(symbol_column)]
        symbol = int(symbol_column) - 1 if symbol_column.isdecimal() else _named(keys, wanted)
        if symbol not in some:
            raise SccanetError(
                f"input.symbol_column: {table.source} has no column {symbol_column!r}"
                f"{suggestion(symbol_column, header)}. Choose among {listed(header, 12)}."
            )
    elif symbol is None:
        symbol = by_content(lambda c: SYMBOL.fullmatch(c) and not STABLE_ID.fullmatch(c), gene)
    if gene is None and symbol is None and text is None:
        raise SccanetError(
            f"{table.source}: no column holds genes, symbols or descriptions (it starts "
            f"{listed(header)}). Name the column of symbols in input.symbol_column."
        )

    def cell(cells: list[str], position: int | None) -> str:
        own = "" if position is None else cells[position]
        return "" if is_missing(own) or own in ("---", "/") else own

    several = symbol is not None and keys[symbol].endswith("names")  # UniProt's, the first is best
    found: Entries = {}
    for cells in body:
        name = cell(cells, symbol).partition(" ")[0] if several else cell(cells, symbol)
        found.setdefault(
            cells[row], (cell(cells, gene), name, cell(cells, text).partition(" [Source:")[0])
        )
    plain = symbol is None or symbol_column or keys[symbol] in map(column_key, SYMBOL_HEADERS)
    return found, "" if plain or symbol is None else (
        repr(header[symbol]) if keys[symbol] else str(symbol + 1)
    )
