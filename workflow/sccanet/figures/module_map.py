"""A map of the modules, on which those with similar profiles lie close."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from sccanet.describe.leaders import Leaders
from sccanet.figures.style import (
    MARKERS,
    NO_GROUPS,
    PALE,
    PALETTE,
    label_points,
    message_figure,
    numbered,
    panel,
    seaborn,
    sheet,
    write,
)
from sccanet.model.draws import unit_rows
from sccanet.model.whitening import standardised
from sccanet.storage.results import MethodTables

MOST_MODULES, MOST_COLOURED, MOST_PER_PROGRAMME = 240, 16, 14
NEIGHBOURS, STEPS, LINKED = 12, 250, 0.7
SIDE = 4.6  # inches


def _layout(r: np.ndarray) -> np.ndarray:
    """Stochastic neighbour embedding with a t kernel, started from the principal axes."""
    count = len(r)
    ranks = np.argsort(np.argsort(-r, axis=1, kind="stable"), axis=1)
    wanted = np.exp(-ranks / min(NEIGHBOURS / 2, count / 4)) * (ranks > 0)
    wanted = ((wanted + wanted.T) / max(2 * wanted.sum(), 1e-9)).astype(np.float32)
    points = np.linalg.eigh(np.pad(r, (0, 1)))[1][:count, -2:].astype(np.float32) * 0.1
    move = np.zeros_like(points)
    for step in range(STEPS):
        squares = np.square(points).sum(axis=1)
        near = 1 / (1 + squares + squares[:, None] - 2 * points @ points.T)
        pull = (
            (4 if step < STEPS // 4 else 1) * wanted - near / max(near.sum() - count, 1e-9)
        ) * near
        move = 0.8 * move + count / 4 * (pull @ points - pull.sum(axis=1)[:, None] * points)
        points += move
    return (points - points.min(axis=0)) / np.ptp(points, axis=0).clip(1e-9)


def _owners(tables: MethodTables, groups: Leaders) -> dict[str, str]:
    """The modules to colour, each with its leading group. A smaller group outranks a larger."""
    if groups.noun == "module":
        return {name: name for name in groups.summary.index[:MOST_COLOURED]}
    first = tables.programme_summary.query("programme in @groups.summary.index").head(MOST_COLOURED)
    first = first.sort_values("size", ascending=False)
    held = {row.programme: row.modules.split(", ") for row in first.itertuples() if row.modules}
    return {module: name for name, own in held.items() for module in own[:MOST_PER_PROGRAMME]}


def module_map(
    tables: MethodTables, groups: Leaders, whitening: np.ndarray, samples: np.ndarray
) -> Figure:
    """Similarity is the mean correlation of the eigengenes, as they are and partly whitened."""
    if tables.modules.empty:
        return message_figure(NO_GROUPS)
    owners, summary = _owners(tables, groups), tables.module_summary.set_index("module")
    names = list(dict.fromkeys([*owners, *summary.index]))[:MOST_MODULES]
    plain = standardised(
        tables.eigengenes.set_index("sample").loc[samples, names].to_numpy(float).T
    )
    white = unit_rows(plain @ whitening)
    r = (plain @ plain.T + white @ white.T) / 2
    points, figure = _layout(r), sheet()
    axes = panel(figure, 0, 0, SIDE, SIDE, bare=True)
    axes.set(xlim=(-0.07, 1.07), ylim=(-0.07, 1.07))
    closest = np.argsort(-r, axis=1)[:, 1:4]
    links = [points[[a, b]] for a, own in enumerate(closest) for b in own if r[a, b] >= LINKED]
    axes.add_collection(LineCollection(links, colors=PALE, linewidths=0.6, zorder=0))
    owner = np.array([owners.get(name, "") for name in names])
    sizes = 11 * summary["size"][names].to_numpy(float) ** 0.7
    other = points[owner == ""]
    seaborn().scatterplot(
        x=other[:, 0], y=other[:, 1], s=0.6 * sizes[owner == ""], color=PALE, ax=axes
    )
    labels = {name: label for name, label in numbered(groups.titles(), 40).items() if name in owner}
    centres = []
    for number, (name, label) in enumerate(labels.items()):
        own, (shape, colour) = points[owner == name], divmod(number, len(PALETTE) - 1)
        look: dict[str, Any] = {"color": PALETTE[colour], "marker": MARKERS[shape], "lw": 0.4}
        axes.scatter(
            own[:, 0], own[:, 1], sizes[owner == name], label=label, edgecolors="#333", **look
        )
        centres.append(own[np.linalg.norm(own - np.median(own, axis=0), axis=1).argmin()])
    if labels:
        halo = [withStroke(linewidth=2.5, foreground="white")]
        label_points(axes, np.array(centres), list(labels), 8.5, weight="bold", path_effects=halo)
        legend = axes.legend(
            loc="center left", bbox_to_anchor=(1.02, 0.5), fontsize=7.5, labelspacing=0.8
        )
        for handle in legend.legend_handles:
            handle.set_sizes([35])  # type: ignore[union-attr]
    write(figure, 0, -0.25, f"{len(names)} of {len(summary):,} modules", weight="bold", fontsize=9)
    write(
        figure,
        0,
        -0.08,
        f"Near ones have similar profiles. Lines join those that correlate at {LINKED} or more.",
        fontsize=7.5,
    )
    return figure
