"""A run's results, whether computed in memory or read from a folder."""

from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import pandas as pd

from sccanet.errors import SccanetError
from sccanet.model.columns import COLUMNS, SINCE_FORMAT_2
from sccanet.project import FORMAT_VERSION
from sccanet.settings import Settings
from sccanet.storage.atomic import read_json
from sccanet.storage.migrations import settings_of_format_1
from sccanet.storage.tsv import read_tsv


def _empty(name: str) -> Any:
    return field(default_factory=lambda: pd.DataFrame(columns=COLUMNS[name]))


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
    programmes: pd.DataFrame = _empty("programmes")  # noqa: RUF009
    programme_summary: pd.DataFrame = _empty("programme_summary")  # noqa: RUF009
    programme_eigengenes: pd.DataFrame = _empty("programme_eigengenes")  # noqa: RUF009
    programme_traits: pd.DataFrame = _empty("programme_traits")  # noqa: RUF009
    programme_enrichment: pd.DataFrame = _empty("programme_enrichment")  # noqa: RUF009
    programme_preservation: pd.DataFrame = _empty("programme_preservation")  # noqa: RUF009
    genes: pd.DataFrame = _empty("genes")  # noqa: RUF009

    @classmethod
    def read(cls, folder: Path, version: int = FORMAT_VERSION) -> "MethodTables":
        names = [f.name for f in fields(cls) if version > 1 or f.name not in SINCE_FORMAT_2]
        tables = {name: read_tsv(folder / f"{name}.tsv") for name in names}
        for name, table in tables.items() if version == 1 else ():
            table[[column for column in COLUMNS[name] if column not in table]] = ""
        return cls(**tables)


@dataclass(frozen=True)
class Results:
    """`results["multistart"].modules` is that method's modules.tsv."""

    methods: dict[str, MethodTables]
    sample_qc: pd.DataFrame
    gene_filter: pd.DataFrame
    notes: list[str]
    warnings: list[str]
    settings: Settings
    decisions: list[dict[str, str]] = field(default_factory=list)  # what, why and setting

    def __getitem__(self, method: str) -> MethodTables:
        return self.methods[method]


def load_results(folder: Path | str) -> Results:
    """Open a result folder of this release or of any earlier one."""
    folder = Path(folder)
    if not (folder / "run.json").is_file():
        raise SccanetError(f"{folder}: there is no run.json. Give the folder of a finished run.")
    run = read_json(folder / "run.json")
    version, settings = run["format_version"], run["settings"]
    return Results(
        {method: MethodTables.read(folder / method, version) for method in settings["methods"]},
        read_tsv(folder / "qc/sample_qc.tsv"),
        read_tsv(folder / "qc/gene_filter.tsv"),
        run["notes"],
        run["warnings"],
        settings_of_format_1(settings) if version == 1 else settings,
        run.get("decisions", []),
    )
