"""The leading groups across the experiment: their eigengenes, traits and gene sets."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sccanet.figures import heat
from sccanet.figures.style import (
    GREY,
    MARKERS,
    PALE,
    PALETTE,
    clipped,
    message_figure,
    panel,
    seaborn,
    sheet,
    write,
)
from sccanet.outputs.overview import Axis, Leaders, traits_by_strength

ROW = 0.17  # inches
MOST_BARS, MOST_TRAITS, MOST_COLUMN_LABELS, TIME_PANELS = 5, 24, 60, 6
MOST_DOT_GROUPS, TERMS_PER_GROUP = 14, 2
LIMIT = 2.5  # standard deviations at the ends of the colour scale
LEVELS = {0.05: "∗", 0.01: "∗∗", 0.001: "∗∗∗"}
NO_GROUPS = "No modules were found."


def _against_time(figure: Figure, groups: Leaders, axis: Axis, top: float, width: float) -> None:
    """The first groups as lines. Series are told apart by colour and by marker."""
    assert axis.time is not None
    names, series = list(groups.eigengenes)[:TIME_PANELS], np.array(axis.series)
    start = axis.time.min()
    times = np.unique(axis.time)
    power = 0.5 if np.diff(times).max() > 8 * np.diff(times).min() else 1
    x, places = ((t - start) ** power / np.ptp(times) ** power for t in (axis.time, times))
    ticks = np.unique([abs(places - wanted).argmin() for wanted in (0, 0.33, 0.67, 1)])
    step = (width + 2.6) / TIME_PANELS
    for column, name in enumerate(names):
        left, y = column * step - 2.6, groups.eigengenes.loc[axis.conditions, name].to_numpy()
        axes = panel(figure, left, top + 0.2, step - 0.2, 0.75, bare=True)
        axes.set(xlim=(-0.05, 1.05), ylim=(y.min() - 0.3, y.max() + 0.3))
        axes.plot([0, 0, 1], [y.max(), y.min() - 0.25, y.min() - 0.25], color=GREY, lw=0.6)
        for i, level in enumerate(dict.fromkeys(axis.series)):
            look: dict[str, Any] = {"color": PALETTE[i], "marker": MARKERS[i], "ms": 2.5, "lw": 1.2}
            axes.plot(x[series == level], y[series == level], label=clipped(level, 24), **look)
        write(figure, left, top + 0.1, name, weight="bold")
        for i in ticks:
            write(
                figure,
                left + (step - 0.2) * (places[i] + 0.05) / 1.1,
                top + 1.03,
                f"{times[i]:g}",
                ha="center",
                fontsize=6.5,
            )
    write(
        figure,
        width / 2 - 1.4,
        top + 1.2,
        axis.title + ", on a square-root scale" * (power < 1),
        ha="center",
        fontsize=7.5,
    )
    if any(axis.series):
        axes.legend(loc="center left", bbox_to_anchor=(1.1, 0.5), fontsize=7)


def eigengene_heatmap(groups: Leaders, axis: Axis) -> Figure:
    if groups.summary.empty:
        return message_figure(NO_GROUPS)
    means = groups.eigengenes.loc[axis.conditions]
    values = ((means - means.mean()) / means.std().clip(1e-9)).to_numpy().T
    rows, columns = heat.clustered(values), np.arange(len(means))
    if axis.kind != "time":
        columns = heat.clustered(values.T) if len(means) <= 500 else np.argsort(values[0])
    figure, labels = sheet(), list(groups.labels().values())
    width, height = float(np.clip(0.25 * len(means), 3.5, 6)), ROW * len(rows)
    axes = heat.cells(
        figure,
        (0, 0, width, height),
        values[rows][:, columns],
        cmap="RdBu_r",
        vmin=-LIMIT,
        vmax=LIMIT,
    )
    axes.vlines(
        np.flatnonzero(np.diff(pd.factorize(np.array(axis.series))[0])) + 1,
        0,
        len(rows),
        "white",
        lw=2.5,
    )
    heat.row_labels(figure, [labels[i] for i in rows], height)
    names = [
        n
        for n in traits_by_strength(groups.traits, axis.traits.columns)
        if heat.drawable(axis.traits[n])
    ]
    names = sorted(
        names[:MOST_BARS], key=lambda name: list(axis.traits[name].fillna("")) != axis.series
    )
    key = heat.colour_key(
        figure, width + 0.25, 0, "RdBu_r", (f"−{LIMIT}", f"+{LIMIT}"), "Eigengene, in SD"
    )
    key = heat.trait_bars(figure, axis.traits[names], columns, width, (width + 0.25, key))
    shown, title = [clipped(label, 26) for label in axis.labels], axis.title
    if axis.kind == "cohort":
        shown, title = [""] * len(means), f"{len(means)} samples, clustered"
    elif axis.kind == "conditions" and len(means) > MOST_COLUMN_LABELS:
        peaks = values.argmax(axis=1)
        shown = [label if i in peaks else "" for i, label in enumerate(shown)]
        title = (
            f"{len(means)} conditions, clustered. Those in which a {groups.noun} peaks are named."
        )
    end = heat.column_labels(figure, [shown[i] for i in columns], 0, width, height)
    write(figure, width / 2, end + 0.05, title, ha="center", fontsize=7.5)
    write(
        figure,
        0,
        -0.2 - heat.BAR * len(names),
        f"The first {len(rows)} {groups.noun}s",
        weight="bold",
        fontsize=9,
    )
    if axis.kind == "time":
        _against_time(figure, groups, axis, max(end + 0.25, key), width)
    return figure


def trait_heatmap(groups: Leaders) -> Figure:
    if groups.summary.empty:
        return message_figure(NO_GROUPS)
    if groups.traits.empty:
        return message_figure(
            "No trait was tested. Add columns such as treatment or age to a sample sheet."
        )
    tests, labels = groups.traits.drop_duplicates(["group", "trait"]), groups.labels()
    effect, p = (
        tests.pivot(index="group", columns="trait", values=v).reindex(list(labels))
        for v in ("effect", "p_adjusted")
    )
    names = traits_by_strength(tests, effect.columns)[:MOST_TRAITS]
    numeric = set(tests["trait"][tests["test"].str.startswith("correlation")])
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
        heat.column_labels(figure, [clipped(name, 26) for name in own], left, width, height)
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
