"""The paper's simulation (section 3.1.1).

The paper does not say how many genes of a group are highly correlated or how they are
combined. Under the values here its baselines score about as in its Table 1. They are fixed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

GROUP_SIZE = 15
HIGH, LOW = (0.5, 0.6), (0.1, 0.2)
REPLICATE_SD = 0.01
# name: (highly correlated genes, genes replaced by a sum of three others)
GENERATORS = {"standard": (5, 2), "strong": (7, 4)}


@dataclass(frozen=True)
class Simulation:
    expression: pd.DataFrame
    samples: pd.DataFrame
    groups: list[list[str]]
    experiment_correlation: np.ndarray
    names: Sequence[str] = ()  # of the groups

    def as_gmt(self) -> str:
        names = self.names or [f"planted group {i + 1}" for i in range(len(self.groups))]
        lines = ([name, "na", *genes] for name, genes in zip(names, self.groups, strict=True))
        return "".join("\t".join(line) + "\n" for line in lines)


def _correlated(size: int, bounds: tuple[float, float], rng: np.random.Generator) -> np.ndarray:
    upper = np.triu(rng.uniform(*bounds, (size, size)), 1)
    return upper + upper.T + np.eye(size)


def group_correlation(core: int, rng: np.random.Generator) -> np.ndarray:
    correlation = _correlated(GROUP_SIZE, LOW, rng)
    correlation[:core, :core] = _correlated(core, HIGH, rng)
    return correlation


def simulate(
    seed: int | list[int],
    genes: int = 500,
    groups: int = 2,
    dependency: float = 0.0,
    generator: str = "standard",
    overlap: int = 0,
    conditions: int = 30,
    replicates: int = 5,
) -> Simulation:
    """Draw one data set, with its groups at the first positions.

    With `overlap`, consecutive groups share that many of their highly correlated genes: a
    shared gene is the scaled sum of its values in the two groups.
    """
    rng = np.random.default_rng(seed)
    core, replaced = GENERATORS[generator]
    experiment = np.eye(conditions)
    dependent = round(dependency * conditions)
    experiment[:dependent, :dependent] = _correlated(dependent, HIGH, rng)
    z = np.linalg.cholesky(experiment) @ rng.standard_normal((conditions, genes))

    members = [np.arange(GROUP_SIZE) + GROUP_SIZE * group for group in range(groups)]
    for group in members:
        z[:, group] = z[:, group] @ np.linalg.cholesky(group_correlation(core, rng)).T
    for first, second in pairwise(members):
        shared, own = first[core - overlap : core], second[:overlap].copy()
        z[:, shared] = (z[:, shared] + z[:, own]) / np.sqrt(2)
        z[:, own] = np.linalg.cholesky(experiment) @ rng.standard_normal((conditions, overlap))
        second[:overlap] = shared
    for group in members:
        for target in group[-replaced:]:
            sources = rng.choice(group[:-replaced], 3, replace=False)
            z[:, target] = z[:, sources] @ rng.uniform(0.5, 1, 3)

    values = np.repeat(z, replicates, axis=0)
    values += rng.normal(0, REPLICATE_SD, values.shape)
    names = np.array([f"gene{i + 1:0{len(str(genes))}d}" for i in range(genes)])
    labels = [f"c{i + 1:0{len(str(conditions))}d}" for i in range(conditions)]
    samples = pd.DataFrame(
        [(f"{label}_r{r + 1}", label) for label in labels for r in range(replicates)],
        columns=["sample", "condition"],
    )
    expression = pd.DataFrame(values.T, pd.Index(names, name="gene"), list(samples["sample"]))
    return Simulation(expression, samples, [names[g].tolist() for g in members], experiment)
