"""The look that all figures share, how their parts are placed, and how they are saved."""

import sys
import warnings
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from sccanet.errors import printable
from sccanet.storage.atomic import writing

# Okabe and Ito's colours, which stay distinct with colour blindness.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#000000")
BLUE, ORANGE, GREEN, PINK, SKY, RED = PALETTE[:6]
GREY, PALE = "#8a8f98", "#d5d9de"
NO_GROUPS = "No modules were found."
MARKERS = ("o", "s", "^", "D", "v", "P")
SAVING: dict[str, Any] = {
    "png": {"pil_kwargs": {"compress_level": 3}},
    "pdf": {"metadata": {"CreationDate": None}},
    "svg": {"metadata": {"Date": None}},
}
NARROW, WIDE = 0.0083, 0.0098  # inches for each point of size: small letters, and all others

matplotlib.rcParams.update(
    {
        "font.size": 8,
        "axes.titlesize": 9,
        "axes.titlelocation": "left",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
        "pdf.fonttype": 42,
        "text.hinting": "no_hinting",  # much quicker, and at our resolution as sharp
        "text.parse_math": False,  # users' names may contain $
    }
)


@cache
def seaborn() -> Any:
    """Seaborn, without the second that it takes to load density estimates that we never draw."""
    optional = [
        name for name in ("scipy.stats", "scipy.cluster", "statsmodels") if name not in sys.modules
    ]
    sys.modules.update(dict.fromkeys(optional))  # type: ignore[arg-type]
    try:
        import seaborn
    finally:
        for name in optional:
            del sys.modules[name]
    return seaborn


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def sheet() -> Figure:
    """A figure of one inch, on which panels are placed in inches. It grows to fit when saved."""
    return Figure(figsize=(1, 1))


def panel(
    figure: Figure, left: float, top: float, width: float, height: float, bare: bool = False
) -> Axes:
    """Axes on a `sheet`, with `top` counting downward. Bare ones have no frame and no ticks."""
    axes = figure.add_axes((left, -top - height, width, height))
    if bare:
        axes.set_axis_off()
    return axes


def write(figure: Figure, left: float, top: float, text: str, **style: Any) -> None:
    """Text on a `sheet`. It is much quicker than a tick label."""
    figure.text(left, -top, text, {"va": "center", "fontsize": 8} | style)


def clipped(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def numbered(titles: dict[str, str], length: int = 44) -> dict[str, str]:
    return {name: f"{name}  {clipped(title, length)}" for name, title in titles.items()}


def text_width(texts: Iterable[str], size: float) -> float:
    return size * max((sum(NARROW if c.islower() else WIDE for c in t) for t in texts), default=0)


def label_points(
    axes: Axes,
    points: np.ndarray,
    labels: Sequence[str],
    size: float = 7,
    avoid: np.ndarray | None = None,
    **style: Any,
) -> None:
    """Label points, except where a label would cover another, or a dot to `avoid`."""
    inches = axes.transData.transform(points) / axes.figure.dpi
    (left, _), (right, _) = axes.bbox.get_points() / axes.figure.dpi
    dots = np.zeros((0, 2)) if avoid is None else axes.transData.transform(avoid) / axes.figure.dpi
    taken, height = np.hstack([dots - 0.02, dots + 0.02]), size / 60
    for point, (x, y), label in zip(points, inches, labels, strict=True):
        width = text_width([label], size * 1.1)
        for dx, dy in (
            (0.08, 0),
            (-0.08 - width, 0),
            (-width / 2, 1.2 * height),
            (-width / 2, -1.2 * height),
        ):
            box = np.array([x + dx, y + dy - height / 2, x + dx + width, y + dy + height / 2])
            free = not ((taken[:, :2] < box[2:]) & (taken[:, 2:] > box[:2])).all(axis=1).any()
            if free and left <= box[0] and box[2] <= right + 0.1:
                taken, offset = np.vstack([taken, box]), (72 * (dx + width / 2), 72 * dy)
                axes.annotate(
                    label,
                    point,
                    offset,
                    textcoords="offset points",
                    size=size,
                    ha="center",
                    va="center",
                    **style,
                )
                break


def message_figure(text: str) -> Figure:
    figure = sheet()
    write(figure, 0, 0, text, fontsize=9)
    return figure


def save_figure(figure: Figure, png: Path | str, formats: Sequence[str], dpi: int) -> None:
    """Write the PNG file, and the other formats beside it."""
    fit: dict[str, Any] = {"bbox_inches": "tight"} if figure.get_figwidth() == 1 else {}
    for text in figure.findobj(Text) if "svg" in formats else ():
        text.set_text(printable(text.get_text()))
    for kind in dict.fromkeys(["png", *formats]):
        with writing(Path(png).with_suffix(f".{kind}")) as file, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure.savefig(file, format=kind, dpi=dpi, **SAVING.get(kind, {}), **fit)
