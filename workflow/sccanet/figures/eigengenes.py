"""The leading groups' eigengenes across the experiment."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sccanet.describe.leaders import Leaders
from sccanet.describe.overview import Axis, time_power, traits_by_strength
from sccanet.figures import heat
from sccanet.figures.heat import ROW
from sccanet.figures.style import (
    GREY,
    MARKERS,
    NO_GROUPS,
    PALETTE,
    clipped,
    message_figure,
    numbered,
    panel,
    sheet,
    write,
)

MOST_BARS, MOST_COLUMN_LABELS, TIME_PANELS = 5, 60, 6
LIMIT = 2.5  # standard deviations at the ends of the colour scale


def _against_time(figure: Figure, groups: Leaders, axis: Axis, top: float, width: float) -> None:
    """The first groups as lines. Series are told apart by colour and by marker."""
    assert axis.time is not None
    names, series = list(groups.eigengenes)[:TIME_PANELS], np.array(axis.series)
    start = axis.time.min()
    times = np.unique(axis.time)
    power = time_power(times)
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
    figure, labels = sheet(), list(numbered(groups.titles()).values())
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
