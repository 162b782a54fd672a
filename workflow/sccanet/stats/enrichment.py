"""Over-representation of gene sets in modules, against the analysed genes."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import lgamma

import numpy as np
import pandas as pd
from scipy import sparse

from sccanet.model.columns import COLUMNS
from sccanet.model.dataset import GeneSets
from sccanet.model.groups import membership
from sccanet.stats.fdr import benjamini_hochberg

LISTED_BELOW = 0.05  # raw p; every test counts in the adjustment, listed or not
FEWEST_LISTED_GENES = 2
NAMING_SHARE, NAMING_GENES, NAMING_P = 0.1, 3, 0.01  # what a term needs to head a group
REDUNDANT = 0.5  # a term repeats a better one that has over this share of its genes in the module


def fisher_p(
    overlap: np.ndarray, size: np.ndarray, term_size: np.ndarray, total: int
) -> np.ndarray:
    """The one-sided Fisher test: the hypergeometric tail, summed until its terms vanish."""
    logs = np.array([lgamma(n + 1) for n in range(total + 1)])
    k, outside = overlap.copy(), total - term_size - size
    margins = (
        logs[size] + logs[total - size] + logs[term_size] + logs[total - term_size] - logs[total]
    )
    p, going = np.zeros(len(k)), np.arange(len(k))
    while len(going):
        own = k[going]
        cells = (own, size[going] - own, term_size[going] - own, outside[going] + own)
        term = np.exp(margins[going] - sum(logs[cell] for cell in cells))
        p[going] += term
        k[going] += 1
        going = going[(np.minimum(cells[1], cells[2]) > 0) & (term >= 1e-15 * p[going])]
    return np.minimum(p, 1)


def _repeated(hits: list[frozenset[int]]) -> Iterator[int | None]:
    """For terms in order of p: the earlier one that each repeats, if any."""
    kept: list[int] = []
    for position, own in enumerate(hits):
        earlier = next((i for i in kept if len(own & hits[i]) > REDUNDANT * len(own)), None)
        kept += [position] * (earlier is None)
        yield earlier


def enrich(
    modules: Mapping[str, np.ndarray],
    sets: GeneSets,
    genes: np.ndarray,
    symbols: np.ndarray,
    sizes: tuple[int, int],
    gene_of: np.ndarray | None = None,
) -> pd.DataFrame:
    """Test each module against each set of `sizes` genes; adjust within the module.

    Rows with one `gene_of` are one gene, and the first of them stands for it.
    """
    if gene_of is not None and len(set(gene_of.tolist())) < len(genes):
        _, first, number = np.unique(gene_of, return_index=True, return_inverse=True)
        merging = sparse.csr_array((np.ones(len(genes)), (np.arange(len(genes)), number)))
        sets = replace(sets, members=((sets.members @ merging) > 0).astype(float))
        modules = {name: np.unique(number[own]) for name, own in modules.items()}
        genes, symbols = genes[first], symbols[first]
    term_size = np.diff(sets.members.indptr)
    tested = np.flatnonzero((term_size >= sizes[0]) & (term_size <= sizes[1]))
    members, term_size = sets.members[tested], term_size[tested]
    terms, names = sets.terms[tested].tolist(), sets.names[tested].tolist()
    sources = sets.sources[tested].tolist() if len(sets.sources) else [""] * len(tested)
    groups = membership(list(modules.values()), len(genes))
    shared = (groups @ members.T).sorted_indices()
    overlaps, bounds = shared.data.astype(int), shared.indptr
    group_size = np.repeat(np.diff(groups.indptr), np.diff(bounds))
    all_p = fisher_p(overlaps, group_size, term_size[shared.indices], len(genes))
    in_term = [frozenset(own.tolist()) for own in np.split(members.indices, members.indptr[1:-1])]
    ids, labels = genes.tolist(), np.where(symbols != "", symbols, genes).tolist()
    rows = []
    for row, (module, own) in enumerate(modules.items()):
        p, overlap, term = (
            a[bounds[row] : bounds[row + 1]] for a in (all_p, overlaps, shared.indices)
        )
        listed = np.flatnonzero((p < LISTED_BELOW) & (overlap >= FEWEST_LISTED_GENES))
        if not len(listed):
            continue
        listed, inside = listed[np.argsort(p[listed], kind="stable")], frozenset(own.tolist())
        adjusted = benjamini_hochberg(p * len(tested) / len(p))  # the other sets have p = 1
        hits = [inside & in_term[t] for t in term[listed]]
        for i, hit, earlier in zip(listed, map(sorted, hits), _repeated(hits), strict=True):
            t = term[i]
            rows.append(
                (
                    *(module, terms[t], names[t], len(hit), len(own), term_size[t], len(genes)),
                    *(len(hit) / len(own) * len(genes) / term_size[t], p[i], adjusted[i]),
                    ", ".join(ids[gene] for gene in hit),
                    ", ".join(labels[gene] for gene in hit),
                    "" if earlier is None else terms[term[listed[earlier]]],
                    sources[t],
                )
            )
    return pd.DataFrame(rows, columns=COLUMNS["enrichment"])


def earned_names(enrichment: pd.DataFrame) -> pd.DataFrame:
    """For each group (the first column), the best term that describes it, if one does."""
    size = enrichment[f"{enrichment.columns[0]}_size"]
    covering = enrichment["overlap"] >= np.maximum(NAMING_SHARE * size, NAMING_GENES)
    own = enrichment[covering & (enrichment["p_adjusted"] <= NAMING_P)]
    return own.drop_duplicates(own.columns[0]).set_index(own.columns[0])
