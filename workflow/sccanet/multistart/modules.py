"""Multi-start SCCA: count how often genes are selected together, and cluster the counts."""

import numpy as np
from scipy import sparse

from sccanet.kernels.multistart import TILE, co_selection
from sccanet.kernels.parallel import run_each
from sccanet.model.dataset import Dataset
from sccanet.model.draws import stream
from sccanet.model.found import Found
from sccanet.model.nulls import with_null_tables
from sccanet.model.whitening import effective_dimensions, partly_whitened
from sccanet.multistart.branches import cosine_network, cut_branches
from sccanet.multistart.records import FOLDS, CoSelection
from sccanet.network.vote import stability
from sccanet.settings import Settings
from sccanet.stats.ranking import rank_modules

NO_MODULES = (
    "No genes were selected together often enough to form a module. Try a lower "
    "clustering.multistart_cut, or more genes with filter.max_genes."
)


def _profiles(data: Dataset, null_tables: int | str, seed: int) -> list[np.ndarray]:
    tables = with_null_tables(data.table, null_tables, seed)
    return [np.ascontiguousarray(partly_whitened(table.values), np.float32) for table in tables]


def fit_rounds(data: Dataset, settings: Settings, rounds: range, threads: int = 1) -> CoSelection:
    """Run some rounds, each with its own partition, on the data and on its null tables."""
    seed, genes = settings["seed"], len(data.genes)
    profiles = _profiles(data, settings["significance"]["null_tables"], seed)
    sides = np.column_stack([stream(seed, "round", r).permutation(genes) % 2 == 1 for r in rounds])
    folds = [FOLDS] + [1] * (len(profiles) - 1)

    def one(task: tuple[int, int]) -> tuple[int, sparse.csr_array]:
        table, first = task
        return table, co_selection(profiles[table], first, sides, rounds.start, folds[table])

    tasks = [(table, first) for table in range(len(profiles)) for first in range(0, genes, TILE)]
    sums = [sparse.csr_array((count * genes, genes), dtype=np.int64) for count in folds]
    for table, part in run_each(one, tasks, threads, "Batches of starts"):
        sums[table] = sums[table] + part
    return CoSelection(np.array(rounds), sparse.vstack(sums, format="csr"))


def multistart_modules(data: Dataset, counts: CoSelection, settings: Settings) -> Found:
    options, layers = settings["clustering"], counts.layers()
    folds, nulls = layers[:FOLDS], layers[FOLDS:]
    profiles = _profiles(data, len(nulls), settings["seed"])
    dimensions = effective_dimensions(profiles[0])

    def cluster(network: sparse.csr_array, table: int) -> list[np.ndarray]:
        groups = cut_branches(network, profiles[table], dimensions, options["multistart_cut"])
        return [group for group in groups if len(group) >= options["min_size"]]

    network = cosine_network(sum(folds[1:], folds[0]))
    modules = cluster(network, 0)
    reruns = [cluster(cosine_network(fold), 0) for fold in folds if fold.nnz]
    null_modules = [cluster(cosine_network(null), table) for table, null in enumerate(nulls, 1)]
    notes = [] if modules else [NO_MODULES]
    stabilities = stability(modules, reruns, len(data.genes))
    return rank_modules([modules, *null_modules], profiles, stabilities, network, notes)
