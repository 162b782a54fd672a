"""The modules as compact data for the page's script. The TSV files hold what is cut here."""

import base64
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from sccanet.model.dataset import Dataset
from sccanet.model.whitening import standardised
from sccanet.outputs.results import MethodTables

PROFILE_VALUES = 3_000_000  # one byte each, over all modules of all methods
LISTED_ROWS = 20_000  # of each kind of table, likewise
MOST_LINES, MOST_NODES, MOST_EDGES, MOST_ROWS = 25, 30, 120, 25


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return float(f"{value:.3g}") if np.isfinite(value) else None
    return value


def _by_module(
    table: pd.DataFrame, columns: list[str], most: int | None = None
) -> dict[str, list[list[Any]]]:
    rows = defaultdict(list)
    for module, *cells in table[["module", *columns]].itertuples(index=False):
        rows[module].append(cells)
    return defaultdict(
        list, {m: [list(map(_plain, r)) for r in own[:most]] for m, own in rows.items()}
    )


def _as_bytes(profiles: np.ndarray) -> str:
    scaled = np.rint(profiles / max(abs(profiles).max(), 1e-9) * 127).astype(np.int8)
    return base64.b64encode(scaled.tobytes()).decode()


def module_payload(
    tables: MethodTables, data: Dataset, conditions: Sequence[str], all_modules: int
) -> list[dict[str, Any]]:
    """`all_modules` counts every method's, which share the page's budget."""
    lines = int(np.clip(PROFILE_VALUES // (max(all_modules, 1) * len(conditions)), 1, MOST_LINES))
    most = int(np.clip(LISTED_ROWS // max(all_modules, 1), 3, MOST_ROWS))
    z = standardised(data.table.means)[:, np.searchsorted(data.conditions, conditions)]
    genes = _by_module(tables.modules, ["gene", "symbol", "sign", "membership", "stability"])
    edges = _by_module(
        tables.edges[tables.edges["module"] != ""], ["gene1", "gene2", "weight", "sign"]
    )
    terms = _by_module(
        tables.enrichment, ["term", "name", "overlap", "term_size", "p_adjusted"], most
    )
    traits = _by_module(tables.traits, ["trait", "test", "effect", "highest", "p_adjusted"], most)
    added = _by_module(tables.expanded, ["gene", "symbol", "variance_explained", "q_value"], most)
    preserved = _by_module(
        tables.preservation, ["shared_genes", "correlation", "z_score", "p_adjusted"]
    )
    totals = [table["module"].value_counts() for table in (tables.enrichment, tables.expanded)]
    modules = []
    for row in tables.module_summary.itertuples():
        name = str(row.module)
        ids = [member[0] for member in genes[name]]
        node = {gene: i for i, gene in enumerate(ids[:MOST_NODES])}
        links = [
            [node[a], node[b], *rest] for a, b, *rest in edges[name] if a in node and b in node
        ]
        modules.append(
            {
                "name": name,
                "q": _plain(row.q_value),
                "stability": _plain(row.stability),
                "genes": genes[name],
                "profiles": _as_bytes(z[np.searchsorted(data.genes, ids[:lines])]),
                "nodes": len(node),
                "edges": links[: min(MOST_EDGES, 5 * most)],
                "terms": terms[name],
                "termCount": int(totals[0].get(name, 0)),
                "traits": traits[name],
                "added": added[name],
                "addedCount": int(totals[1].get(name, 0)),
                "preserved": preserved[name],
            }
        )
    return modules
