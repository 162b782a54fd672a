"""The network as a heatmap, ordered by module."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import Rectangle

from sccanet.figures.style import RED, message_figure, new_figure
from sccanet.model.found import Found

MOST_LABELS = 40


def draw_matrix(axes: Axes, matrix: np.ndarray) -> AxesImage:
    """Gene i is at coordinate i, counting from 1."""
    axes.spines[:].set_visible(True)
    extent = (0.5, len(matrix) + 0.5, len(matrix) + 0.5, 0.5)
    return axes.imshow(matrix, cmap="Blues", vmin=0, vmax=1, extent=extent, interpolation="nearest")


def outline(axes: Axes, first: int, size: int) -> None:
    corner = (first + 0.5, first + 0.5)
    axes.add_patch(Rectangle(corner, size, size, fill=False, edgecolor=RED, linewidth=0.6))


def module_heatmap(found: Found, most_genes: int) -> Figure:
    modules = found.modules()
    if not modules:
        return message_figure("No modules were found.")
    fitting = max((np.cumsum([len(genes) for genes in modules.values()]) <= most_genes).sum(), 1)
    shown = {name: genes[:most_genes] for name, genes in list(modules.items())[:fitting]}
    genes, sizes = np.concatenate(list(shown.values())), np.array([*map(len, shown.values())])
    figure = new_figure(6.4, 5.6)
    axes = figure.add_subplot()
    image = draw_matrix(axes, found.network[genes][:, genes].toarray())
    firsts = np.cumsum(sizes) - sizes
    for first, size in zip(firsts, sizes, strict=True):
        outline(axes, first, size)
    step = -(-len(shown) // MOST_LABELS)
    axes.set_yticks((firsts + (sizes + 1) / 2)[::step], list(shown)[::step], fontsize=6)
    axes.set(
        xlabel="Genes, by module", title=f"Edge weights in {len(shown)} of {len(modules)} modules"
    )
    figure.colorbar(image, label="Edge weight", shrink=0.6)
    return figure
