"""Gene sets from GMT, GAF or TAIR's GOSLIM table, propagated through an OBO ontology."""

import io
import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import numpy as np

from sccanet.errors import SccanetError
from sccanet.inputs.annotation import GeneIndex
from sccanet.inputs.files import read_text
from sccanet.inputs.table import COMMENT, PREVIEW, Row, read_rows
from sccanet.model.dataset import GeneSets
from sccanet.model.groups import membership

GO_ID = re.compile(r"[A-Z]+:\d{7}")
NEGATED = re.compile(r"\bNOT\b|\bnot\b")
RELATIONS = ("is_a", "part_of")


@dataclass(frozen=True)
class _Line:
    term: str
    name: str
    genes: list[list[str]]  # for each gene, its names in order of preference
    evidence: str = ""
    qualifier: str = ""


def _gmt(cells: list[str]) -> _Line:
    described = cells[1] not in ("", "na", "NA") and not cells[1].startswith("http")
    return _Line(cells[0], cells[1] if described else cells[0], [[c] for c in cells[2:] if c])


def _gaf(cells: list[str]) -> _Line:
    synonyms = cells[10].split("|") if len(cells) > 10 else []
    return _Line(cells[4], "", [[cells[1], cells[2], *synonyms]], cells[6], cells[3])


def _goslim(cells: list[str]) -> _Line:
    return _Line(cells[5], cells[4], [[cells[0]]], cells[9], cells[3])


def _lines(path: Path) -> Iterator[_Line]:
    rows: Iterator[Row] = (row for row in read_rows(path)[0] if not COMMENT.match(row[1][0]))
    preview = list(islice(rows, PREVIEW))
    kind, parse, fields, term = "GMT", _gmt, 2, None
    for candidate in (("GAF", _gaf, 7, 4), ("GOSLIM", _goslim, 10, 5)):
        if any(len(c) >= candidate[2] and GO_ID.fullmatch(c[candidate[3]]) for _, c in preview):
            kind, parse, fields, term = candidate
    if not any(len(cells) > 2 for _, cells in preview):
        raise SccanetError(
            f"{path}: not a GMT, GAF or GOSLIM file. In a GMT file, each line holds a name, a "
            "description and the genes, separated by tabs."
        )
    started = False
    for line, cells in chain(preview, rows):
        if len(cells) >= fields and (term is None or GO_ID.fullmatch(cells[term])):
            started = True
            yield parse(cells)
        elif started:  # earlier lines are titles or a header
            raise SccanetError(f"{path}, line {line}: not a whole {kind} line. Mend or remove it.")


def _propagate(path: Path, sets: dict[str, set[int]], names: dict[str, str]) -> dict[str, set[int]]:
    """Add each term's genes to its ancestors, and take the ontology's names."""
    import obonet

    try:
        graph = obonet.read_obo(io.StringIO(read_text(path)))
    except (ValueError, KeyError) as error:
        if isinstance(error, SccanetError):
            raise
        raise SccanetError(
            f"{path}: not an OBO file ({error}). Give one such as go-basic.obo."
        ) from None
    if not graph:
        raise SccanetError(f"{path}: it has no [Term]. Give an OBO file such as go-basic.obo.")
    current = {old: term for term, node in graph.nodes.items() for old in node.get("alt_id", [])}
    names |= {term: node["name"] for term, node in graph.nodes.items() if "name" in node}
    parents = defaultdict(list)
    for child, parent, relation in graph.edges(keys=True):
        if relation in RELATIONS:
            parents[child].append(parent)
    full: dict[str, set[int]] = defaultdict(set)
    for term, genes in sets.items():
        pending = [current.get(term, term)]
        while pending:
            if not genes <= full[term := pending.pop()]:
                full[term] |= genes
                pending += parents[term]
    return full


def read_gene_sets(
    path: Path, ontology: Path | None, index: GeneIndex, genes: int, excluded: Collection[str]
) -> tuple[GeneSets, int]:
    """The sets among the analysed genes, and how many genes the file names.

    Negated lines and `excluded` evidence are left out.
    """
    named: set[str] = set()
    sets: dict[str, set[int]] = defaultdict(set)
    names: dict[str, str] = {}
    for line in _lines(path):
        if line.evidence in excluded or NEGATED.search(line.qualifier):
            continue
        for aliases in line.genes:
            named.add(aliases[0])
            sets[line.term] |= next(filter(None, map(index.find, aliases)), set())
        names.setdefault(line.term, line.name or line.term)
    if ontology is not None:
        sets = _propagate(ontology, sets, names)
    terms = sorted(term for term, members in sets.items() if members)
    members = membership([np.array(sorted(sets[term])) for term in terms], genes)
    labels = np.array([names.get(term, term) for term in terms], str)
    return GeneSets(np.array(terms, str), labels, members), len(named)
