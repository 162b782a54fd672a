"""Regress out batches and covariates, keeping the differences between conditions where possible."""

import numpy as np
import pandas as pd

from sccanet.errors import SccanetError, listed, suggestion
from sccanet.gate.remarks import Remarks
from sccanet.stats.traits import as_numbers

CONFOUNDED = 0.5  # share of a column's variance that lies between conditions
INSEPARABLE = 1e-8


def _design(sheet: pd.DataFrame, name: str, categorical: bool) -> np.ndarray:
    """An orthonormal basis of the column's effects."""
    key = "input.batch" if categorical else "input.covariates"
    column = {header.casefold(): header for header in sheet}.get(name.casefold())
    if column is None:
        raise SccanetError(
            f"{key}: the sample sheet has no column {name!r}{suggestion(name, sheet)}. "
            f"Choose among {listed(sheet, 12)}."
        )
    if len(blank := sheet["sample"][sheet[column].isna()]):
        raise SccanetError(
            f"{key}: the sample sheet has no {name} for {listed(blank)}. Fill it in."
        )
    numbers = None if categorical else as_numbers(sheet[column])
    table = pd.get_dummies(sheet[column], dtype=float) if numbers is None else numbers.to_frame()
    return _basis((table - table.mean()).to_numpy())


def _basis(columns: np.ndarray) -> np.ndarray:
    axes, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return axes[:, sizes > 1e-8 * max(sizes[0], 1e-300)]


def regress_out(
    values: np.ndarray,
    sheet: pd.DataFrame,
    batches: list[str],
    covariates: list[str],
    remarks: Remarks,
) -> np.ndarray:
    """Effects are estimated within conditions. What varies only between them is removed whole."""
    conditions = pd.get_dummies(sheet["condition"], dtype=float).to_numpy()

    def within(columns: np.ndarray) -> np.ndarray:
        return columns - conditions @ (conditions.T @ columns / conditions.sum(axis=0)[:, None])

    designs = {name: _design(sheet, name, name in batches) for name in [*batches, *covariates]}
    designs = {name: design for name, design in designs.items() if design.size}
    if not designs:
        return values
    for name, design in designs.items():
        between = 1 - np.linalg.svd(within(design), compute_uv=False).min() ** 2
        if between > CONFOUNDED:
            remarks.warnings.append(
                f"{name!r} is confounded with the conditions ({between:.0%} of one of its effects "
                "lies between them). Removing it can remove real differences too."
            )
    design = _basis(np.hstack(list(designs.values())))
    share, turn = np.linalg.eigh(design.T @ within(design))
    separable, tied = design @ turn[:, share > INSEPARABLE], design @ turn[:, share <= INSEPARABLE]
    if tied.shape[1] >= conditions.shape[1] - 2:
        raise SccanetError(
            f"Regressing out {listed(designs)} would remove the differences between conditions. "
            "Take it out of input.batch or input.covariates."
        )
    values = values - (values @ within(separable) / share[share > INSEPARABLE]) @ separable.T
    remarks.notes.append(f"Regressed out: {listed(designs)}.")
    return values - values @ tied @ tied.T
