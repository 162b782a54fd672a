"""The network as a heatmap, ordered by module."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import Rectangle

from sccanet.figures.heat import colour_key
from sccanet.figures.style import NO_GROUPS, RED, message_figure, panel, sheet, write
from sccanet.model.ranked_modules import RankedModules

MOST_LABELS, SIDE = 30, 5  # the side is in inches


def draw_matrix(axes: Axes, matrix: np.ndarray) -> AxesImage:
    """Gene i is at coordinate i, counting from 1."""
    axes.spines[:].set_visible(True)
    extent = (0.5, len(matrix) + 0.5, len(matrix) + 0.5, 0.5)
    return axes.imshow(matrix, cmap="Blues", vmin=0, vmax=1, extent=extent, interpolation="nearest")


def outline(axes: Axes, first: int, size: int) -> None:
    corner = (first + 0.5, first + 0.5)
    axes.add_patch(Rectangle(corner, size, size, fill=False, edgecolor=RED, linewidth=0.6))


def module_heatmap(found: RankedModules, most_genes: int) -> Figure:
    modules = found.modules()
    if not modules:
        return message_figure(NO_GROUPS)
    fitting = max((np.cumsum([len(genes) for genes in modules.values()]) <= most_genes).sum(), 1)
    shown = {name: genes[:most_genes] for name, genes in list(modules.items())[:fitting]}
    genes, sizes = np.concatenate(list(shown.values())), np.array([*map(len, shown.values())])
    figure = sheet()
    axes = panel(figure, 0, 0, SIDE, SIDE)
    draw_matrix(axes, found.network[genes][:, genes].toarray())
    firsts = np.cumsum(sizes) - sizes
    for first, size in zip(firsts, sizes, strict=True):
        outline(axes, first, size)
    free_from = 0.0
    for name, middle in zip(shown, (firsts + sizes / 2) / len(genes), strict=True):
        if middle >= free_from:
            write(figure, -0.05, SIDE * middle, name, fontsize=6.5, ha="right")
            free_from = middle + 1 / MOST_LABELS
    axes.set(xticks=[], yticks=[])
    write(
        figure,
        0,
        -0.15,
        f"Edge weights among the genes of {len(shown)} of {len(modules):,} modules",
        fontsize=9,
    )
    colour_key(figure, SIDE + 0.2, 0, "Blues", ("0", "1"), "Edge weight")
    return figure
