"""What the numbers are, and how they reach a log scale without gaps."""

import numpy as np

from sccanet.errors import SccanetError, listed
from sccanet.remarks import Remarks

HIGHEST_LOG = 40  # no log2 expression is this high
KINDS = {
    "counts": "counts",
    "linear": "linear (TPM, FPKM or intensities)",
    "log": "taken to be on a log scale",
}
BY_RATIOS = "the median of ratios"
LOWEST_INTENSITY = 1000
NEGATIVE_SHARE = 0.1  # of the highest values: how far a subtracted background can reach below 0
WHOLE_GENES = 0.05
OFFSETS = {"counts": 5, "linear": 1}  # the larger offset calms the noise of low counts
LOWEST_COUNT = 10
MOST_MISSING = 0.2  # of a gene's samples
FEWEST_REFERENCE_GENES = 20


def _is_intensity(positive: np.ndarray) -> bool:
    """Mass spectrometers report nothing between 0 and thousands, as counts and TPM would."""
    return len(positive) > 0 and positive.min() >= LOWEST_INTENSITY and np.median(positive) > 1e5


def _has_whole_genes(values: np.ndarray) -> bool:
    """In estimated counts, a gene that shares no reads has whole numbers in every sample."""
    telling = values[((values > 0) & (values < 1000)).sum(axis=1) >= min(4, values.shape[1])]
    return (
        len(telling) > 0
        and (~(abs(telling - telling.round()) > 0)).all(axis=1).mean() > WHOLE_GENES
    )


def detect_scale(values: np.ndarray) -> tuple[str, str]:
    """One of counts, linear and log, and why."""
    known = values[np.isfinite(values)]
    positive = known[known > 0]
    if not positive.size:
        return "log", "none is positive"
    typical, high = np.quantile(positive, [0.5, 0.999])
    if known.min() < 0:
        if high > 10 * HIGHEST_LOG and -known.min() < NEGATIVE_SHARE * high:
            return "linear", f"they reach {high:,.0f}, and fall only a little below 0"
        return "log", "some are negative"
    if _is_intensity(positive):
        return "linear", f"the smallest positive one is {positive.min():,.0f}"
    if (known == np.round(known)).all():
        return "counts", "all are whole numbers"
    # On a linear scale, the highest values tower over the typical one.
    if typical <= HIGHEST_LOG and not (known.max() > HIGHEST_LOG and high > 3 * typical):
        return "log", f"they are fractions, and the highest is {known.max():.3g}"
    if np.allclose(np.nansum(values, axis=0), 1e6, rtol=0.01):
        return "linear", "each sample sums to a million"
    if _has_whole_genes(values):
        return "counts", "some genes have whole numbers throughout, as in estimated counts"
    return "linear", f"they are fractions, and reach {known.max():,.0f}"


def settle_scale(values: np.ndarray, setting: str, source: str, remarks: Remarks) -> str:
    """Decide the scale, and mend in place the values that it cannot have."""
    scale = setting
    if setting == "auto":
        scale, why = detect_scale(values)
        remarks.decide(f"The values are {KINDS[scale]}", why, "input.scale")
    if scale == "log":
        if (highest := np.nanmax(abs(values), initial=0)) > 10 * HIGHEST_LOG:
            remarks.warnings.append(
                f"Values reach {highest:.3g}, which is no log scale. If they are intensities, set "
                "input.scale: linear."
            )
    elif (negative := values < 0).any():
        if scale == "counts" or -np.nanmin(values) > NEGATIVE_SHARE * np.nanmax(values):
            raise SccanetError(
                f"{source}: input.scale is {scale}, but values are negative. Set it to log."
            )
        values[negative] = 0
        remarks.notes.append(
            f"{negative.sum():,} negative values, left by subtracting a background, became 0."
        )
    elif scale == "linear" and (zero := values == 0).any() and _is_intensity(values[values > 0]):
        values[zero] = np.nan
        why = "all other values are in the thousands or more, as in LFQ intensities"
        remarks.decide(f"{zero.sum():,} zeros mean not measured", why, "write 1 for a true zero")
    return scale


def size_factors(values: np.ndarray) -> tuple[np.ndarray, str]:
    """Each sample's median ratio to the genes' geometric means (Anders and Huber 2010)."""
    everywhere = values[(values > 0).all(axis=1)]
    if len(everywhere) >= FEWEST_REFERENCE_GENES:
        logs = np.log(everywhere)
        factors, method = np.median(logs - logs.mean(axis=1, keepdims=True), axis=0), BY_RATIOS
    else:
        factors = np.log(np.maximum(np.nansum(values, axis=0), 1e-300))
        method = "each sample's total (too few genes are free of zeros for a median of ratios)"
    return np.exp(factors - factors.mean()), method


def to_log_scale(values: np.ndarray, scale: str) -> tuple[np.ndarray, str]:
    """The values, and a sentence on what was done to them."""
    if scale == "log":
        return values, "The values were used as they are."
    offset, (factors, method) = OFFSETS[scale], size_factors(values)
    done = f"The values were normalised by {method} and transformed to log2(x + {offset})."
    return np.log2(values / factors + offset), done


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
