"""The tables that describe a method's modules."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from scipy import sparse

from sccanet.model.dataset import Dataset, References
from sccanet.model.found import Found
from sccanet.model.whitening import standardised
from sccanet.scca.records import Selection
from sccanet.settings import Settings
from sccanet.stats import enrichment, preservation
from sccanet.stats.eigengenes import eigengene
from sccanet.stats.expansion import Expander
from sccanet.stats.traits import associate

MEMBER_COLUMNS = ["module", "gene", "symbol", "q_value", "sign", "membership", "stability"]
MEMBER_COLUMNS += ["hub_rank"]
SUMMARY_COLUMNS = ["module", "size", "q_value", "evidence", "variance_explained", "stability"]
SUMMARY_COLUMNS += ["hub", "hub_symbol"]
EXPANDED_COLUMNS = ["module", "gene", "symbol", "test", "variance_explained", "q_value"]
EXPANDED_COLUMNS += ["own_module"]
WEAKEST_LISTED_EDGE = 0.2  # outside the modules
SEEDS = "seeds"
EDGE_BLOCK = 10_000


def _members(data: Dataset, found: Found) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    members, summary, eigengenes = [], [], {}
    for (name, genes), q, evidence in zip(
        found.modules().items(), found.q_value, found.evidence, strict=True
    ):
        eigengenes[name], membership = eigengene(data.values[genes])
        order = np.argsort(-abs(membership).round(9), kind="stable")
        for rank, (gene, r) in enumerate(zip(genes[order], membership[order], strict=True), 1):
            names = (name, data.genes[gene], data.symbols[gene])
            members.append((*names, q, -1 if r < 0 else 1, r, found.stability[gene], rank))
        hub, stability = genes[order[0]], found.stability[genes].mean()
        scores = (q, evidence, np.mean(membership**2), stability)
        summary.append((name, len(genes), *scores, data.genes[hub], data.symbols[hub]))
    return (
        pd.DataFrame(members, columns=MEMBER_COLUMNS),
        pd.DataFrame(summary, columns=SUMMARY_COLUMNS),
        pd.DataFrame(eigengenes, index=data.samples),
    )


def _module_names(found: Found) -> np.ndarray:
    """For each gene, its module's name or ""."""
    return np.array([*found.modules(), ""])[found.module_of]


def _edges(data: Dataset, found: Found) -> pd.DataFrame:
    pairs, names = sparse.triu(found.network, 1, format="coo"), _module_names(found)
    module = np.where(names[pairs.row] == names[pairs.col], names[pairs.row], "")
    kept = np.flatnonzero(((module != "") & (pairs.data > 0)) | (pairs.data >= WEAKEST_LISTED_EDGE))
    kept = kept[np.lexsort((pairs.col[kept], pairs.row[kept], -pairs.data[kept]))]
    first, second, z = pairs.row[kept], pairs.col[kept], standardised(data.values)
    blocks = np.array_split(np.arange(len(kept)), len(kept) // EDGE_BLOCK + 1)
    r = np.concatenate([np.einsum("ij,ij->i", z[first[b]], z[second[b]]) for b in blocks])
    return pd.DataFrame(
        {
            "gene1": data.genes[first],
            "gene2": data.genes[second],
            "weight": pairs.data[kept],
            "correlation": r,
            "sign": np.where(r < 0, -1, 1),
            "module": module[kept],
        }
    )


def _expanded(data: Dataset, found: Found, settings: Settings) -> pd.DataFrame:
    groups = found.significant(settings["significance"]["level"])
    if data.seeds.any():
        groups = {SEEDS: np.flatnonzero(data.seeds)} | groups
    expander, names = Expander(data.table.means, settings["expansion"]["fdr"]), _module_names(found)
    rows = [
        (
            name,
            data.genes[a.gene],
            data.symbols[a.gene],
            a.test,
            a.explained,
            a.q_value,
            names[a.gene],
        )
        for name, genes in groups.items()
        for a in sorted(expander.expand(genes), key=lambda addition: -addition.explained)
    ]
    return pd.DataFrame(rows, columns=EXPANDED_COLUMNS)


def describe(
    data: Dataset, sheet: pd.DataFrame, found: Found, settings: Settings
) -> Mapping[str, pd.DataFrame]:
    """The tables that need only the data, by file name."""
    members, summary, eigengenes = _members(data, found)
    eigengenes = eigengenes.loc[sheet["sample"]]
    return {
        "modules": members,
        "module_summary": summary,
        "edges": _edges(data, found),
        "eigengenes": sheet[["sample", "condition"]].join(eigengenes, on="sample"),
        "traits": associate(eigengenes, sheet.set_index("sample")),
        "expanded": _expanded(data, found, settings),
    }


def compare(
    data: Dataset, references: References, found: Found, settings: Settings
) -> Mapping[str, pd.DataFrame]:
    """The tables that need a reference, by file name. Without theirs, they have only a header."""
    enriched = pd.DataFrame(columns=enrichment.COLUMNS)
    preserved = pd.DataFrame(columns=preservation.COLUMNS)
    if references.gene_sets is not None:
        sizes = (settings["enrichment"]["min_size"], settings["enrichment"]["max_size"])
        sets = references.gene_sets
        enriched = enrichment.enrich(found.modules(), sets, data.genes, data.symbols, sizes)
    if references.second is not None:
        draws = (settings["preservation"]["permutations"], settings["seed"])
        preserved = preservation.preservation(
            found.modules(), data.table.means, references.second, *draws
        )
    return {"enrichment": enriched, "preservation": preserved}


def penalty_table(stages: Sequence[Selection]) -> pd.DataFrame:
    """Each grid point of each stage, on the data."""
    return pd.concat(
        pd.DataFrame(
            {
                "stage": int(stage.stage) + 1,
                "lambda1": stage.penalties[0, :, 0],
                "lambda2": stage.penalties[0, :, 1],
                "entropy": stage.entropy[0],
                "empty_fits": stage.failures[0, :, 0],
                "unconverged_fits": stage.failures[0, :, 1],
                "selected": [
                    [0, point] in stage.selected.tolist() for point in range(len(stage.entropy[0]))
                ],
            }
        )
        for stage in stages
    )
