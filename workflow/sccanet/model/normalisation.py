"""How a table's values reached their log scale, kept so that new samples can follow."""

from dataclasses import dataclass, field

import numpy as np

BY_RATIOS, BY_TOTALS, BY_MEDIANS = "the median of ratios", "each sample's total", "their medians"
AS_THEY_ARE = "The values were used as they are."


@dataclass(frozen=True)
class Normalisation:
    scale: np.ndarray  # counts, linear, log or cells
    method: np.ndarray  # one of the above, or "" if the samples are not normalised
    offset: np.ndarray  # added before the logarithm
    reference: np.ndarray  # each row's typical value, or NaN where it is no reference gene
    zeros: np.ndarray = field(default_factory=lambda: np.array("as_written"))  # as input.zeros

    def log_factors(self, values: np.ndarray) -> np.ndarray:
        """The log2 of each sample's size, from that sample alone."""
        own = np.isfinite(self.reference)
        if not str(self.method) or not own.any():
            return np.zeros(values.shape[1])
        values, reference = values[own], self.reference[own, None]
        if self.method == BY_TOTALS:
            expected = (np.isfinite(values) * reference).sum(axis=0)
            return np.log2(np.nansum(values, axis=0).clip(1e-300) / expected.clip(1e-300))
        if self.method == BY_RATIOS:
            with np.errstate(divide="ignore"):
                values, reference = np.log2(values), np.log2(reference)
        gaps = values - reference
        if (known := np.isfinite(gaps)).all():
            return np.median(gaps, axis=0)
        return np.ma.median(np.ma.array(gaps, mask=~known), axis=0).filled(0)

    def logs(self, values: np.ndarray) -> np.ndarray:
        if self.scale == "log":
            return values - self.log_factors(values) if str(self.method) else values
        scaled = values / 2 ** self.log_factors(values)
        scaled += self.offset
        return np.log2(scaled, out=scaled)

    def sentence(self) -> str:
        method = str(self.method)
        if self.scale == "cells":
            return "Counts became log(1 + count / relative depth), less a cubic in log depth."
        if self.scale == "log":
            return f"The samples were shifted to level {method}." if method else AS_THEY_ARE
        if method == BY_TOTALS:
            method += " (too few genes are free of zeros for a median of ratios)"
        done = f"normalised by {method} and" if method else "not normalised again, but"
        return f"The values were {done} transformed to log2(x + {self.offset:.2g})."


@dataclass(frozen=True)
class Scoring:
    """What places a new sample on the stored scale. Its rows are those that were normalised."""

    genes: np.ndarray
    loci: np.ndarray
    symbols: np.ndarray
    centre: np.ndarray  # this and the spread are NaN for rows that were not analysed
    spread: np.ndarray
    normalisation: Normalisation
