"""How programmes relate to modules, and each programme in one row."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sccanet.describe.overview import SIGNIFICANT
from sccanet.model.columns import COLUMNS
from sccanet.model.dataset import Dataset
from sccanet.model.groups import membership
from sccanet.model.ranked_modules import RankedModules

HUBS = 5


@dataclass(frozen=True)
class Holdings:
    """A programme holds the modules that have half of their genes in it."""

    modules_of: list[list[str]]  # for each programme
    programme_of: list[str]  # for each module: of those that hold it, the most like it, or ""


def holdings(found: RankedModules) -> Holdings:
    names = found.module_names()[:-1]
    if found.programmes is None or not len(found.programmes.core):
        return Holdings([], [""] * len(names))
    modules = membership(list(found.modules().values()), len(found.module_of))
    shared, sizes = (found.programmes.members @ modules.T).toarray(), modules.sum(axis=1)
    holds = 2 * shared >= sizes
    likeness = holds * shared / (found.programmes.members.sum(axis=1)[:, None] + sizes - shared)
    best = np.array([*found.programmes.groups(), ""])[
        np.where(holds.any(axis=0), likeness.argmax(axis=0), -1)
    ]
    return Holdings([names[own].tolist() for own in holds], best.tolist())


def _support(core: int, genes: pd.DataFrame, found: RankedModules, variance: np.ndarray) -> str:
    """A programme has no q-value, as no null was drawn for it."""
    if core < 0:
        share = variance[genes["row"]] @ genes["membership"].to_numpy() ** 2 / variance.sum()
        return f"a dominant response, with {share:.0%} of the variance"
    q = found.q_value[core]
    return f"grown from module M{core + 1}" + ("" if np.isnan(q) else f", which has q = {q:.2g}")


def programme_summary(
    members: pd.DataFrame,
    enrichment: pd.DataFrame,
    held: Holdings,
    found: RankedModules,
    data: Dataset,
) -> pd.DataFrame:
    enriched = enrichment[enrichment["p_adjusted"] <= SIGNIFICANT].drop_duplicates("module")
    best = {row.module: (row.term, row.name, row.p_adjusted) for row in enriched.itertuples()}
    cores = np.zeros(0, int) if found.programmes is None else found.programmes.core
    variance, names, rows = data.values.var(axis=1), found.module_names(), []
    groups = members.groupby("module", sort=False)
    for (name, genes), modules, core in zip(groups, held.modules_of, cores, strict=True):
        hubs, symbols = (genes[column].tolist()[:HUBS] for column in ("gene", "symbol"))
        labels = (symbol or gene for gene, symbol in zip(hubs, symbols, strict=True))
        rows.append(
            (
                *(name, len(genes), ", ".join(hubs), ", ".join(labels), ", ".join(modules)),
                *best.get(name, ("", "", np.nan)),
                *(
                    np.mean(genes["membership"] ** 2),
                    names[core],
                    _support(core, genes, found, variance),
                ),
            )
        )
    return pd.DataFrame(rows, columns=COLUMNS["programme_summary"])
