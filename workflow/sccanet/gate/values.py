"""What the numbers are, and how they reach a log scale without gaps."""

import numpy as np

from sccanet.errors import SccanetError, listed
from sccanet.gate.remarks import Remarks

HIGHEST_LOG = 40  # no log2 expression is this high
COUNT_OFFSET, LINEAR_OFFSET = 5, 1  # the larger offset calms the noise of low counts
LOWEST_COUNT = 10
MOST_MISSING = 0.2  # of a gene's samples
FEWEST_REFERENCE_GENES = 20


def detect_scale(values: np.ndarray) -> str:
    """One of counts, linear and log."""
    known = values[np.isfinite(values)]
    if not known.size or (known < 0).any():
        return "log"
    if (known == np.round(known)).all():
        return "counts"
    # On a linear scale, the highest values tower over the typical one.
    typical, high = np.quantile(known[known > 0], [0.5, 0.999])
    towers = known.max() > HIGHEST_LOG and high > 3 * typical
    return "linear" if towers or typical > HIGHEST_LOG else "log"


def size_factors(values: np.ndarray) -> np.ndarray:
    """Each sample's median ratio to the genes' geometric means (Anders and Huber 2010)."""
    everywhere = values[(values > 0).all(axis=1)]
    if len(everywhere) >= FEWEST_REFERENCE_GENES:
        logs = np.log(everywhere)
        factors = np.median(logs - logs.mean(axis=1, keepdims=True), axis=0)
    else:
        factors = np.log(np.maximum(np.nansum(values, axis=0), 1e-300))
    return np.exp(factors - factors.mean())


def to_log_scale(values: np.ndarray, scale: str, source: str, remarks: Remarks) -> np.ndarray:
    if scale == "log":
        remarks.notes.append("The values are taken to be on a log scale, and are used as they are.")
        if np.nanmax(abs(values), initial=0) > 10 * HIGHEST_LOG:
            remarks.warnings.append(
                f"Values reach {np.nanmax(abs(values)):.3g}, which is no log scale. If they are "
                "intensities, raise the negative ones to 0 and set input.scale: linear."
            )
        return values
    if (values < 0).any():
        raise SccanetError(
            f"{source}: input.scale is {scale}, but values are negative. Set it to log."
        )
    kind, offset = ("raw counts", COUNT_OFFSET)
    if scale == "linear":
        kind, offset = ("linear (TPM, FPKM or intensities)", LINEAR_OFFSET)
    remarks.notes.append(
        f"The values are {kind}. They were normalised by the median of ratios and transformed to "
        f"log2(x + {offset})."
    )
    return np.log2(values / size_factors(values) + offset)


def imputed(
    values: np.ndarray, condition: np.ndarray, genes: np.ndarray, remarks: Remarks
) -> np.ndarray:
    """Fill a gap with the mean of its condition's other replicates, or else of the gene."""
    missing = np.isnan(values)
    if not missing.any():
        return values
    remarks.warnings.append(
        f"{missing.sum():,} missing or infinite values, in {listed(genes[missing.any(axis=1)])}, "
        "were filled in from the other replicates, or else with the gene's mean."
    )
    design = np.eye(condition.max() + 1)[condition]
    sums, counts = np.nan_to_num(values) @ design, ~missing @ design
    overall = np.nanmean(values, axis=1, keepdims=True)
    means = np.where(counts > 0, sums / np.maximum(counts, 1), overall)
    return np.where(missing, means[:, condition], values)
