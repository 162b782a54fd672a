"""Tables 2 to 4: the GO terms of our groups, and of the baseline's at two cuts."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.stats import fisher_exact

from sccanet.baselines.correlation import (
    TREE_MIN_SIZE,
    absolute_correlation,
    overlap_tree,
    topological_overlap,
)
from sccanet.model.dataset import Dataset, GeneSets
from sccanet.model.found import Found
from sccanet.network.dynamic_cut import tree_cut
from sccanet.scca.normalisation import Knorm
from sccanet.settings import Settings
from sccanet.stats.enrichment import enrich
from sccanet.study.published import PATHWAY_PRECISION, PATHWAYS

Groups = Mapping[str, np.ndarray]
LARGEST_MIN_SIZE = 200


def paper_style_p(overlap: int, group_size: int, term_size: int, background: int) -> float:
    """The paper tests a group against all analysed genes, the group itself included."""
    counts = [[overlap, group_size - overlap], [term_size, background - term_size]]
    return float(fisher_exact(counts, alternative="greater").pvalue)


def _go_table(groups: Groups, data: Dataset, sets: GeneSets, options: Settings) -> pd.DataFrame:
    """Each group's best term."""
    table = enrich(
        groups, sets, data.genes, data.symbols, (options["min_size"], options["max_size"])
    )
    table = table.drop_duplicates("module").sort_values("p_value", kind="stable")
    counts = table[["overlap", "module_size", "term_size", "background"]].itertuples(index=False)
    table["p_as_in_paper"] = [paper_style_p(*row) for row in counts]
    shown = ["module", "term", "name", "overlap", "module_size", "term_size"]
    return table[[*shown, "p_as_in_paper", "p_value", "p_adjusted", "symbols"]]


def _baseline_cuts(data: Dataset, knorm: Knorm, our_groups: int) -> tuple[Groups, Groups]:
    """As many groups as ours, and groups as small as the cut allows."""
    tree, _ = overlap_tree(topological_overlap(absolute_correlation(data, knorm.whitening)))
    cuts = [tree_cut(tree, size) for size in range(TREE_MIN_SIZE, LARGEST_MIN_SIZE)]

    def named(cut: list[np.ndarray]) -> Groups:
        return {f"G{i}": genes for i, genes in enumerate(sorted(cut, key=len, reverse=True), 1)}

    return named(min(cuts, key=lambda cut: abs(len(cut) - our_groups))), named(cuts[0])


def _pathways(groupings: Mapping[str, Groups], sets: GeneSets) -> pd.DataFrame:
    """For each pathway, the group that overlaps it most; on a tie, the smaller."""
    rows = []
    for term, name in PATHWAYS.items():
        known = sets.members[np.flatnonzero(sets.terms == term)].indices
        for method, groups in groupings.items():
            hits = [(np.isin(genes, known).sum(), len(genes)) for genes in groups.values()]
            overlap, size = max(hits, key=lambda hit: (hit[0], -hit[1]), default=(0, 0))
            rows.append(
                {
                    "term": term,
                    "name": name,
                    "term_size": len(known),
                    "method": method,
                    "groups": len(groups),
                    "overlap": overlap,
                    "group_size": size if overlap else 0,
                    "precision": overlap / size if overlap else 0.0,
                    "paper_precision": PATHWAY_PRECISION.get((method, term)),
                }
            )
    return pd.DataFrame(rows)


def real_data_tables(
    data: Dataset,
    knorm: Knorm,
    sets: GeneSets | None,
    found: Mapping[str, Found],
    settings: Settings,
) -> dict[str, pd.DataFrame]:
    assert sets is not None, "resources/arabidopsis.yaml names the gene sets"
    ours = found["scca"].modules()
    first, second = _baseline_cuts(data, knorm, len(ours))
    groupings = {"scca.hc": ours, "baseline, first cut": first, "baseline, second cut": second}
    tables = {
        f"table{number}": _go_table(groups, data, sets, settings["enrichment"])
        for number, groups in enumerate(groupings.values(), 2)
    }
    return tables | {
        "pathways": _pathways(
            groupings | {"multistart (ours)": found["multistart"].modules()}, sets
        )
    }
