"""Gene sets, matched against all rows of the table and only then cut to the analysed ones."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable

import numpy as np

from sccanet.annotation.gene_index import STABLE_ID, GeneIndex
from sccanet.inputs.gene_sets import Gene, Line, Ontology
from sccanet.model.dataset import GeneSets
from sccanet.model.groups import membership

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


def _lineage(term: str, ontology: Ontology | None) -> set[str]:
    """The term and its ancestors."""
    found, pending = set[str](), [term]
    while pending and ontology:
        if (term := pending.pop()) not in found:
            found.add(term)
            pending += ontology.parents.get(term, [])
    return found


def _propagated(sets: dict[str, set[int]], ontology: Ontology) -> dict[str, set[int]]:
    """Add each term's genes to its ancestors. A replaced term gives them to its successor."""
    full: dict[str, set[int]] = defaultdict(set)
    for term, genes in sets.items():
        pending = [term]
        while pending:
            if not genes <= full[term := pending.pop()]:
                full[term] |= genes
                pending += ontology.successors.get(term) or ontology.parents.get(term, [])
    return {term: genes for term, genes in full.items() if term not in ontology.successors}


def match_gene_sets(
    lines: Iterable[Line],
    ontology: Ontology | None,
    index: GeneIndex,
    analysed: np.ndarray,
    excluded: Collection[str],
) -> tuple[GeneSets, int]:
    """The sets among the `analysed` rows, and how many genes the file names.

    Negated lines and `excluded` evidence are left out.
    """
    excluded = {*excluded, *(HIGH_THROUGHPUT.get(code, code) for code in excluded)}
    named: dict[str, set[Gene]] = defaultdict(set)
    names, everyone = dict[str, str](), set[Gene]()
    for line in lines:
        everyone.update(line.genes)
        if line.evidence not in excluded and not NEGATED.search(line.qualifier):
            named[line.term].update(line.genes)
            names.setdefault(line.term, line.name or line.term)
    rows, position = (
        _rows_of(everyone, index),
        np.where(analysed, np.cumsum(analysed) - 1, -1).tolist(),
    )
    sets = {
        t: {position[row] for g in genes for row in rows[g]} - {-1} for t, genes in named.items()
    }
    if ontology is not None:
        sets, names = _propagated(sets, ontology), names | ontology.names
    # Of terms with equal genes, the first is the one that is named: so the most specific go first.
    terms = sorted((t for t in sets if sets[t]), key=lambda t: (-len(_lineage(t, ontology)), t))
    members = membership([np.array(sorted(sets[term])) for term in terms], int(analysed.sum()))
    labels = np.array([names.get(term, term) for term in terms], str)
    return GeneSets(np.array(terms, str), labels, members), len({gene.name for gene in everyone})
