"""Each module's mean correlation in each of the compared groups."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sccanet.describe.leaders import chosen_groups
from sccanet.figures import heat
from sccanet.figures.heat import ROW
from sccanet.figures.style import GREY, RED, clipped, numbered, panel, sheet, write
from sccanet.stats.comparison import DIFFERS
from sccanet.storage.results import MethodTables

LISTED, SIDE = 20, 3.4


def _all_modules(figure: Figure, r: pd.DataFrame, differs: pd.Series, left: float) -> None:
    """Two groups against each other. Of more, each module's highest against its lowest."""
    two = r.shape[1] == 2
    x, y = (r.iloc[:, 0], r.iloc[:, 1]) if two else (r.max(axis=1), r.min(axis=1))
    names = (
        [clipped(name, 30) for name in r] if two else ["its tightest group", "its loosest group"]
    )
    axes, ends = (
        panel(figure, left, 0, SIDE, SIDE),
        (min(r.min().min(), 0) - 0.05, r.max().max() + 0.05),
    )
    axes.plot(ends, ends, color=GREY, lw=0.6)
    axes.scatter(x[~differs], y[~differs], 9, GREY, alpha=0.6, lw=0)
    axes.scatter(x[differs], y[differs], 14, RED, marker="D", lw=0, label=f"adjusted p ≤ {DIFFERS}")
    axes.set(
        xlim=ends, ylim=ends, xlabel=f"Mean correlation in {names[0]}", ylabel=f"… in {names[1]}"
    )
    if differs.any():
        axes.legend(loc="upper left", fontsize=7)
    write(figure, left, -0.15, f"All {len(r):,} compared modules", weight="bold", fontsize=9)


def comparison_overview(tables: MethodTables) -> Figure:
    table, figure = tables.comparison, sheet()
    r, p = (
        table.pivot(index="module", columns="group", values=name)[table["group"].unique()].astype(
            float
        )
        for name in ("correlation", "p_adjusted")
    )
    order = pd.DataFrame({"p": p.min(axis=1), "gap": r.min(axis=1) - r.max(axis=1)})
    names = order.sort_values(["p", "gap"]).index[:LISTED].tolist()
    width, height = 0.45 * r.shape[1], ROW * len(names)
    axes = heat.cells(
        figure,
        (0, 0, width, height),
        r.loc[names].to_numpy(),
        cmap="RdBu_r",
        vmin=-1,
        vmax=1,
        linewidths=0.5,
    )
    for (row, column), value in np.ndenumerate(r.loc[names].to_numpy()):
        text = f"{value:.2f}".replace("-", "−") + "∗" * bool(
            p.loc[names[row]].iloc[column] <= DIFFERS
        )
        colour = "white" if abs(value) > 0.62 else "black"
        axes.text(
            column + 0.5, row + 0.55, text, ha="center", va="center", fontsize=6, color=colour
        )
    labels = numbered(chosen_groups(tables, "module", names).titles(), 36)
    heat.row_labels(figure, list(labels.values()), height)
    heat.column_labels(figure, [clipped(name, 26) for name in r], 0, width, height)
    write(
        figure, width, -0.15, "The modules that differ most", weight="bold", fontsize=9, ha="right"
    )
    _all_modules(figure, r, p.min(axis=1) <= DIFFERS, width + 0.9)
    return figure
