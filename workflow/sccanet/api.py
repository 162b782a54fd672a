"""The analysis in memory, for notebooks."""

import warnings
from os import PathLike
from typing import Any, TypeAlias

import pandas as pd

from sccanet.analyser import Analyser
from sccanet.describe.gene_tables import filter_table
from sccanet.describe.method_tables import method_tables
from sccanet.gate.layout.input_tables import read_inputs
from sccanet.gate.prepare import Prepared, ask, prepare
from sccanet.gate.references import match_references
from sccanet.inputs.frames import cells_from_frame, grid_from_frame
from sccanet.kernels.parallel import serial_blas
from sccanet.settings import Settings, resolve
from sccanet.storage.results import Results

Source: TypeAlias = pd.DataFrame | PathLike[str] | str


def prepare_tables(expression: Source, samples: Source | None, settings: Settings) -> Prepared:
    """Pass tables through the gate, each from its file or from memory."""
    sources = {"expression": expression, "samples": samples}
    paths = {key: source for key, source in sources.items() if isinstance(source, str | PathLike)}
    settings.update(resolve(paths, settings))
    grid = None if "expression" in paths else grid_from_frame(pd.DataFrame(expression))
    sheet = cells_from_frame(samples) if isinstance(samples, pd.DataFrame) else None
    return ask(prepare(read_inputs(settings, grid, sheet), settings), settings)


def find_modules(
    expression: Source, samples: Source | None = None, *, threads: int = 1, **config: Any
) -> Results:
    """Find modules, with the workflow's results for the same seed.

    `expression` is genes × samples, and `samples` names them and their conditions or traits. Each
    is a DataFrame or a path. Any other keyword is a key of config.yaml:

        results = find_modules(table, sheet, methods=["multistart"], filter={"max_genes": 2000})
        results["multistart"].modules

    Bad input raises SccanetError. The gate's warnings are issued as Python warnings.
    """
    settings = resolve(config, source="find_modules")
    with serial_blas():
        prepared = prepare_tables(expression, samples, settings)
        data, rows, remarks = prepared.data, prepared.rows, prepared.remarks
        references = match_references(data, rows, settings, remarks)
        for warning in remarks.warnings:
            warnings.warn(warning, stacklevel=2)
        analyser, methods = Analyser(data, threads), {}
        for method in settings["methods"]:
            found = analyser.find(method, settings)
            remarks.notes += [f"{method}: {note}" for note in found.notes]
            methods[method] = method_tables(
                method, found, data, rows, prepared.samples, references, settings, threads
            )
    logs = (prepared.sample_log, filter_table(rows, data, settings["methods"]))
    return Results(methods, *logs, remarks.notes, remarks.warnings, settings, remarks.decisions)
