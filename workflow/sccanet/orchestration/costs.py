"""The memory and time that a job should ask for.

The coefficients are rough. benchmarks/cluster.py compares them with measured times, and each
job's log says what it used. Requests have a margin, and double with each retry.
"""

import math
from dataclasses import dataclass
from pathlib import Path

from sccanet.settings import Settings, null_table_count, stage_grids

BASE_MB, BASE_MINUTES = 600, 5  # imports, and compiling the kernels on a new type of node
TIME_MARGIN = 3
WARD_MB = 400  # the dense matrices among the clustered genes


@dataclass(frozen=True)
class Shape:
    genes: int = 5000
    samples: int = 60
    conditions: int = 20


@dataclass(frozen=True)
class Cost:
    megabytes: float
    seconds: float  # on one core

    def mem_mb(self, attempt: int) -> int:
        return math.ceil(BASE_MB + self.megabytes) * 2 ** (attempt - 1)

    def runtime(self, attempt: int) -> int:
        return math.ceil(BASE_MINUTES + TIME_MARGIN * self.seconds / 60) * 2 ** (attempt - 1)


def reading_cost(paths: list[str]) -> Cost:
    packed = (".gz", ".bz2", ".xz", ".zip", ".xlsx", ".h5ad")
    files = [path for path in map(Path, paths) if path.is_file()]
    megabytes = sum(f.stat().st_size * (6 if f.suffix in packed else 1) for f in files) / 1e6
    return Cost(15 * megabytes, megabytes)


def step_cost(step: str, shape: Shape, settings: Settings) -> Cost:
    p, m, n = shape.genes, shape.samples, shape.conditions
    scca, grain = settings["scca"], settings["grain"]
    tables = 1 + null_table_count(p, n, settings["significance"]["null_tables"])
    table_mb = p * m * 8 / 1e6
    held_mb, shuffling = (7 + 2 * tables) * table_mb, tables * p * m * (m + 2000) * 2e-10
    points = max(len(grid) for grid in stage_grids(scca)) ** 2
    weights_mb = scca["subsamples"] * points * tables * p * 4 / 1e6

    def subsample_seconds(lambdas: int) -> float:
        genes = scca["fraction"] * p
        neighbours = genes * (genes * (n + 20) * 2.2e-11 + n * n * 5e-11)
        return tables * (neighbours + scca["partitions"] * lambdas * genes * (n + 20) * 3e-9)

    subsamples = min(scca["subsamples"], grain["subsamples_per_job"])
    rounds = min(settings["multistart"]["rounds"], grain["rounds_per_job"])
    start_seconds = p * (m + 200) * 3e-11 + rounds * 3e-6
    return {
        "knorm": Cost(5 * table_mb, settings["knorm"]["draws"] * n * n * (p + 40 * n) * 1e-10),
        "plan": Cost(held_mb + weights_mb, shuffling + 16 * subsample_seconds(15)),
        "fit": Cost(
            held_mb + weights_mb * subsamples / scca["subsamples"],
            shuffling + subsamples * subsample_seconds(min(points, grain["lambdas_per_job"])),
        ),
        "select": Cost(
            3 * weights_mb, points * tables * p * p * (scca["subsamples"] + 200) * 1e-11
        ),
        "rounds": Cost(held_mb + p * 0.03, shuffling + tables * p * start_seconds),
        "modules": Cost(
            WARD_MB + held_mb + weights_mb + p * 0.03, shuffling + tables * p * p * m * 3e-10
        ),
        "baseline": Cost(6 * p * p * 8 / 1e6, p**3 * 1e-10),
        "tables": Cost(8 * table_mb + p * 0.03, p * p * (n + 100) * 2e-10 + p * 1e-3),
    }[step]
