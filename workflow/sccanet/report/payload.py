"""The results as compact data for the page's script. The TSV files hold what is cut here.

A gene is its row's position in the user's table, once that is sorted by id.
"""

import base64
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from sccanet.describe.overview import Axis, leaders
from sccanet.model.dataset import Dataset, Rows
from sccanet.model.whitening import standardised
from sccanet.report.findings import leads
from sccanet.storage.results import MethodTables

PROFILE_VALUES = 3_000_000  # one byte each. Beyond that, neighbouring conditions are averaged.
LISTED_ROWS = 12_000  # of each kind of table, over all groups of a method
MOST_ROWS, MOST_PROGRAMMES, PARTNERS = 25, 100, 6

Lists = dict[str, list[list[Any]]]


def _packed(values: np.ndarray, kind: str) -> str:
    return base64.b64encode(np.ascontiguousarray(np.rint(values), kind).tobytes()).decode()


def _plain(column: pd.Series) -> list[Any]:
    if column.dtype.kind != "f":
        return column.tolist()
    return [float(f"{value:.3g}") if value == value else None for value in column.tolist()]


def _rows_for_each(summary: pd.DataFrame) -> int:
    """How many rows of a table each of these groups may list."""
    return int(np.clip(LISTED_ROWS // max(len(summary), 1), 2, MOST_ROWS))


def _by_group(table: pd.DataFrame, columns: list[str], most: int | None = None) -> Lists:
    """The table's first column names the groups."""
    key, rows = table.columns[0], defaultdict(list)
    table = table if most is None else table.groupby(key, sort=False).head(most)
    for name, *cells in zip(*(_plain(table[c]) for c in [key, *columns]), strict=True):
        rows[name].append(cells)
    return rows


def gene_payload(data: Dataset, rows: Rows, neighbours: np.ndarray, axis: Axis) -> dict[str, Any]:
    """`neighbours` are each analysed gene's closest, itself first."""
    means = data.table.means[:, np.searchsorted(data.conditions, axis.conditions)]
    step, series = -(-means.size // PROFILE_VALUES), pd.factorize(np.array(axis.series))[0]
    starts = np.flatnonzero(
        (np.arange(len(series)) % step == 0) | (np.diff(series, prepend=0) != 0)
    )
    widths = np.diff(starts, append=len(series))
    profiles = standardised(np.add.reduceat(means, starts, axis=1) / widths)
    z, partners = standardised(data.values).astype(np.float32), neighbours[:, 1 : 1 + PARTNERS]
    r = np.column_stack([np.einsum("ij,ij->i", z, z[column]) for column in partners.T])
    return {
        "ids": rows.genes.tolist(),
        "symbols": rows.symbols.tolist(),
        "loci": np.where(rows.loci == rows.genes, "", rows.loci).tolist(),
        "analysed": _packed(np.flatnonzero(rows.reasons == ""), "<i4"),
        "profiles": _packed(profiles * 127, "i1"),
        "partners": _packed(partners, "<i4"),
        "partnerCorrelations": _packed(100 * r, "i1"),
        "axis": {
            "title": axis.title + f", as means of {step}" * (step > 1),
            "x": (np.add.reduceat(axis.x, starts) / widths).round(4).tolist(),
            "series": [axis.series[i] for i in starts],
            "ticks": axis.ticks(0.07 if axis.kind == "time" else 0.028),
            "upright": axis.kind == "time",
        },
    }


def _groups(
    summary: pd.DataFrame, members: pd.DataFrame, others: list[pd.DataFrame], row_of: pd.Series
) -> list[dict[str, Any]]:
    """What modules and programmes both have. `others`: enrichment, traits, preservation."""
    most = _rows_for_each(summary)
    enrichment, traits, preservation = others
    distinct = enrichment[enrichment["redundant_with"] == ""]
    scores = [name for name in ("membership", "stability") if name in members]
    parts = {
        "genes": _by_group(
            members.assign(row=members["gene"].map(row_of)).round(2), ["row", *scores]
        ),
        "terms": _by_group(distinct, ["term", "name", "overlap", "term_size", "p_adjusted"], most),
        "traits": _by_group(traits, ["trait", "test", "effect", "highest", "p_adjusted"], most),
        "preserved": _by_group(
            preservation, ["shared_genes", "correlation", "z_score", "p_adjusted", "note"]
        ),
    }
    counts = enrichment.iloc[:, 0].value_counts().to_dict()
    return [
        {
            "name": name,
            "termCount": counts.get(name, 0),
            **{k: own[name] for k, own in parts.items()},
        }
        for name in summary.iloc[:, 0]
    ]


def method_payload(method: str, tables: MethodTables, axis: Axis) -> dict[str, Any]:
    genes, summary = tables.genes, tables.module_summary
    analysed = genes[genes["analysed"]]
    row_of = pd.Series(analysed.index, analysed["gene"])
    most = _rows_for_each(summary)
    inside = tables.edges[tables.edges["module"] != ""].round(2)
    ends = {end: inside[end].map(row_of) for end in ("gene1", "gene2")}
    edges = _by_group(
        inside[["module", "weight", "sign"]].assign(**ends), [*ends, "weight", "sign"], 5 * most
    )
    gained = tables.expanded.groupby("module", sort=False).head(most)
    added = _by_group(
        gained.assign(row=gained["gene"].map(row_of)), ["row", "variance_explained", "q_value"]
    )
    added_counts = tables.expanded["module"].value_counts().to_dict()
    modules = _groups(
        summary, tables.modules, [tables.enrichment, tables.traits, tables.preservation], row_of
    )
    own = zip(
        *(_plain(summary[c]) for c in ("q_value", "stability", "flag", "programme")), strict=True
    )
    for module, (q, stability, flag, programme) in zip(modules, own, strict=True):
        name = module["name"]
        module |= {"q": q, "stability": stability, "flag": flag, "programme": programme}
        module |= {
            "edges": edges[name],
            "added": added[name],
            "addedCount": added_counts.get(name, 0),
        }

    others = [tables.programme_enrichment, tables.programme_traits, tables.programme_preservation]
    programmes = _groups(tables.programme_summary, tables.programmes, others, row_of)
    described = leads(leaders(tables, MOST_PROGRAMMES), axis) if programmes else []
    for programme, lead, row in zip(
        programmes, described, tables.programme_summary.itertuples(), strict=True
    ):
        held = row.modules.split(", ") if row.modules else []
        programme |= {"where": lead.where, "support": row.support, "modules": held}
    reason_of, reasons = pd.factorize(genes["reason"])
    return {
        "name": method,
        "modules": modules,
        "programmes": programmes,
        "reasons": list(reasons),
        "reasonOf": _packed(reason_of, "i1"),
        "nearest": _packed(pd.Index(summary["module"]).get_indexer(genes["nearest_module"]), "<i4"),
        "nearestCorrelations": _packed(100 * genes["correlation"].astype(float).fillna(0), "i1"),
    }
