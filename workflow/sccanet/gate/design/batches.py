"""Regress out batches and covariates, keeping the differences between conditions where possible."""

import numpy as np
import pandas as pd

from sccanet.errors import SccanetError, listed
from sccanet.gate.design.grouping import declared_columns, looks_like_batch, sheet_columns
from sccanet.gate.design.replicates import joined_levels
from sccanet.model.design import basis, shared, split_by, within
from sccanet.remarks import Remarks
from sccanet.settings import Settings
from sccanet.stats.traits import effects, share_between

CONFOUNDED, PLAINLY_CONFOUNDED = 0.5, 0.8  # of a column's variance, beyond chance


def _warn_of_confounding(
    traits: pd.DataFrame,
    removed: dict[str, np.ndarray],
    groups: np.ndarray,
    made_of: list[str],
    remarks: Remarks,
) -> None:
    for name, column in traits.items():
        if name in removed and share_between(removed[name], groups) > CONFOUNDED:
            remarks.warnings.append(
                f"{name!r} is confounded with the conditions. Removing it can remove real "
                "differences too."
            )
        suspect = name not in (*removed, *made_of) and looks_like_batch(name)
        if not (suspect and 1 < column.nunique() < len(column)):
            continue
        if share_between(effects(column.fillna(""), categorical=True), groups) > PLAINLY_CONFOUNDED:
            remarks.warnings.append(
                f"{name!r} looks like a batch, and is confounded with the conditions: a "
                "difference between them may be technical. Check each finding against it."
            )


def regress_out(
    values: np.ndarray,
    traits: pd.DataFrame,
    condition_of: np.ndarray,
    options: Settings,
    remarks: Remarks,
) -> tuple[np.ndarray, np.ndarray]:
    """The values without the effects, and a basis of those, as samples × terms.

    Effects are estimated within conditions. What varies only between them is removed whole.
    """
    batches = sheet_columns(traits, options["batch"], "input.batch")
    covariates = sheet_columns(traits, options["covariates"], "input.covariates")
    removed = {name: effects(traits[name], name in batches) for name in [*batches, *covariates]}
    removed = {name: terms for name, terms in removed.items() if terms.size}
    declared = declared_columns(traits, options)
    groups = (
        joined_levels(traits[declared]) if declared and not shared(condition_of) else condition_of
    )
    if shared(groups):
        _warn_of_confounding(traits, removed, groups, declared, remarks)
    terms = basis(np.hstack([np.zeros((len(traits), 0)), *removed.values()]))
    if not removed:
        return values, terms
    separable, tied = split_by(terms, condition_of)
    if tied.shape[1] >= condition_of.max() - 1:
        raise SccanetError(
            f"Regressing out {listed(removed)} would remove the differences between conditions. "
            "Take it out of input.batch or input.covariates."
        )
    inside = within(separable, condition_of)
    values = values - (values @ inside / np.square(inside).sum(axis=0)) @ separable.T
    remarks.notes.append(f"Regressed out: {listed(removed)}.")
    return values - values @ tied @ tied.T, terms
