"""Grids of penalties, and the λ* to which automatic grids are relative."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sccanet.model.draws import stream
from sccanet.scca.subsample import Sampling, fit_subsample

PILOT_SUBSAMPLES, PILOT_PARTITIONS, PILOT_POINTS = 8, 5, 10
WIDEST = (0.2, 6.0)  # times n − 1, which is the score of a perfect correlation


def square_grid(values: Sequence[float] | np.ndarray) -> np.ndarray:
    """All pairs (λ1, λ2), with λ2 running fastest."""
    return np.array([(first, second) for first in values for second in values], np.float32)


def half_empty_penalty(sampling: Sampling, seed: int) -> float:
    """λ*: the λ1 = λ2 at which half of the fits are empty, from a coarse and a fine pilot."""
    pilot = replace(sampling, partitions=PILOT_PARTITIONS)
    low, high = np.array(WIDEST) * (sampling.table.conditions - 1)
    for _ in range(2):
        ladder = np.geomspace(low, high, PILOT_POINTS)
        penalties = np.column_stack([ladder, ladder])
        shares = [
            fit_subsample(pilot, penalties, stream(seed, "pilot", b))[1][:, 0]
            for b in range(PILOT_SUBSAMPLES)
        ]
        above = np.clip((np.mean(shares, axis=0) < 0.5).sum(), 1, PILOT_POINTS - 1)
        low, high = ladder[above - 1], ladder[above]
    return float(np.sqrt(low * high))
