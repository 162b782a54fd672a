"""The example: simulated counts of a small experiment, with pathways planted in it."""

import numpy as np
import pandas as pd

from sccanet.study.simulate import Simulation

GENES, REPLICATES = 1500, 3
GENOTYPES, TREATMENTS, HOURS = ("wild_type", "mutant"), ("mock", "drought"), (1, 3, 8, 24)


def _pathways(sheet: pd.DataFrame) -> dict[str, tuple[int, np.ndarray]]:
    """Each one's size, and its log2 change in each sample."""
    mutant, dry = (sheet["genotype"] == "mutant") * 1.0, (sheet["treatment"] == "drought") * 1.0
    step = sheet["hours"].map(HOURS.index).to_numpy()
    return {
        "early stress signal": (30, dry * np.array([2.5, 3, 1, 0])[step]),
        "late protection, lost in the mutant": (
            45,
            dry * (1 - mutant) * np.array([0, 0.5, 2, 3])[step],
        ),
        "growth, slowed by drought": (60, -dry * np.array([0.3, 0.8, 1.5, 2])[step]),
        "daily rhythm": (35, np.array([0, 1.5, 2.5, 0.2])[step]),
        "pigment, high in the mutant": (20, 2 * mutant),
        "unrelated to the design": (12, 0 * dry),
    }


def example() -> Simulation:
    rng = np.random.default_rng(0)
    levels = [GENOTYPES, TREATMENTS, HOURS, range(1, REPLICATES + 1)]
    sheet = pd.MultiIndex.from_product(
        levels, names=["genotype", "treatment", "hours", "replicate"]
    ).to_frame(index=False)
    sheet.insert(0, "sample", ["{}_{}_{}h_{}".format(*row) for row in sheet.to_numpy()])
    names, order = np.array([f"gene{i + 1:04d}" for i in range(GENES)]), rng.permutation(GENES)
    logs = rng.normal(7.5, 1.8, (GENES, 1)) + rng.normal(0, 0.25, (GENES, len(sheet)))
    groups = {}
    for name, (size, change) in _pathways(sheet).items():
        members, order = order[:size], order[size:]
        activity = np.asarray(change) + rng.normal(0, 0.35 if np.ptp(change) else 0.8, len(sheet))
        logs[members] += rng.uniform(0.6, 1.2, (size, 1)) * (activity - activity.mean())
        groups[f"planted: {name}"] = sorted(names[members].tolist())
    counts = rng.poisson(2**logs * rng.uniform(0.6, 1.6, len(sheet)))
    expression = pd.DataFrame(counts, pd.Index(names, name="gene"), list(sheet["sample"]))
    return Simulation(expression, sheet, list(groups.values()), np.eye(len(sheet)), list(groups))
