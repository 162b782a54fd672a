"""The entropy of Ā over the grid of penalties."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from sccanet.figures.style import new_figure
from sccanet.network.edge_weights import MOST_EMPTY

MARKS = {
    "selected": {"marker": "o", "markerfacecolor": "white"},
    "not selected": {"marker": ".", "markerfacecolor": "black"},
    "half or more of the fits are empty": {"marker": "x"},
}
PANELS_IN_ROW = 3
TITLE_PAD = 8  # points, to clear the marks on the top edge


def _mark(kind: str, x: Sequence[float] | pd.Series, y: Sequence[float] | pd.Series) -> Line2D:
    line = Line2D(x, y, linestyle="", markeredgecolor="black", clip_on=False, label=kind, zorder=5)
    line.update(MARKS[kind] | {"markersize": 5})
    return line


def draw_entropy(figure: Figure, axes: Axes, grid: pd.DataFrame, title: str) -> None:
    """`grid` holds one stage's rows of penalties.tsv."""
    surface = grid.pivot_table(index="lambda2", columns="lambda1", values="entropy")
    if min(surface.shape) > 1 and np.nanmax(surface) > np.nanmin(surface):
        filled = axes.contourf(
            surface.columns, surface.index, surface, 10, cmap="YlGnBu_r", alpha=0.85
        )
        figure.colorbar(filled, ax=axes, label="Entropy", shrink=0.8)
    empty, selected = grid["empty_fits"] >= MOST_EMPTY, grid["selected"]
    for kind, rows in zip(MARKS, (selected, ~selected & ~empty, empty), strict=True):
        if rows.any():
            axes.add_line(_mark(kind, grid["lambda1"][rows], grid["lambda2"][rows]))
    axes.autoscale_view()
    axes.set(xlabel="λ₁", ylabel="λ₂", box_aspect=1)
    axes.set_title(title, pad=TITLE_PAD)


def add_legend(figure: Figure) -> None:
    figure.legend(
        handles=[_mark(kind, [], []) for kind in MARKS], loc="outside lower center", ncols=3
    )


def entropy_contours(penalties: pd.DataFrame) -> Figure:
    stages = penalties["stage"].max()
    columns, rows = min(stages, PANELS_IN_ROW), -(-stages // PANELS_IN_ROW)
    figure = new_figure(max(3.2 * columns, 4.5), 2.6 * rows + 0.3)
    for position, (stage, grid) in enumerate(penalties.groupby("stage"), 1):
        draw_entropy(figure, figure.add_subplot(rows, columns, position), grid, f"Stage {stage}")
    add_legend(figure)
    return figure
