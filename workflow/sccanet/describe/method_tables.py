"""The tables that describe a method's modules and programmes."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from sccanet.describe.gene_tables import expansion_table, gene_table
from sccanet.describe.programme_tables import holdings, programme_summary
from sccanet.model.columns import COLUMNS, FOR_BOTH
from sccanet.model.dataset import Dataset, References, Rows
from sccanet.model.ranked_modules import RankedModules
from sccanet.model.whitening import standardised
from sccanet.settings import Settings
from sccanet.stats.eigengenes import eigengenes
from sccanet.stats.enrichment import enrich
from sccanet.stats.preservation import preservation
from sccanet.stats.sample_traits import Samples
from sccanet.stats.trait_plans import Plan
from sccanet.stats.trait_tables import associate, gene_significance
from sccanet.storage.results import MethodTables

WEAKEST_LISTED_EDGE = 0.2  # outside the modules
EDGE_BLOCK = 10_000


@dataclass
class _Describer:
    """What modules and programmes have in common. Its tables call both `module`."""

    data: Dataset
    samples: Samples
    references: References
    settings: Settings

    @cached_property
    def z(self) -> np.ndarray:
        return standardised(self.data.values)

    @cached_property
    def plan(self) -> Plan:
        return self.samples.plan_tests(self.data.samples, self.data.design)

    def _members(
        self, groups: Mapping[str, np.ndarray], memberships: list[np.ndarray]
    ) -> pd.DataFrame:
        sizes = [len(genes) for genes in groups.values()]
        rows, r = (
            np.concatenate([np.zeros(0, int), *groups.values()]),
            np.concatenate([[], *memberships]),
        )
        number = np.repeat(np.arange(len(groups)), sizes)
        order = np.lexsort((-abs(r).round(9), number))
        rows, r = rows[order], r[order]
        return pd.DataFrame(
            {
                "module": np.array(list(groups), object)[number],
                "number": number,
                "row": rows,
                "gene": self.data.genes[rows].astype(object),
                "symbol": self.data.symbols[rows].astype(object),
                "sign": np.where(r < 0, -1, 1),
                "membership": r,
                "hub_rank": np.arange(len(rows)) - np.searchsorted(number, number) + 1,
            }
        )

    def describe(self, groups: Mapping[str, np.ndarray]) -> dict[str, pd.DataFrame]:
        """Without its reference, a table has only a header."""
        data, settings, sets = self.data, self.settings, self.references.gene_sets
        profiles, memberships = eigengenes(self.z, list(groups.values()))
        wide = pd.DataFrame(profiles.T, data.samples, list(groups))
        sheet = self.samples.conditions.rename_axis("sample").reset_index(name="condition")
        tables = {name: pd.DataFrame(columns=COLUMNS[name]) for name in FOR_BOTH}
        tables["members"] = self._members(groups, memberships)
        tables["eigengenes"] = sheet.join(wide, on="sample")
        tables["traits"], tables["contrasts"] = associate(wide, self.plan)
        if sets is not None:
            sizes = (settings["enrichment"]["min_size"], settings["enrichment"]["max_size"])
            tables["enrichment"] = enrich(groups, sets, data.genes, data.symbols, sizes)
        if (second := self.references.second) is not None:
            draws = (settings["preservation"]["permutations"], settings["seed"])
            tables["preservation"] = preservation(groups, data.table.means, second, *draws)
        return tables


def _module_summary(
    members: pd.DataFrame, found: RankedModules, programme_of: list[str]
) -> pd.DataFrame:
    groups = members.assign(share=members["membership"] ** 2).groupby("module", sort=False)
    summary = groups.agg(
        size=("gene", "size"),
        variance_explained=("share", "mean"),
        stability=("stability", "mean"),
        hub=("gene", "first"),
        hub_symbol=("symbol", "first"),
    )
    own = {"q_value": found.q_value, "evidence": found.evidence, "flag": found.flags.astype(object)}
    return summary.assign(**own, programme=programme_of).reset_index()


def _edges(data: Dataset, z: np.ndarray, found: RankedModules) -> pd.DataFrame:
    pairs, label = sparse.triu(found.network, 1, format="coo"), found.module_of
    module = np.where(label[pairs.row] == label[pairs.col], label[pairs.row], -1)
    kept = np.flatnonzero(((module >= 0) & (pairs.data > 0)) | (pairs.data >= WEAKEST_LISTED_EDGE))
    kept = kept[np.lexsort((pairs.col[kept], pairs.row[kept], -pairs.data[kept]))]
    first, second = pairs.row[kept], pairs.col[kept]
    blocks = np.array_split(np.arange(len(kept)), len(kept) // EDGE_BLOCK + 1)
    r = np.concatenate([np.einsum("ij,ij->i", z[first[b]], z[second[b]]) for b in blocks])
    return pd.DataFrame(
        {
            "gene1": data.genes[first],
            "gene2": data.genes[second],
            "weight": pairs.data[kept],
            "correlation": r,
            "sign": np.where(r < 0, -1, 1),
            "module": found.module_names()[module[kept]],
        }
    )


def method_tables(
    method: str,
    found: RankedModules,
    everything: Dataset,
    rows: Rows,
    samples: Samples,
    references: References,
    settings: Settings,
    threads: int = 1,
) -> MethodTables:
    """`everything` and `references` cover all analysed genes, of which the method may take some."""
    taken, data = everything.taken_by(method), everything.for_method(method)
    describer = _Describer(data, samples, references.among(taken), settings)
    programmes = {} if found.programmes is None else found.programmes.groups()
    own, larger = describer.describe(found.modules()), describer.describe(programmes)
    members, held = own.pop("members"), holdings(found)
    members["q_value"] = found.q_value[members["number"]]
    members["stability"] = found.stability[members["row"]]
    profiles = own["eigengenes"].set_index("sample").loc[data.samples].iloc[:, 1:].to_numpy(float).T
    own |= {
        "modules": members,
        "module_summary": _module_summary(members, found, held.programme_of),
        "edges": _edges(data, describer.z, found),
        "expanded": expansion_table(data, found, references.seeds, settings, threads),
        "genes": gene_table(rows, taken, describer.z, found, profiles),
        "gene_traits": gene_significance(data.values, data.genes, data.symbols, describer.plan),
        "programme_summary": programme_summary(
            larger["members"],
            larger["enrichment"],
            held,
            found,
            data,
            settings["significance"]["level"],
        ),
    }
    for name, table in larger.items():
        renamed = table.rename(columns={"module": "programme", "module_size": "programme_size"})
        own["programmes" if name == "members" else f"programme_{name}"] = renamed
    return MethodTables(
        **{name: t if name.endswith("eigengenes") else t[COLUMNS[name]] for name, t in own.items()}
    )
