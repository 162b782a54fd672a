"""Over-representation of gene sets in modules, against the analysed genes."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sccanet.model.dataset import GeneSets
from sccanet.model.groups import membership
from sccanet.stats.fdr import benjamini_hochberg

COLUMNS = [
    *("module", "term", "name", "overlap", "module_size", "term_size", "background"),
    *("fold_enrichment", "p_value", "p_adjusted", "genes", "symbols"),
]
LISTED_BELOW = 0.05  # raw p; every test counts in the adjustment, listed or not
FEWEST_LISTED_GENES = 2


def fisher_p(
    overlap: np.ndarray, module_size: int, term_size: np.ndarray, background: int
) -> np.ndarray:
    """The one-sided Fisher test."""
    from scipy.stats import hypergeom  # slow to import, and most steps never need it

    cases, case_of = np.unique(np.column_stack([overlap, term_size]), axis=0, return_inverse=True)
    return hypergeom.sf(cases[:, 0] - 1, background, cases[:, 1], module_size)[case_of.ravel()]


def enrich(
    modules: Mapping[str, np.ndarray],
    sets: GeneSets,
    genes: np.ndarray,
    symbols: np.ndarray,
    sizes: tuple[int, int],
) -> pd.DataFrame:
    """Test each module against each set of `sizes` genes; adjust within the module."""
    term_size = np.diff(sets.members.indptr)
    tested = np.flatnonzero((term_size >= sizes[0]) & (term_size <= sizes[1]))
    members, term_size = sets.members[tested], term_size[tested]
    overlaps = membership(list(modules.values()), len(genes)) @ members.T
    rows = []
    for row, (module, own) in enumerate(modules.items()):
        overlap = overlaps[[row]].toarray()[0].astype(int)
        p = np.ones(len(tested))
        p[overlap > 0] = fisher_p(
            overlap[overlap > 0], len(own), term_size[overlap > 0], len(genes)
        )
        adjusted = benjamini_hochberg(p)
        listed = np.flatnonzero((p < LISTED_BELOW) & (overlap >= FEWEST_LISTED_GENES))
        for t in listed[np.argsort(p[listed], kind="stable")]:
            hits = np.intersect1d(own, members.indices[members.indptr[t] : members.indptr[t + 1]])
            rows.append(
                (
                    *(module, sets.terms[tested[t]], sets.names[tested[t]]),
                    *(overlap[t], len(own), term_size[t], len(genes)),
                    *(overlap[t] / len(own) * len(genes) / term_size[t], p[t], adjusted[t]),
                    ", ".join(genes[hits]),
                    ", ".join(symbols[gene] or genes[gene] for gene in hits),
                )
            )
    return pd.DataFrame(rows, columns=COLUMNS)
