"""Opening AnnData files, in which samples or cells are rows and genes are columns."""

import io
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

from sccanet.errors import SccanetError, listed
from sccanet.inputs.files import HDF5, first_bytes, unpacked


def as_text(frame: Any) -> dict[str, list[str]]:
    cells = frame.astype(object).where(frame.notna(), "")
    return {str(name): [str(cell) for cell in column] for name, column in cells.items()}


@contextmanager
def opened_hdf5(path: Path) -> Iterator[Any]:
    """Also if it is compressed as a whole. Errors in reading it name the file."""
    try:
        import anndata
        import h5py
    except ImportError:
        raise SccanetError(
            f"{path}: reading it needs one more package: pip install anndata"
        ) from None
    with ExitStack() as stack, warnings.catch_warnings(action="ignore"):
        source: Any = path
        if not first_bytes(path).startswith(HDF5):
            source = stack.enter_context(io.BytesIO(unpacked(path, is_text=False)))
        try:
            yield stack.enter_context(h5py.File(source))
        except (SccanetError, MemoryError):
            raise
        except Exception as error:  # anndata raises many kinds
            if "IORegistry" in type(error).__name__:
                raise SccanetError(
                    f"{path}: it is too new for anndata {version(anndata.__name__)}. Upgrade that: "
                    "pip install --upgrade anndata"
                ) from None
            raise SccanetError(
                f"{path}: cannot be read as h5ad ({error}). Save it again."
            ) from None


def matrix_places(file: Any) -> dict[str, str]:
    """Each matrix's name and place. If a layer is named raw, the raw attribute is .raw."""
    places = {"X": "X"} | {name: f"layers/{name}" for name in file.get("layers", ())}
    places.setdefault(".raw" if "raw" in places else "raw", "raw/X")
    return {name: place for name, place in places.items() if place in file}


def matrix_place(path: Path | str, places: dict[str, str], layer: str | None) -> str:
    name = layer or (next(iter(places)) if len(places) == 1 else "X")
    if (place := places.get(name) or (places.get("raw") if name == ".raw" else None)) is None:
        raise SccanetError(
            f"{path}: it has no {name} matrix. Set input.layer to one of these: "
            f"{listed(places) or 'none'}."
        )
    return place
