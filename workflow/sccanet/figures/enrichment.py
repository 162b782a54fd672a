"""The leading groups' best gene sets, as a dot plot."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sccanet.describe.leaders import Leaders
from sccanet.figures import heat
from sccanet.figures.heat import ROW
from sccanet.figures.style import (
    PALE,
    clipped,
    message_figure,
    panel,
    seaborn,
    sheet,
    write,
)

MOST_DOT_GROUPS, TERMS_PER_GROUP = 14, 2


def enrichment_dots(groups: Leaders, has_sets: bool) -> Figure:
    if groups.enrichment.empty:
        supply = "Give gene sets, such as GO, with --gene-sets to see what the groups do."
        return message_figure(
            f"No {groups.noun} is enriched for a gene set." if has_sets else supply
        )
    best = (
        groups.enrichment.drop_duplicates("term").groupby("group", sort=False).head(TERMS_PER_GROUP)
    )
    best = best[best["group"].isin(best["group"].unique()[:MOST_DOT_GROUPS])]
    rows = np.arange(len(best))
    strength = -np.log10(best["p_adjusted"].to_numpy(float).clip(1e-300))
    dots = pd.DataFrame({"x": strength, "y": rows, "Genes": best["overlap"].to_numpy(int)})
    figure, height, fold = (
        sheet(),
        1.15 * ROW * len(best),
        np.log(best["fold_enrichment"].to_numpy(float)),
    )
    axes = panel(figure, 0, 0, 3, height)
    axes.hlines(rows, 0, strength, PALE, zorder=0, lw=1)
    look = {"sizes": (15, 130), "palette": "viridis", "edgecolor": "black", "linewidth": 0.3}
    seaborn().scatterplot(dots, x="x", y="y", size="Genes", hue=fold, ax=axes, legend=False, **look)
    axes.set(
        xlabel="−log₁₀ of the adjusted p",
        ylabel="",
        yticks=[],
        ylim=(len(best) - 0.5, -0.5),
        xlim=(0, 1.15 * strength.max()),
    )
    for row, (x, genes) in enumerate(zip(strength, dots["Genes"], strict=True)):
        axes.annotate(
            str(genes), (x, row), (8, 0), textcoords="offset points", va="center", size=6.5
        )
    heat.row_labels(
        figure,
        [f"{clipped(n, 55)}  {g}" for n, g in zip(best["name"], best["group"], strict=True)],
        height,
    )
    ends = (f"{np.exp(fold.min()):.0f}", f"{np.exp(fold.max()):.0f}")
    key = heat.colour_key(figure, 3.2, 0, "viridis", ends, "Fold enrichment")
    write(figure, 3.2, key, "Size and number:\ngenes in the set", va="top", fontsize=7.5)
    write(
        figure, 0, -0.15, f"Best gene sets of the first {groups.noun}s", weight="bold", fontsize=9
    )
    return figure
