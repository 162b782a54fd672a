"""Each module's expression across the experiment, as small panels.

All panels share one Axes, because dozens of Axes would take as long as the analysis.
"""

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from sccanet.describe.overview import Axis
from sccanet.figures.style import BLUE, GREY, NO_GROUPS, ORANGE, clipped, message_figure, text_width
from sccanet.model.dataset import Dataset
from sccanet.model.whitening import standardised
from sccanet.storage.results import MethodTables

MOST_MODULES, MOST_LINES = 32, 12  # the report draws every module
COLUMNS = 4
PANEL_WIDTH, PANEL_HEIGHT, GAP = 1.9, 0.5, 0.2  # inches


def module_profiles(data: Dataset, tables: MethodTables, axis: Axis) -> Figure:
    summary = tables.module_summary.head(MOST_MODULES)
    if summary.empty:
        return message_figure(NO_GROUPS)
    z = standardised(data.table.means)[:, np.searchsorted(data.conditions, axis.conditions)]
    ticks = [
        (x, clipped(label, 18))
        for x, label in axis.ticks(0.1 / PANEL_WIDTH * (1 + (axis.kind == "time")))
    ]
    upright = axis.kind == "time"
    below = 0.4 if upright else 0.25 + text_width([label for _, label in ticks], 5.5)
    width = COLUMNS * (PANEL_WIDTH + GAP)
    height = -(-len(summary) // COLUMNS) * (PANEL_HEIGHT + GAP)
    figure = Figure(figsize=(width + GAP, height + below + 0.35))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-GAP, width), ylim=(-height - below, 0.35))
    axes.set_axis_off()
    series = {name: np.array(axis.series) == name for name in axis.series}
    members, lines, colours, frames = tables.modules.groupby("module"), [], [], []
    for position, module in enumerate(summary.itertuples()):
        row, column = divmod(position, COLUMNS)
        left, bottom = column * (PANEL_WIDTH + GAP), -(row + 1) * (PANEL_HEIGHT + GAP)
        strongest = members.get_group(module.module).head(MOST_LINES)
        shown = z[np.searchsorted(data.genes, strongest["gene"].to_numpy(str))]
        scaled = (shown - shown.min()) / max(np.ptp(shown), 1e-9) * PANEL_HEIGHT * 0.95
        for own in series.values():
            x = left + PANEL_WIDTH * axis.x[own] + ([-0.02, 0.02] if own.sum() == 1 else 0)
            lines += [np.column_stack(np.broadcast_arrays(x, bottom + y[own])) for y in scaled]
            colours += [BLUE if sign > 0 else ORANGE for sign in strongest["sign"]]
        frames.append([(left, bottom + PANEL_HEIGHT), (left, bottom), (left + PANEL_WIDTH, bottom)])
        q = "" if np.isnan(module.q_value) else f", q = {module.q_value:.2g}"
        axes.text(
            left,
            bottom + PANEL_HEIGHT + 0.03,
            f"{module.module}: {module.size} genes{q}",
            fontsize=7,
        )
    axes.add_collection(LineCollection(lines, colors=colours, linewidths=0.6, alpha=0.75))
    axes.add_collection(LineCollection(frames, colors=GREY, linewidths=0.5))
    look = {"fontsize": 5.5, "ha": "center", "va": "top"}
    for left in np.arange(min(COLUMNS, len(summary))) * (PANEL_WIDTH + GAP):
        for offset, label in ticks:
            axes.text(
                left + PANEL_WIDTH * offset,
                -height - 0.05,
                label,
                look,
                rotation=90 * (not upright),
            )
        for name, own in series.items():
            if name and (room := int(np.ptp(axis.x[own]) * PANEL_WIDTH / 0.048)) > 2:
                middle = (axis.x[own].min() + axis.x[own].max()) / 2
                axes.text(left + PANEL_WIDTH * middle, -height - 0.16, clipped(name, room), look)
    axes.text(width / 2, -height - below + 0.05, axis.title, fontsize=7, ha="center")
    heading = f"Standardised profiles of {len(summary)} of {len(tables.module_summary):,} modules."
    axes.text(0, 0.12, f"{heading} Orange genes run against their module.", fontsize=9)
    return figure
