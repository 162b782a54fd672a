"""What a run found, in words, and what to try when it found little."""

from dataclasses import dataclass

import pandas as pd

from sccanet.outputs.results import MethodTables

ENRICHED = 0.05
HUGE_SHARE, HUGE_SIZE = 0.25, 30
HIGHLIGHTS = 5


@dataclass(frozen=True)
class Finding:
    headline: str
    advice: list[str]
    highlights: pd.DataFrame  # the best term of the most enriched modules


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


def finding(
    method: str, tables: MethodTables, notes: list[str], genes: int, level: float
) -> Finding:
    summary = tables.module_summary
    best = tables.enrichment.drop_duplicates("module")
    best = best[best["p_adjusted"] <= ENRICHED].sort_values("p_adjusted", kind="stable")
    counts = []
    if summary["q_value"].notna().any():
        counts.append(f"{(summary['q_value'] <= level).sum():,} significant (q ≤ {level:g})")
    if len(tables.enrichment):
        counts.append(f"{len(best):,} enriched for a gene set (adjusted p ≤ {ENRICHED})")
    found = f"{counted(len(summary), 'module')} with {counted(summary['size'].sum(), 'gene')}"
    headline = f"{method} found {found if len(summary) else 'no modules'}"
    headline += f": {', '.join(counts)}." if counts else "."
    return Finding(headline, notes + _advice(summary, genes, level), best.head(HIGHLIGHTS))
