"""What a run found, in words, and what to try when it found little."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from sccanet.describe.overview import SIGNIFICANT, Axis, Leaders, leaders
from sccanet.storage.results import MethodTables

HUGE_SHARE, HUGE_SIZE = 0.25, 30
LEADS = 10
NEAR_PEAK = 0.8


@dataclass(frozen=True)
class Lead:
    name: str
    size: int
    what: str  # its best gene set, or else its hubs
    where: str  # where it is high, or which trait it follows
    weak: bool  # it is, or grew from, a module that is not significant

    def __str__(self) -> str:
        doubt = " (may be chance)" * self.weak
        return f"{self.name}, {self.size:,} genes{doubt}: {self.what}; {self.where}"


@dataclass(frozen=True)
class Finding:
    headline: str
    advice: list[str]
    leads: list[Lead]
    weight: tuple[bool, bool, int]  # the method with the greatest comes first


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _advice(summary: pd.DataFrame, genes: int, level: float) -> list[str]:
    if summary.empty:
        return [
            "No modules is a valid result: the genes may share no structure at this resolution. "
            "What to try: check the samples and warnings below, add conditions, or raise "
            "filter.max_genes."
        ]
    advice = []
    if summary["size"].max() >= max(HUGE_SHARE * genes, HUGE_SIZE):
        advice.append(
            f"One module holds {summary['size'].max() / genes:.0%} of the genes, which often "
            "means a batch effect or an outlying sample. What to try: look at its profile, then "
            "set input.batch or input.exclude_samples."
        )
    if summary["q_value"].min() > level:
        advice.append(
            "Independent genes form groups as tight as these, so treat them as leads at most. "
            "What to try: add conditions, or lower filter.max_genes, as fewer genes give fewer "
            "chance groups."
        )
    return advice


def _best_tests(groups: Leaders, axis: Axis) -> dict[str, Any]:
    """The row of each group's best trait, if that is significant."""
    tests = groups.traits[groups.traits["p_adjusted"] <= SIGNIFICANT]
    tests = tests[(tests["trait"] != "condition") | ("condition" in axis.traits)]
    return {str(test.group): test for test in tests.drop_duplicates("group").itertuples()}


def _where(eigengene: pd.Series, test: Any, axis: Axis) -> Iterator[str]:
    if axis.kind != "cohort" or test is None:
        profile = eigengene - eigengene.median()
        word, side = (
            ("highest", profile) if profile.max() >= -profile.min() / 2 else ("lowest", -profile)
        )
        peaks = side[side >= NEAR_PEAK * side.max()].nlargest(2).index
        yield f"{word} in {' and '.join(peaks)}"
    if test is not None:
        if test.test.startswith("correlation"):
            way = "rises" if test.effect > 0 else "falls"
            yield f"{way} with {test.trait} (r = {test.effect:.2f})"
        else:
            yield f"differs by {test.trait}" + f", highest in {test.highest}" * (
                axis.kind == "cohort"
            )


def leads(groups: Leaders, axis: Axis, level: float = 1) -> list[Lead]:
    found, tests = [], _best_tests(groups, axis)
    for name, row in groups.summary.iterrows():
        what = (
            f"{row['name']} (adjusted p = {row['p_adjusted']:.0e})"
            if row["name"]
            else f"around {row['hubs']}"
        )
        where = "; ".join(_where(groups.eigengenes[name], tests.get(name), axis))
        found.append(Lead(name, int(row["size"]), what, where, row["q_value"] > level))
    return found


def finding(
    method: str, tables: MethodTables, notes: list[str], axis: Axis, level: float
) -> Finding:
    summary, genes = tables.module_summary, int(tables.genes["analysed"].sum())
    significant, counts = int((summary["q_value"] <= level).sum()), []
    if summary["q_value"].notna().any():
        counts.append(f"{significant:,} significant (q ≤ {level:g})")
    if len(tables.enrichment):
        enriched = tables.enrichment["module"][tables.enrichment["p_adjusted"] <= SIGNIFICANT]
        counts.append(f"{enriched.nunique():,} enriched for a gene set")
    if flagged := (summary["flag"] != "").sum():
        counts.append(f"{flagged:,} flagged as artefacts")
    larger = f"{counted(len(tables.programme_summary), 'programme')} and " * (
        not tables.programmes.empty
    )
    found = f"{larger}{counted(len(summary), 'module')}" if len(summary) else "no modules"
    headline = f"{method} found {found} among {genes:,} genes"
    headline += f". Of the modules: {', '.join(counts)}." if counts else "."
    weight = (significant > 0, not tables.programmes.empty, significant)
    return Finding(
        headline,
        notes + _advice(summary, genes, level),
        leads(leaders(tables, LEADS), axis, level),
        weight,
    )
