"""Grids of penalties, and the λ* to which automatic grids are relative."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sccanet.model.draws import stream
from sccanet.scca.all_samples import AllSamples
from sccanet.scca.subsample import Sampling

PILOT_SUBSAMPLES, PILOT_PARTITIONS, PILOT_POINTS = 8, 5, 10
WIDEST = (0.2, 6.0)  # times n − 1, which is the score of a perfect correlation


def square_grid(values: Sequence[float] | np.ndarray) -> np.ndarray:
    """All pairs (λ1, λ2), with λ2 running fastest."""
    return np.array([(first, second) for first in values for second in values], np.float32)


def half_empty_penalty(sampling: Sampling | AllSamples, seed: int) -> float:
    """λ*: the λ1 = λ2 at which half of the fits are empty, from a coarse and a fine pilot."""
    pilot = replace(sampling, partitions=PILOT_PARTITIONS)
    count = PILOT_SUBSAMPLES * (3 if isinstance(sampling, AllSamples) else 1)  # those are cheap
    low, high = np.array(WIDEST) * sampling.scale
    for _ in range(2):
        ladder = np.geomspace(low, high, PILOT_POINTS)
        generators = [stream(seed, "pilot", b) for b in range(count)]
        empty = pilot.fit(np.column_stack([ladder, ladder]), generators)[1][..., 0].mean(axis=0)
        above = np.clip((empty < 0.5).sum(), 1, PILOT_POINTS - 1)
        low, high = ladder[above - 1], ladder[above]
    return float(np.sqrt(low * high))
