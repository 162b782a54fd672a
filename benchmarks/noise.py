"""python benchmarks/noise.py [TABLES] [METHODS]: how often noise (500 × 30) gives q ≤ 0.1."""

import sys

import numpy as np
import pandas as pd

from measure import CORES, show
from sccanet import find_modules

KINDS = {
    "normal": lambda rng: rng.normal(size=(500, 30)),
    "heavy-tailed": lambda rng: rng.standard_t(3, size=(500, 30)),
}


def main(tables: int, methods: list[str]) -> None:
    rows: list[dict[str, object]] = []
    for kind, draw in KINDS.items():
        for seed in range(tables):
            table = pd.DataFrame(draw(np.random.default_rng(seed)))
            table = table.add_prefix("s").add_prefix("g", axis=0)
            results = find_modules(table, methods=methods, seed=seed, threads=CORES)
            lowest = {method: results[method].module_summary["q_value"].min() for method in methods}
            rows.append(
                {"noise": kind, "tables": 1, **{method: q <= 0.1 for method, q in lowest.items()}}
            )
    show(pd.DataFrame(rows).groupby("noise", sort=False).sum().reset_index())


if __name__ == "__main__":
    arguments = dict(enumerate(sys.argv))
    main(int(arguments.get(1, 20)), arguments.get(2, "scca,multistart").split(","))
