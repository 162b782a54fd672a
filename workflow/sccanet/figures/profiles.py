"""Each module's expression across the conditions, as small panels.

All panels share one Axes, because dozens of Axes would take as long as the analysis.
"""

from collections.abc import Sequence

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from sccanet.figures.style import BLUE, GREY, ORANGE, message_figure
from sccanet.model.dataset import Dataset
from sccanet.model.found import Found
from sccanet.model.whitening import standardised
from sccanet.stats.eigengenes import eigengene

MOST_MODULES, MOST_LINES, MOST_LABELS = 60, 12, 25  # the report draws every module
COLUMNS = 4
PANEL_WIDTH, PANEL_HEIGHT, GAP = 1.9, 0.5, 0.2  # inches


def module_profiles(data: Dataset, found: Found, conditions: Sequence[str]) -> Figure:
    """`conditions` gives their order along the x axis."""
    modules = list(found.modules().items())[:MOST_MODULES]
    if not modules:
        return message_figure("No modules were found.")
    z = standardised(data.table.means)[:, np.searchsorted(data.conditions, conditions)]
    width, height = (
        COLUMNS * (PANEL_WIDTH + GAP),
        -(-len(modules) // COLUMNS) * (PANEL_HEIGHT + GAP),
    )
    figure = Figure(figsize=(width + GAP, height + 1.3))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-GAP, width), ylim=(-height - 0.95, 0.35))
    axes.set_axis_off()
    x, lines, colours, frames = np.linspace(0, PANEL_WIDTH, len(conditions)), [], [], []
    for position, (name, genes) in enumerate(modules):
        row, column = divmod(position, COLUMNS)
        left, bottom = column * (PANEL_WIDTH + GAP), -(row + 1) * (PANEL_HEIGHT + GAP)
        membership = eigengene(data.values[genes])[1]
        strongest = np.argsort(-abs(membership))[:MOST_LINES]
        shown = z[genes[strongest]]
        scaled = (shown - shown.min()) / max(np.ptp(shown), 1e-9) * PANEL_HEIGHT * 0.95
        lines += [np.column_stack([left + x, bottom + y]) for y in scaled]
        colours += [BLUE if r >= 0 else ORANGE for r in membership[strongest]]
        frames.append([(left, bottom + PANEL_HEIGHT), (left, bottom), (left + PANEL_WIDTH, bottom)])
        q = found.q_value[position]
        title = f"{name}: {len(genes)} genes" + ("" if np.isnan(q) else f", q = {q:.2g}")
        axes.text(left, bottom + PANEL_HEIGHT + 0.03, title, fontsize=7)
    axes.add_collection(LineCollection(lines, colors=colours, linewidths=0.6, alpha=0.75))
    axes.add_collection(LineCollection(frames, colors=GREY, linewidths=0.5))
    step = -(-len(conditions) // MOST_LABELS)
    for left in np.arange(min(COLUMNS, len(modules))) * (PANEL_WIDTH + GAP):
        for offset, label in zip(x[::step], conditions[::step], strict=True):
            place = (left + offset, -height - 0.05)
            axes.text(*place, label[:18], fontsize=5.5, rotation=90, ha="center", va="top")
    heading = f"Standardised condition means of {len(modules)} of {len(found.evidence)} modules."
    axes.text(0, 0.12, f"{heading} Orange genes run against their module.", fontsize=9)
    return figure
