"""Whitening, null tables and each gene's neighbours, once for all methods."""

from sccanet.kernels.neighbours import find_neighbours
from sccanet.model.dataset import Dataset
from sccanet.model.whitened_tables import TablesByMethod, WhitenedTables, whitened_tables
from sccanet.settings import Settings


def build_model(data: Dataset, settings: Settings, threads: int = 1) -> TablesByMethod:
    def tables(own: Dataset) -> WhitenedTables:
        null_tables = settings["significance"]["null_tables"]
        whitening, profiles = whitened_tables(own, null_tables, settings["seed"])
        return WhitenedTables(whitening, profiles, *find_neighbours(profiles, threads))

    return TablesByMethod(
        tables(data), None if data.shortlisted.all() else tables(data.for_method("scca"))
    )
