"""The paper's method, one stage at a time: plan → fit → select.

Every step handles the data (table 0) and its null tables alike.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import sparse

from sccanet.kernels.parallel import run_each
from sccanet.model.dataset import Dataset
from sccanet.model.draws import stream
from sccanet.model.nulls import with_null_tables
from sccanet.network.edge_weights import entropy, lowest_entropies, without_light_genes
from sccanet.scca.grid import half_empty_penalty, square_grid
from sccanet.scca.modules import removed_genes
from sccanet.scca.normalisation import Knorm
from sccanet.scca.records import Plan, Selection, Weights
from sccanet.scca.subsample import Sampling, fit_subsample
from sccanet.settings import Settings, stage_grids


@dataclass
class Search:
    data: Dataset
    knorm: Knorm
    settings: Settings

    def __post_init__(self) -> None:
        self.seed, self.options = self.settings["seed"], self.settings["scca"]
        null_tables = self.settings["significance"]["null_tables"]
        self.tables = with_null_tables(self.data.table, null_tables, self.seed)

    def _samplings(self, remaining: np.ndarray) -> list[Sampling]:
        options = self.options
        factor = np.where(self.data.prior, options["prior_penalty"], 1.0)
        fraction = 1.0 if options["search"] == "disjoint" else options["fraction"]
        shared = (self.knorm.whitening, factor, fraction, options["partitions"], options["hubs"])
        return [
            Sampling(table, np.flatnonzero(genes), *shared)
            for table, genes in zip(self.tables, remaining, strict=True)
        ]

    def plan(self, previous: Selection | None) -> Plan:
        """Remove the genes that the previous stage found, and lay this stage's grid."""
        stage, remaining = 0, np.ones((len(self.tables), len(self.data.genes)), bool)
        if previous is not None:
            stage = int(previous.stage) + 1
            remaining = previous.remaining & ~removed_genes(previous, self.options)
        units = np.ones(len(self.tables))
        if self.options["grid"] == "relative":
            units = np.array([half_empty_penalty(s, self.seed) for s in self._samplings(remaining)])
        values = np.array(stage_grids(self.options)[stage])
        penalties = np.array([square_grid(values * unit) for unit in units])
        return Plan(np.array(stage), remaining, penalties)

    def fit(self, plan: Plan, subsamples: range, points: range, threads: int = 1) -> Weights:
        """c̄_b for some subsamples b at some positions of the grid."""
        samplings = self._samplings(plan.remaining)

        def one(b: int) -> tuple[sparse.csr_array, np.ndarray]:
            fits = [
                fit_subsample(sampling, grid[points], stream(self.seed, "fit", int(plan.stage), b))
                for sampling, grid in zip(samplings, plan.penalties, strict=True)
            ]
            weights, failures = zip(*fits, strict=True)
            return sparse.csr_array(np.concatenate(weights)), np.array(failures)

        label = f"Stage {plan.stage + 1}, subsamples"
        weights, failures = zip(*run_each(one, subsamples, threads, label), strict=True)
        rows = sparse.vstack(weights, format="csr")
        return Weights(np.array(subsamples), np.array(points), rows, np.array(failures))


def select(plan: Plan, columns: Iterable[Sequence[Weights]], count: int) -> Selection:
    """Step (iv), and the choice of λ. Each column holds all subsamples of some grid points."""
    tables, points, _ = plan.penalties.shape
    entropies, failures = np.zeros((tables, points)), np.zeros((tables, points, 2))
    matrices = {}
    for column in columns:
        own = column[0].points
        failures[:, own] = np.concatenate([part.failures for part in column]).mean(axis=0)
        for table, (position, point) in product(range(tables), enumerate(own)):
            weights = np.vstack([part.matrix(table, position).toarray() for part in column])
            entropies[table, point] = entropy(weights)
            matrices[table, point] = without_light_genes(weights)
        del column  # before the next one is loaded
    chosen = [
        (table, point)
        for table in range(tables)
        for point in lowest_entropies(entropies[table], failures[table, :, 0], count)
    ]
    nothing = sparse.csr_array((0, plan.remaining.shape[1]), dtype=np.float32)
    stacked = sparse.vstack([nothing, *(matrices[key] for key in chosen)], format="csr")
    selected = np.array(chosen, int).reshape(-1, 2)
    return Selection(
        **vars(plan), entropy=entropies, failures=failures, selected=selected, weights=stacked
    )


def run_stages(data: Dataset, knorm: Knorm, settings: Settings, threads: int) -> list[Selection]:
    """The whole search in memory."""
    search, options = Search(data, knorm, settings), settings["scca"]
    stages: list[Selection] = []
    for values in stage_grids(options):
        plan = search.plan(stages[-1] if stages else None)
        weights = search.fit(plan, range(options["subsamples"]), range(len(values) ** 2), threads)
        stages.append(select(plan, [[weights]], options["select"]))
    return stages
