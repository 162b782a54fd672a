"""The study's figures. Each is drawn from the one table that is published with it."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sccanet.figures.entropy import add_legend, draw_entropy
from sccanet.figures.heatmap import draw_matrix, outline
from sccanet.figures.style import BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY, new_figure, save_figure
from sccanet.orchestration.runs import CONTOUR_GRID, PANELS
from sccanet.storage.tsv import write_tsv
from sccanet.study.experiments import OURS, OURS_EXPANDED, SBM_LEVELS
from sccanet.study.simulate import GROUP_SIZE

PAGE_WIDTH, DPI = 7.2, 300
LOOKS = {
    "scca.hc": (BLUE, "o"),
    "scca.sbm": (SKY, "."),
    "pearson.hc": (RED, "s"),
    "pearson.sbm": (ORANGE, "."),
    "module.dynamic": (GREEN, "^"),
    "module.hybrid": (PINK, "v"),
    OURS: ("black", "D"),
    OURS_EXPANDED: ("black", "*"),
}
LOWEST_LEVEL: dict[str, Any] = {"marker": "o", "ms": 6, "mfc": "none", "mew": 0.8, "ls": ""}


def publish(png: str, table: pd.DataFrame, draw: Callable[[pd.DataFrame], Figure]) -> None:
    """The figure as PNG and PDF, and its numbers as TSV."""
    write_tsv(Path(png).with_suffix(".tsv"), table)
    save_figure(draw(table), png, ["pdf"], DPI)


def _panel_title(panel: str) -> str:
    design, _ = PANELS[panel]
    return (
        f"({panel}) p = {design['genes']}, {'one group' if design['groups'] == 1 else 'two groups'}"
    )


def heatmaps(table: pd.DataFrame) -> Figure:
    figure = new_figure(PAGE_WIDTH, 3.4)
    for axes, (panel, (design, penalty)) in zip(figure.subplots(1, 2), PANELS.items(), strict=True):
        cells = table[table["panel"] == panel].pivot(index="row", columns="column", values="weight")
        image = draw_matrix(axes, cells.to_numpy())
        for group in range(design["groups"]):
            outline(axes, group * GROUP_SIZE, GROUP_SIZE)
        axes.set(title=f"{_panel_title(panel)}, λ = {penalty}", xlabel="Gene", ylabel="Gene")
    figure.colorbar(image, ax=figure.axes, label="Edge weight Ā", shrink=0.8)
    return figure


def contours(table: pd.DataFrame) -> Figure:
    figure = new_figure(PAGE_WIDTH, 3.5)
    for axes, panel in zip(figure.subplots(1, 2), PANELS, strict=True):
        draw_entropy(figure, axes, table[table["panel"] == panel], _panel_title(panel))
        axes.set(xticks=CONTOUR_GRID, yticks=CONTOUR_GRID)
    add_legend(figure)
    return figure


def precision_and_recall(table: pd.DataFrame) -> Figure:
    figure = new_figure(PAGE_WIDTH, 3.2)
    panels = figure.subplots(1, 3, sharey=True)
    for axes, letter, (dependency, rows) in zip(
        panels, "abc", table.groupby("dependency"), strict=True
    ):
        for method, (colour, marker) in LOOKS.items():
            own = rows[rows["method"] == method]
            x, y = own["recall"], own["precision"]
            if len(own) == 1:
                axes.errorbar(
                    x, y, own["precision_se"], own["recall_se"], "none", color=colour, linewidth=0.5
                )
            else:
                axes.plot(x.iloc[0], y.iloc[0], **LOWEST_LEVEL, color=colour, clip_on=False)
            size, line = 8 if marker == "*" else 4.5, "-" if len(own) > 1 else ""
            axes.plot(
                x,
                y,
                marker=marker,
                color=colour,
                label=method,
                ms=size,
                lw=1,
                ls=line,
                clip_on=False,
            )
        axes.set(title=f"({letter}) {dependency}% dependency", xlabel="Recall", ylim=(0, 1.02))
        axes.set_xlim(0, min(table["recall"].max() + 0.1, 1))
    panels[0].set_ylabel("Precision")
    panels[0].plot([], [], **LOWEST_LEVEL, color=GREY, label=f"SBM level {SBM_LEVELS[0]}")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    return figure


def sensitivity(table: pd.DataFrame) -> Figure:
    figure = new_figure(PAGE_WIDTH, 6.2)
    panels, factors = figure.subplots(3, 3, sharey=True), table.groupby("factor", sort=False)
    for axes, letter, (factor, rows) in zip(panels.flat, "abcdefghi", factors, strict=True):
        x, line = np.arange(len(rows)), "-" if len(rows) > 2 else ""
        for score, colour, marker in (("precision", BLUE, "o"), ("recall", ORANGE, "s")):
            style = {"color": colour, "label": score.capitalize(), "ms": 4, "lw": 1, "capsize": 2}
            axes.errorbar(x, rows[score], rows[f"{score}_se"], fmt=marker + line, **style)
        axes.set_xticks(x, rows["value"])
        axes.set(title=f"({letter})", xlabel=factor, xlim=(-0.5, len(rows) - 0.5), ylim=(0, 1.02))
    figure.supylabel("Mean ± standard error", fontsize=8)
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure


def proposition(table: pd.DataFrame) -> Figure:
    figure = new_figure(3.8, 2.8)
    axes = figure.add_subplot(xscale="log", xlabel="Experiments, n")
    axes.set_ylabel("Lightest pathway gene −\nheaviest noise gene")
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.axhline(
        table["limit"].iloc[0],
        color=ORANGE,
        linestyle="--",
        label="Limit D, from the true correlations",
    )
    axes.errorbar(
        table["n"],
        table["gap"],
        table["gap_sd"],
        fmt="o-",
        color=BLUE,
        ms=3,
        lw=1,
        label="Mean ± SD",
    )
    axes.set_xticks([100, 1000, 10_000, 100_000], ["100", "1,000", "10,000", "100,000"])
    axes.legend(loc="lower right")
    return figure
