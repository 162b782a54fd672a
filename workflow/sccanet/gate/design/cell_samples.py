"""The cells' samples and types. The sample is the unit: no test takes cells for replicates."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sccanet.errors import listed
from sccanet.gate.design.subjects import NO_SUBJECT, SUBJECT
from sccanet.gate.layout.sample_names import named_column
from sccanet.inputs.table import column_key
from sccanet.remarks import Remarks
from sccanet.settings import Settings

# Patterns of header keys, best first.
SAMPLES = [r"(bio)?sample(id|name)?", "origident", SUBJECT.pattern, r"library(id)?", r"batch(id)?"]
TYPES = [
    r"celltypes?",
    r".*celltype(?!.*(id|score)$).*",
    r"cell(class|identity|label)|(cell)?annotations?",
]
TYPES += [r"(seurat)?clusters?|(leiden|louvain).*|labels?|ident"]
TREATMENT = re.compile(r"condition|stim.*|treatment|time(point)?|visit|tissue|group|status|disease")
MOST_TYPES = 200


@dataclass(frozen=True)
class CellColumns:
    sample: list[str]  # those that tell the samples apart. With none, there are no replicates.
    cell_type: str | None


def _found(about: pd.DataFrame, patterns: list[str], most: float) -> str | None:
    fitting = (n for p in patterns for n in about if re.fullmatch(p, column_key(n)))
    return next((name for name in fitting if 1 < about[name].nunique() <= most), None)


def _named(about: pd.DataFrame, options: Settings, key: str) -> str | None:
    if options[key].casefold() in NO_SUBJECT:
        return None
    return about.columns[
        named_column(options[key], list(about), f"cells.{key}", "the cells' table")
    ]


def cell_columns(about: pd.DataFrame, options: Settings, remarks: Remarks) -> CellColumns:
    if options["type_column"]:
        cell_type = _named(about, options, "type_column")
    elif cell_type := _found(about, TYPES, MOST_TYPES):
        what = f"The column {cell_type!r} holds {about[cell_type].nunique()} cell types"
        remarks.decide(what, "its header says so", "cells.type_column")
    if options["sample_column"]:
        return CellColumns([*filter(None, [_named(about, options, "sample_column")])], cell_type)
    if not (first := _found(about, SAMPLES, len(about) / 5)):
        return CellColumns([], cell_type)
    sample = [first]  # a lane may hold several donors, and a donor several conditions
    for name in about:
        key, labels = column_key(name), sample_labels(about, sample)
        if (SUBJECT.fullmatch(key) or TREATMENT.fullmatch(key)) and name != cell_type:
            sample += [name] * int(about[name].groupby(labels).nunique().max() > 1)
    what = (
        f"The cells come from {len(set(sample_labels(about, sample)))} samples, by {listed(sample)}"
    )
    remarks.decide(what, "the headers say so", "cells.sample_column")
    return CellColumns(sample, cell_type)


def sample_labels(about: pd.DataFrame, columns: list[str]) -> np.ndarray:
    labels = np.full(len(about), "" if columns else "all cells", object)
    for number, name in enumerate(columns):
        labels = labels + "_" * bool(number) + about[name].fillna("NA").to_numpy(object)
    return labels


def steady_traits(about: pd.DataFrame, labels: np.ndarray) -> pd.DataFrame:
    """A row for each label, with the columns that do not vary among its cells."""
    codes = pd.factorize(labels)[0]
    first = np.unique(codes, return_index=True)[1]
    numbered = {name: pd.factorize(column)[0] for name, column in about.items()}
    steady = [name for name, own in numbered.items() if (own == own[first][codes]).all()]
    return about[steady].iloc[first].set_axis(labels[first])
