"""AnnData files, in which samples are rows and genes are columns."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from sccanet.errors import SccanetError, listed
from sccanet.inputs.grid import Grid, labelled_grid
from sccanet.inputs.limits import check_shape


def _as_text(frame: Any) -> dict[str, list[str]]:
    cells = frame.astype(object).where(frame.notna(), "")
    return {str(name): [str(cell) for cell in column] for name, column in cells.items()}


def read_h5ad(path: Path, layer: str | None) -> Grid:
    try:
        import anndata
        import h5py
    except ImportError:
        raise SccanetError(
            f"{path}: reading h5ad needs one more package: pip install anndata"
        ) from None
    try:
        with h5py.File(path) as file, warnings.catch_warnings(action="ignore"):
            places = {name: f"layers/{name}" for name in file.get("layers", ())}
            places |= {
                name: place for name, place in (("X", "X"), ("raw", "raw/X")) if place in file
            }
            only = next(iter(places)) if len(places) == 1 else "X"
            if (place := places.get(layer or only)) is None:
                raise SccanetError(
                    f"{path}: it has no {layer or 'X'} matrix. Set input.layer to one of these: "
                    f"{listed(places) or 'none'}."
                )
            read = anndata.io.read_elem
            samples, genes = read(file["obs"]), read(file["raw/var" if place == "raw/X" else "var"])
            check_shape(path, len(samples), len(genes))
            values = read(file[place])
    except (OSError, KeyError, TypeError, AttributeError) as error:
        raise SccanetError(f"{path}: cannot be read as h5ad ({error}). Save it again.") from None
    dense = np.asarray(values.toarray() if hasattr(values, "toarray") else values, float)
    about_genes = {"": [str(name) for name in genes.index]} | _as_text(genes)
    grid = labelled_grid(str(path), about_genes, list(samples.index), dense.T)
    grid.about_samples = _as_text(samples)
    return grid
