"""The leading groups × traits, with effect and significance."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sccanet.describe.leaders import Leaders
from sccanet.describe.overview import traits_by_strength
from sccanet.figures import heat
from sccanet.figures.heat import ROW
from sccanet.figures.style import (
    NO_GROUPS,
    clipped,
    message_figure,
    numbered,
    sheet,
    write,
)

MOST_TRAITS = 24
LEVELS = {0.05: "∗", 0.01: "∗∗", 0.001: "∗∗∗"}


def _as_columns(tests: pd.DataFrame) -> pd.DataFrame:
    """Each test gets its own name. A hazard ratio h is drawn as (h − 1) / (h + 1)."""
    numeric, cox = tests["test"].str.startswith("correlation"), tests["test"] == "cox"
    trend = numeric & tests["trait"].isin(tests["trait"][~numeric])
    names = tests["trait"].mask(trend, tests["trait"] + ", trend").mask(cox, "risk of the event")
    names = names.mask(tests["within"] != "", names + ": " + tests["within"])
    effect = tests["effect"].astype(float)
    own = {
        "trait": names,
        "effect": effect.mask(cox, (effect - 1) / (effect + 1)),
        "signed": numeric | cox,
    }
    return tests.assign(**own).drop_duplicates(["group", "trait"])


def trait_heatmap(groups: Leaders) -> Figure:
    if groups.summary.empty:
        return message_figure(NO_GROUPS)
    if groups.traits.empty:
        return message_figure(
            "No trait was tested. Add columns such as treatment or age to a sample sheet."
        )
    tests, labels = _as_columns(groups.traits), numbered(groups.titles())
    if tests["effect"].isna().all():
        return message_figure("Without replicate samples, only contrasts.tsv has the effects.")
    effect, p = (
        tests.pivot(index="group", columns="trait", values=v).reindex(list(labels))
        for v in ("effect", "p_adjusted")
    )
    names = traits_by_strength(tests, effect.columns)[:MOST_TRAITS]
    numeric = set(tests["trait"][tests["signed"]])
    figure, cell, height = sheet(), 0.62 if len(names) <= 8 else 0.27, ROW * len(labels)
    left, key, right = 0.0, 0.0, cell * len(names) + 0.35
    for is_numeric, cmap, low, title in (
        (True, "RdBu_r", -1, "Correlation"),
        (False, "Purples", 0, "Variance explained"),
    ):
        if not (own := [name for name in names if (name in numeric) == is_numeric]):
            continue
        own = [own[i] for i in heat.clustered(effect[own].fillna(0).to_numpy(float).T)]
        values, width = effect[own].to_numpy(float), cell * len(own)
        axes = heat.cells(
            figure, (left, 0, width, height), values, cmap=cmap, vmin=low, vmax=1, linewidths=0.5
        )
        for (row, column), adjusted in np.ndenumerate(p[own].to_numpy(float)):
            stars = max((mark for level, mark in LEVELS.items() if adjusted <= level), default="")
            text = f"{values[row, column]:.2f} {stars}".replace("-", "−") if cell > 0.5 else stars
            if text:
                colour = "white" if abs(values[row, column]) > 0.62 else "black"
                axes.text(
                    column + 0.5,
                    row + 0.55,
                    text,
                    ha="center",
                    va="center",
                    fontsize=6,
                    color=colour,
                )
        heat.column_labels(figure, [clipped(name, 34) for name in own], left, width, height)
        key = heat.colour_key(figure, right, key, cmap, (f"{low}".replace("-", "−"), "1"), title)
        left += width + 0.1
    lines = ["Adjusted p", *(f"{mark}  ≤ {level}" for level, mark in LEVELS.items())]
    write(figure, right, key + 0.05, "\n".join(lines), va="top", fontsize=7.5)
    heat.row_labels(figure, list(labels.values()), height)
    of = f": the {len(names)} strongest of {effect.shape[1]}" * (len(names) < effect.shape[1])
    write(
        figure, 0, -0.15, f"{groups.noun.capitalize()}s and traits{of}", weight="bold", fontsize=9
    )
    return figure
