"""A run's results, whether computed in memory or read from a folder."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import pandas as pd

from sccanet.errors import SccanetError
from sccanet.outputs.atomic import read_json
from sccanet.outputs.tsv import read_tsv
from sccanet.settings import Settings


@dataclass(frozen=True)
class MethodTables:
    """One table for each TSV file of a method's folder."""

    modules: pd.DataFrame
    module_summary: pd.DataFrame
    edges: pd.DataFrame
    eigengenes: pd.DataFrame
    traits: pd.DataFrame
    expanded: pd.DataFrame
    enrichment: pd.DataFrame
    preservation: pd.DataFrame

    @classmethod
    def read(cls, folder: Path) -> "MethodTables":
        return cls(*(read_tsv(folder / f"{field.name}.tsv") for field in fields(cls)))


@dataclass(frozen=True)
class Results:
    """`results["multistart"].modules` is that method's modules.tsv."""

    methods: dict[str, MethodTables]
    sample_qc: pd.DataFrame
    gene_filter: pd.DataFrame
    notes: list[str]
    warnings: list[str]
    settings: Settings

    def __getitem__(self, method: str) -> MethodTables:
        return self.methods[method]


def load_results(folder: Path | str) -> Results:
    """Open a result folder of this release or of any earlier one."""
    folder = Path(folder)
    if not (folder / "run.json").is_file():
        raise SccanetError(f"{folder}: there is no run.json. Give the folder of a finished run.")
    return read_results(folder, read_json(folder / "run.json"))


def read_results(folder: Path, run: dict[str, Any]) -> Results:
    """`run` is the content of run.json."""
    return Results(
        {method: MethodTables.read(folder / method) for method in run["settings"]["methods"]},
        read_tsv(folder / "qc/sample_qc.tsv"),
        read_tsv(folder / "qc/gene_filter.tsv"),
        run["notes"],
        run["warnings"],
        run["settings"],
    )
