"""All figures of one method."""

import multiprocessing
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from matplotlib.figure import Figure

from sccanet.figures.eigengenes import eigengene_heatmap
from sccanet.figures.enrichment import enrichment_dots
from sccanet.figures.heatmap import module_heatmap
from sccanet.figures.module_map import module_map
from sccanet.figures.profiles import module_profiles
from sccanet.figures.style import save_figure, seaborn
from sccanet.figures.traits import trait_heatmap
from sccanet.model.dataset import Dataset
from sccanet.model.found import Found
from sccanet.model.whitening import partial_whitening, standardised
from sccanet.outputs.overview import ROWS, experiment_axis, leaders
from sccanet.outputs.results import MethodTables
from sccanet.settings import Settings
from sccanet.stats.samples import Samples

Drawings = dict[str, Callable[[], Figure]]
_pending: Drawings = {}  # forked workers inherit it, so nothing is copied or imported again


def method_figures(
    data: Dataset, samples: Samples, found: Found, tables: MethodTables, settings: Settings
) -> Drawings:
    groups, whitening = leaders(tables, ROWS), partial_whitening(standardised(data.values))
    axis = experiment_axis(samples, groups.traits)
    return {
        "programmes": lambda: eigengene_heatmap(groups, axis),
        "map": lambda: module_map(tables, groups, whitening, data.samples),
        "profiles": lambda: module_profiles(data, tables, axis),
        "traits": lambda: trait_heatmap(groups),
        "enrichment": lambda: enrichment_dots(groups, bool(settings["gene_sets"])),
        "heatmap": lambda: module_heatmap(found, settings["figures"]["heatmap_genes"]),
    }


def _draw(path: Path, look: Settings) -> None:
    save_figure(_pending[path.stem](), path, look["formats"], look["dpi"])


def draw_all(drawings: Drawings, folder: Path, look: Settings, threads: int) -> None:
    """Matplotlib holds the interpreter's lock, so on Linux processes draw side by side."""
    _pending.update(drawings)
    tasks = ([folder / f"{name}.png" for name in drawings], [look] * len(drawings))
    if threads == 1 or sys.platform != "linux":
        list(map(_draw, *tasks))
        return
    seaborn()
    with ProcessPoolExecutor(
        min(threads, len(drawings)), multiprocessing.get_context("fork")
    ) as pool:
        list(pool.map(_draw, *tasks))
