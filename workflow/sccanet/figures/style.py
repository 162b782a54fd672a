"""The look that all figures share, and how they are saved."""

import warnings
from collections.abc import Iterable
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from sccanet.outputs.atomic import writing

# Okabe and Ito's colours, which stay distinct with colour blindness.
BLUE, ORANGE, GREEN, PINK, SKY, RED = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
)
GREY = "#8a8f98"
NO_DATE = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}

matplotlib.rcParams.update(
    {
        "font.size": 8,
        "axes.titlesize": 9,
        "axes.titlelocation": "left",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
        "pdf.fonttype": 42,
        "text.parse_math": False,  # users' names may contain $
    }
)


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def message_figure(text: str) -> Figure:
    figure = Figure(figsize=(4, 1))
    figure.text(0.5, 0.5, text, ha="center", va="center")
    return figure


def save_figure(figure: Figure, png: Path | str, formats: Iterable[str], dpi: int) -> None:
    """Write the PNG file, and the other formats beside it."""
    for kind in dict.fromkeys(["png", *formats]):
        with writing(Path(png).with_suffix(f".{kind}")) as file, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure.savefig(file, format=kind, dpi=dpi, metadata=NO_DATE.get(kind))
