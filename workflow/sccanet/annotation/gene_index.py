"""Finding rows by any of their names. An exact id outranks a symbol, and both a looser match."""

import re
from collections.abc import Iterable

VERSION = re.compile(r"\.\d+$")
SEVERAL = re.compile(r"\s*(?:///|;)\s*")  # as in Affymetrix's A /// B, and MaxQuant's A;B
VERSIONED = re.compile(r"ens[a-z]*\d|[nx][mrp]_|at.g\d{5}")
STABLE_ID = re.compile(
    r"(ENS[A-Z]*\d{6,}|AT[1-5CM]G\d{5}|WBGene\d+|FBgn\d+|Y[A-P][LR]\d{3}[WC]\S*|[NX][MRP]_\d+"
    r"|ILMN_\d+|\d+(_[a-z])?_at|(LOC_)?Os\d\dg\d+|Zm\d{5}[a-z]+\d+|Solyc\d\dg\d+|XLOC_\d+)(\.\d+)*",
    re.IGNORECASE,
)

Places = dict[str, set[int]]


class GeneIndex:
    """Two ids that both have a suffix and differ in it match only where that is a version.

    Elsewhere the suffix can name the gene, as in C. elegans' F54C9.1 and F54C9.2.
    """

    def __init__(self, *ids: Iterable[str], symbols: Iterable[str] = ()) -> None:
        self.ids: Places = {}
        self.symbols: Places = {}
        for places, column in [*((self.ids, own) for own in ids), (self.symbols, symbols)]:
            for row, cell in enumerate(column):
                for name in {cell, *SEVERAL.split(cell)} - {""}:
                    places.setdefault(name, set()).add(row)
        self.folded: Places = {}
        self.unversioned: Places = {}
        for name, rows in (self.symbols | self.ids).items():
            self.folded.setdefault(name.casefold(), set()).update(rows)
            self.unversioned.setdefault(VERSION.sub("", name.casefold()), set()).update(rows)

    def exactly(self, name: str) -> set[int]:
        return self.ids.get(name) or self.symbols.get(name, set())

    def find(self, name: str) -> set[int]:
        """Exactly or, failing that, despite case and version."""
        folded = name.casefold()
        bare = VERSION.sub("", folded)
        looser = self.unversioned if bare == folded or VERSIONED.match(bare) else self.folded
        return self.exactly(name) or self.folded.get(folded) or looser.get(bare, set())

    def find_any(self, *names: str) -> set[int]:
        """The rows of the first name that matches exactly, or else of the first that matches."""
        parts = [part for name in names for part in (name, *SEVERAL.split(name)) if part]
        searches = (search(part) for search in (self.exactly, self.find) for part in parts)
        return next(filter(None, searches), set())
