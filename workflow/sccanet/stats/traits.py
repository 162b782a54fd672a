"""Association of eigengenes with sample traits. The condition is the unit of observation."""

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from sccanet.stats.fdr import benjamini_hochberg

COLUMNS = ["module", "trait", "test", "effect", "highest", "conditions", "p_value", "p_adjusted"]
NOT_TRAITS = {"sample", "condition", "replicate", "rep"}


def as_numbers(column: pd.Series) -> pd.Series | None:
    """The column as floats, or None if any filled cell is not a finite number."""
    numbers = pd.to_numeric(column, errors="coerce").astype(float)
    return numbers if (np.isfinite(numbers) == column.notna()).all() else None


def _f_test(y: pd.DataFrame, x: pd.DataFrame, freedom: int) -> tuple[np.ndarray, np.ndarray] | None:
    """R² and p of centred responses on a centred design, or None if nothing can be tested."""
    design, response = x.to_numpy(float), y.to_numpy(float)
    coefficients, _, rank, _ = np.linalg.lstsq(design, response, rcond=1e-9)
    if abs(design).max(initial=0) < 1e-12 or freedom <= rank:
        return None
    total = np.maximum((response**2).sum(axis=0), 1e-300)
    share = np.minimum(((design @ coefficients) ** 2).sum(axis=0) / total, 1 - 1e-15)
    return share, fdtrc(rank, freedom - rank, share / rank / ((1 - share) / (freedom - rank)))


def _test_trait(y: pd.DataFrame, trait: pd.Series, condition: pd.Series) -> pd.DataFrame | None:
    numbers = as_numbers(trait)
    x = pd.get_dummies(trait, dtype=float) if numbers is None else numbers.to_frame()
    conditions = condition.nunique()
    if numbers is None and trait.groupby(condition).nunique().max() > 1:
        # Replicates differ in it, as in sex or batch: compare them within their conditions.
        y, x = (table - table.groupby(condition).transform("mean") for table in (y, x))
        test, freedom, levels = "anova_within_conditions", len(y) - conditions, trait
    else:
        y, x = (means - means.mean() for means in (t.groupby(condition).mean() for t in (y, x)))
        test, freedom = "anova" if numbers is None else "correlation", conditions - 1
        levels = trait.groupby(condition).first()
    if (outcome := _f_test(y, x, freedom)) is None:
        return None
    share, p = outcome
    table = pd.DataFrame({"module": y.columns, "trait": trait.name, "test": test, "p_value": p})
    if numbers is None:
        table["effect"], table["highest"] = share, y.groupby(levels).mean().idxmax().to_numpy()
    else:
        table["effect"] = np.sqrt(share) * np.sign(x.iloc[:, 0].to_numpy() @ y.to_numpy())
    return table.assign(conditions=conditions)


def associate(eigengenes: pd.DataFrame, sheet: pd.DataFrame) -> pd.DataFrame:
    """Test each module (a column) against each trait. Both tables are indexed by sample.

    The effect is Pearson's r for a numeric trait, and the share of variance for a categorical
    one. p-values are adjusted over all modules and traits.
    """
    tests = []
    for name in sheet.columns:
        trait = sheet[name].dropna()
        if name.casefold() in NOT_TRAITS or trait.nunique() < 2 or eigengenes.empty:
            continue
        table = _test_trait(eigengenes.loc[trait.index], trait, sheet["condition"][trait.index])
        tests += [] if table is None else [table]
    if not tests:
        return pd.DataFrame(columns=COLUMNS)
    table = pd.concat(tests, ignore_index=True)
    table["p_adjusted"] = benjamini_hochberg(table["p_value"].to_numpy())
    return table.sort_values("p_value", kind="stable").reindex(columns=COLUMNS)
