"""python benchmarks/noise.py [RUNS] [METHODS]: do q-values and trait tests hold on real designs?

Each design gets RUNS tables of independent genes, in which any module of q ≤ 0.1 is false, and
two tables with planted modules, since a method that finds nothing would pass the first test too.
"""

import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from measure import CORES, show
from sccanet import find_modules

UNITS, LEVEL = 20, 0.1
MODULES, SIZE, CORRELATION = 5, 10, 0.9


@dataclass
class Experiment:
    """Starts as UNITS independent samples. Each method turns it into another design."""

    genes: int
    planted: bool
    rng: np.random.Generator
    sheet: dict[str, Any] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    second_from: int = 0  # the first sample of a second data set, if there is one

    def __post_init__(self) -> None:
        self.values = self.draw(UNITS)

    def draw(self, samples: int) -> np.ndarray:
        values = self.rng.normal(size=(self.genes, samples))
        if self.planted:
            shared = self.rng.normal(size=(MODULES, samples)).repeat(SIZE, axis=0)
            values[: len(shared)] *= (1 - CORRELATION) ** 0.5
            values[: len(shared)] += CORRELATION**0.5 * shared
        return values

    def independent(self) -> None:
        pass

    def unmarked_replicates(self) -> None:
        self.values = np.tile(self.values, 3) + self.rng.normal(0, 0.4, (self.genes, 3 * UNITS))

    def replicates(self) -> None:
        self.unmarked_replicates()
        self.sheet["condition"] = np.tile(np.arange(UNITS), 3)

    def copied_samples(self) -> None:
        self.values = np.hstack([self.values, self.values[:, : UNITS // 2]])

    def time_course(self) -> None:
        lags = abs(np.subtract.outer(np.arange(2 * UNITS), np.arange(2 * UNITS)))
        self.values = self.draw(2 * UNITS) @ np.linalg.cholesky(0.9**lags).T
        self.sheet["hours"] = np.arange(2 * UNITS)

    def removed_batches(self) -> None:
        self.sheet["batch"] = batch = np.arange(2 * UNITS) % UNITS
        self.values = self.draw(2 * UNITS) + self.rng.normal(size=(self.genes, UNITS))[:, batch]
        self.settings["input"] = {"batch": ["batch"]}

    def subjects(self) -> None:
        self.values = np.tile(self.values, 3) + 0.6 * self.draw(3 * UNITS)
        self.sheet["subject"] = np.tile(np.arange(UNITS), 3)
        self.sheet["score"] = np.tile(self.rng.normal(size=UNITS), 3)

    def two_data_sets(self) -> None:
        levels, spreads = self.rng.normal(5, 2, (2, self.genes, 1))
        self.values = np.hstack([self.values, levels + 1.2**spreads * self.draw(UNITS + 15)])
        self.second_from = UNITS

    def copied_probes(self) -> None:
        self.values[-24:] = np.tile(self.values[-8:], (3, 1)) + self.rng.normal(
            0, 0.02, (24, UNITS)
        )

    def odd_sample(self) -> None:
        self.values[-self.genes // 8 :, 3] += self.rng.normal(0, 8, self.genes // 8)

    def heavy_tails(self) -> None:
        self.values[MODULES * SIZE :] = self.rng.standard_t(3, (self.genes - MODULES * SIZE, UNITS))

    def sparse_counts(self) -> None:
        depth = np.geomspace(150, 0.3, self.genes)[:, None]
        self.values = self.rng.poisson(depth * np.exp(self.values))


DESIGNS: dict[str, Callable[[Experiment], None]] = {
    name: design
    for name, design in vars(Experiment).items()
    if callable(design) and name[0] != "_" and name != "draw"
}


def analyse(design: str, method: str, genes: int, planted: bool, seed: int) -> Any:
    experiment = Experiment(genes, planted, np.random.default_rng([seed, planted]))
    DESIGNS[design](experiment)
    table = pd.DataFrame(experiment.values).rename(
        index="g{}".format, columns=lambda j: f"x{101 * j}x"
    )
    sheet = pd.DataFrame({"sample": table.columns} | experiment.sheet)
    with warnings.catch_warnings(action="ignore"):
        options = experiment.settings | {"methods": [method], "seed": seed}
        if first := experiment.second_from:
            tables = [table.iloc[:, :first], table.iloc[:, first:]]
            return find_modules(tables, threads=CORES, **options)[method]
        return find_modules(table, sheet, threads=CORES, **options)[method]


def measure_design(design: str, method: str, runs: int, genes: int = 800) -> dict[str, Any]:
    noise = [analyse(design, method, genes, False, seed) for seed in range(runs)]
    false = [(own.module_summary["q_value"] <= LEVEL).sum() for own in noise]
    found = 0
    for seed in range(2):
        members = analyse(design, method, genes, True, seed).modules.query(f"q_value <= {LEVEL}")
        origin = (members["gene"].str[1:].astype(int) // SIZE).groupby(members["module"])
        shares = origin.value_counts(normalize=True)
        found += len({module for _, module in shares[shares > 0.5].index if module < MODULES})
    counts = {"runs_with_false": np.count_nonzero(false), "false_modules": np.mean(false)}
    counts["runs_with_programme"] = sum(own.programme_summary["supported"].any() for own in noise)
    return {"design": design, "method": method, **counts, "planted_found": found / 2 / MODULES}


def false_trait_runs(method: str, runs: int, genes: int = 800) -> int:
    """The runs in which a random score of the subjects explains some module."""
    tests = (analyse("subjects", method, genes, True, seed).traits for seed in range(runs))
    return sum(min(t["p_adjusted"][t["trait"] == "score"]) <= LEVEL for t in tests)


if __name__ == "__main__":
    arguments = dict(enumerate(sys.argv))
    count = int(arguments.get(1, 10))
    for own in arguments.get(2, "multistart,scca").split(","):
        show([measure_design(design, own, count) for design in DESIGNS])
        print(f"A random trait is significant in {false_trait_runs(own, count)} of {count} runs.")
