"""The tables that shape the data set, read but not yet checked against each other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from sccanet.inputs.annotation import read_annotation, read_gene_list
from sccanet.inputs.matrix import Matrix, read_matrix
from sccanet.inputs.sheet import read_sheet
from sccanet.settings import Settings


@dataclass(frozen=True)
class Given:
    matrix: Matrix
    sheet: pd.DataFrame | None = None
    sheet_source: str = "The sample sheet"
    annotation: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    prior_genes: Sequence[str] = ()
    seed_genes: Sequence[str] = ()


def given_tables(settings: Settings, matrix: Matrix | None = None) -> Given:
    """Read the tables that shape the data set. `matrix` stands in for the expression file."""
    samples, annotation = settings["samples"], settings["annotation"]
    prior, seeds = settings["scca"]["prior_genes"], settings["expansion"]["seed_genes"]
    return Given(
        matrix or read_matrix(Path(settings["expression"]), settings["input"]),
        read_sheet(Path(samples), settings["input"]["decimal"]) if samples else None,
        samples or Given.sheet_source,
        read_annotation(Path(annotation)) if annotation else {},
        read_gene_list(Path(prior)) if prior else (),
        read_gene_list(Path(seeds)) if seeds else (),
    )
