"""The leading groups in single cells: on their map, and by cell type."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.figure import Figure

from sccanet.describe.leaders import Leaders
from sccanet.figures import heat
from sccanet.figures.style import (
    GREY,
    PALETTE,
    clipped,
    numbered,
    panel,
    sheet,
    write,
)
from sccanet.model.cells import Cells
from sccanet.model.dataset import Dataset
from sccanet.stats.eigengenes import eigengene_weights

COLUMNS, PANELS, SIDE, MOST_POINTS = 4, 11, 2.0, 6000
ACTIVE, MOST_TYPES, STEP = 1, 40, 0.22  # a score in standard deviations; inches


def searched_scores(data: Dataset, groups: Leaders) -> np.ndarray:
    """Groups × searched cells."""
    assert data.cells is not None
    members = [own for _, own in groups.members.groupby("group", sort=False)]
    genes = [np.searchsorted(data.genes, own["gene"].to_numpy(str)) for own in members]
    weights = eigengene_weights(
        genes, [own["membership"].to_numpy() for own in members], len(data.genes)
    )
    return data.cells.searched_scores(weights)


def _points(figure: Figure, number: int, points: np.ndarray, title: str, **colours: Any) -> None:
    row, column = divmod(number, COLUMNS)
    left, top = column * (SIDE + 0.2), row * (SIDE + 0.3)
    size = float(np.clip(8000 / len(points), 1.5, 10))
    axes = panel(figure, left, top, SIDE, SIDE, bare=True)
    axes.scatter(points[:, 0], points[:, 1], size, lw=0, rasterized=True, **colours)
    write(figure, left, top - 0.08, title, fontsize=7.5)


def cell_map(cells: Cells, conditions: np.ndarray, groups: Leaders, scores: np.ndarray) -> Figure:
    figure, shown = sheet(), slice(None, None, len(cells.searched) // MOST_POINTS + 1)
    points, kinds = cells.embedding[shown], cells.condition_of[shown]
    common = pd.Series(kinds[kinds >= 0]).value_counts().index[: len(PALETTE)]
    colours = np.array([*PALETTE, GREY])[common.get_indexer(kinds)]
    _points(figure, 0, points, "The commonest kinds of cell", c=colours)
    titles = list(numbered(groups.titles(), 30).values())[:PANELS]
    for number, (title, own) in enumerate(zip(titles, scores[:, shown], strict=False), 1):
        order = np.argsort(own)
        _points(figure, number, points[order], title, c=own[order], vmin=-1, vmax=3)
    heading = f"{len(points):,} cells, on their {cells.embedding_name}"
    write(figure, 0, -0.35, heading, fontsize=9, weight="bold")
    right = min(COLUMNS, len(titles) + 1) * (SIDE + 0.2)
    key = heat.colour_key(figure, right, 0, "viridis", ("−1", "+3"), "Score, in SD")
    heat.level_key(
        figure, right, key, dict(zip(conditions[common], PALETTE, strict=False)), "Cells"
    )
    return figure


def cell_dots(cells: Cells, conditions: np.ndarray, groups: Leaders, scores: np.ndarray) -> Figure:
    counts = pd.Series(cells.condition_of).value_counts().drop(index=-1, errors="ignore")
    kinds = np.sort(counts.index[:MOST_TYPES])
    means, shares = (
        np.array([own[:, cells.condition_of == kind].mean(axis=1) for kind in kinds]).T
        for own in (scores, scores > ACTIVE)
    )
    order = np.argsort(means.argmax(axis=1), kind="stable")
    figure, width, height = sheet(), STEP * 1.3 * len(kinds), STEP * len(order)
    axes, (rows, columns) = panel(figure, 0, 0, width, height, bare=True), np.indices(means.shape)
    colours = colormaps["RdBu_r"](means[order].ravel() / 4 + 0.5)
    axes.scatter(columns, rows, 4 + 170 * shares[order], colours, edgecolors="#555", lw=0.3)
    axes.set(xlim=(-0.5, len(kinds) - 0.5), ylim=(len(order) - 0.5, -0.5))
    labels = list(numbered(groups.titles()).values())
    heat.row_labels(figure, [labels[i] for i in order], height)
    heat.column_labels(figure, [clipped(conditions[kind], 30) for kind in kinds], 0, width, height)
    key = heat.colour_key(figure, width + 0.25, 0, "RdBu_r", ("−2", "+2"), "Mean score, in SD")
    write(
        figure,
        width + 0.25,
        key,
        f"Size: the share of cells\nthat score above {ACTIVE}",
        va="top",
        fontsize=7.5,
    )
    write(figure, 0, -0.15, f"The first {len(order)} {groups.noun}s", weight="bold", fontsize=9)
    return figure
