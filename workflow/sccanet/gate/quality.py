"""Failed and outlying samples."""

import numpy as np

from sccanet.fitting.whitening import standardised

FAILED_DEPTH = 0.01  # of the median library
MOST_MISSING = 0.5
OUTLIER_RATIO, OUTLIER_DEVIATIONS = 4, 6


def failures(values: np.ndarray, scale: str) -> list[str]:
    """For each sample, why it failed, or ""."""
    measured = np.isfinite(values).any(axis=1)
    missing, totals = np.isnan(values[measured]).mean(axis=0), np.nansum(values, axis=0)
    typical, unit = np.median(totals), "reads" if scale == "counts" else "in total"
    reasons = []
    for column, gaps, total in zip(values.T, missing, totals, strict=True):
        if gaps > MOST_MISSING:
            reasons.append(f"{gaps:.0%} of its values are missing")
        elif scale != "log" and total < FAILED_DEPTH * typical:
            reasons.append(f"{total:,.0f} {unit}, against a median of {typical:,.0f}")
        elif scale == "log" and np.nanmin(column) == np.nanmax(column) and np.nanmax(column) != 0:
            reasons.append("all its values are equal")  # but zeros are a reference of log ratios
        else:
            reasons.append("")
    return reasons


def closest_correlation(values: np.ndarray) -> np.ndarray:
    """Each sample's highest correlation with another sample."""
    profiles = standardised(values.T)
    correlation = profiles @ profiles.T
    np.fill_diagonal(correlation, -1)
    return np.where(profiles.any(axis=1), correlation.max(axis=1), np.nan)


def outliers(closest: np.ndarray) -> np.ndarray:
    """Samples far less like their closest sample than is usual in this table."""
    distance = 1 - closest
    usual = np.nanmedian(distance)
    spread = 1.4826 * np.nanmedian(abs(distance - usual))
    return distance > max(OUTLIER_RATIO * usual, usual + OUTLIER_DEVIATIONS * spread, 0.02)
