"""Gene sets, matched against all rows of the table and only then cut to the analysed ones."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from itertools import compress
from operator import add

import numpy as np
from scipy import sparse

from sccanet.annotation.gene_index import STABLE_ID, GeneIndex
from sccanet.annotation.ontology import Ontology, pairs_matrix, unpacked
from sccanet.inputs.gene_sets import GO_ID, Gene, Line
from sccanet.model.dataset import GeneSets

NEGATED = re.compile(r"\bNOT\b|\bnot\b")
HIGH_THROUGHPUT = {"IEP": "HEP"}  # excluding the first excludes the second
NCBI = re.compile(r"ncbi|entrez|geneid", re.IGNORECASE)


def _own_names(gene: Gene, index: GeneIndex) -> list[str]:
    """Its ids, then its symbol. A database's own number is no id where symbols can decide."""
    foreign = gene.name.isdecimal() and gene.database and not NCBI.search(gene.database)
    ids = [f"{gene.database}:{gene.name}"] if foreign and index.symbols else [gene.name]
    return [*ids, *filter(STABLE_ID.fullmatch, gene.synonyms.split("|")), gene.symbol]


def _rows_of(genes: Collection[Gene], index: GeneIndex) -> dict[Gene, set[int]]:
    """A synonym never takes the row that another gene of the file names as its own."""
    rows = {gene: index.find_any(*_own_names(gene, index)) for gene in genes}
    exact = {gene for gene in genes if any(map(index.exactly, _own_names(gene, index)))}
    claimed = {row for gene in exact for row in rows[gene]}
    case_matters = len(index.folded) < len(index.symbols | index.ids)
    for gene in set(genes) - exact:
        twin = case_matters and not STABLE_ID.fullmatch(gene.name)
        rows[gene] = rows[gene] - claimed if twin else rows[gene]
    claimed = {row for own in rows.values() for row in own}
    return {g: own or index.find_any(*g.synonyms.split("|")) - claimed for g, own in rows.items()}


@dataclass(frozen=True)
class Memberships:
    """What one source says, before any term passes its genes up to its ancestors."""

    source: str
    terms: list[str]
    names: list[str]
    members: sparse.csr_array  # terms × all rows of the table
    genes_named: int = 0
    same_gene: Sequence[set[int]] = ()  # rows that the source takes for one gene
    symbols: Mapping[int, str] = field(default_factory=dict)


def with_high_throughput(excluded: Collection[str]) -> set[str]:
    return {*excluded, *(HIGH_THROUGHPUT.get(code, code) for code in excluded)}


def match_lines(
    source: str, lines: Iterable[Line], index: GeneIndex, rows: int, excluded: Collection[str]
) -> Memberships:
    """Negated lines and `excluded` evidence are left out."""
    excluded = with_high_throughput(excluded)
    named: dict[str, set[Gene]] = defaultdict(set)
    names, everyone = dict[str, str](), set[Gene]()
    for line in lines:
        everyone.update(line.genes)
        if line.evidence not in excluded and not NEGATED.search(line.qualifier):
            named[line.term].update(line.genes)
            names[line.term] = names.get(line.term) or line.name
    rows_of = _rows_of(everyone, index)
    sets = [{row for gene in genes for row in rows_of[gene]} for genes in named.values()]
    terms = np.repeat(np.arange(len(sets)), [len(own) for own in sets])
    matched = sorted(gene for gene in everyone if rows_of[gene])
    return Memberships(
        *(source, list(named), [names[term] or term for term in named]),
        pairs_matrix(terms, [row for own in sets for row in own], (len(sets), rows)),
        len({gene.name for gene in everyone}),
        [rows_of[gene] for gene in matched if len(rows_of[gene]) > 1],
        {row: gene.symbol for gene in reversed(matched) if gene.symbol for row in rows_of[gene]},
    )


def combined_sets(parts: Sequence[Memberships], ontology: Ontology | None) -> GeneSets:
    """Over all rows. GO terms add up across the sources, and other sets stay apart."""
    terms, names = ([], []) if ontology is None else map(unpacked, (ontology.terms, ontology.names))
    place, known, placed = {term: i for i, term in enumerate(terms)}, len(terms), []
    for part in parts:
        for term, name in zip(part.terms, part.names, strict=True):
            taken = term in place and place[term] >= known and not GO_ID.fullmatch(term)
            term = f"{term} ({part.source})" if taken else term
            if place.setdefault(term, len(terms)) == len(terms):
                terms.append(term)
                names.append(name)
            placed.append(place[term])
    lineage = sparse.block_diag(
        [
            *([] if ontology is None else [ontology.lineage]),
            sparse.eye_array(len(terms) - known, dtype=bool),
        ],
        "csr",
    )
    ends = np.cumsum([0, *(len(part.terms) for part in parts)])
    full = [
        lineage[placed[a:b]].T.tocsr() @ part.members
        for part, a, b in zip(parts, ends, ends[1:], strict=False)
    ]
    members, depth = reduce(add, full), np.diff(lineage.indptr).tolist()
    # Of terms with equal genes, the first is the one that is named: so the most specific go first.
    order = sorted(
        np.flatnonzero(np.diff(members.indptr)).tolist(), key=lambda t: (-depth[t], terms[t])
    )
    filled = zip(*((np.diff(own.indptr) > 0)[order].tolist() for own in full), strict=True)
    sources = [", ".join(compress((part.source for part in parts), own)) for own in filled]
    ids, labels = (np.array([own[t] for t in order], str) for own in (terms, names))
    return GeneSets(ids, labels, members[order].sorted_indices(), np.array(sources, str))
