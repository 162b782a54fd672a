"""All figures of one method."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from sccanet.describe.overview import ROWS, experiment_axis, leaders
from sccanet.figures.eigengenes import eigengene_heatmap
from sccanet.figures.enrichment import enrichment_dots
from sccanet.figures.heatmap import module_heatmap
from sccanet.figures.module_map import module_map
from sccanet.figures.profiles import module_profiles
from sccanet.figures.style import save_figure, seaborn
from sccanet.figures.traits import trait_heatmap
from sccanet.model.dataset import Dataset
from sccanet.model.ranked_modules import RankedModules
from sccanet.model.whitening import partial_whitening, standardised
from sccanet.orchestration.forks import side_by_side
from sccanet.settings import Settings
from sccanet.stats.sample_traits import Samples
from sccanet.storage.results import MethodTables

Drawings = dict[str, Callable[[], Figure]]


def method_figures(
    data: Dataset, samples: Samples, found: RankedModules, tables: MethodTables, settings: Settings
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


def draw_all(drawings: Drawings, folder: Path, look: Settings, threads: int) -> None:
    def draw(name: str) -> None:
        save_figure(drawings[name](), folder / f"{name}.png", look["formats"], look["dpi"])

    seaborn()  # once, for all workers
    side_by_side([partial(draw, name) for name in drawings], threads)
