"""Dataclasses of arrays as .npz files, with a format version and zip's checksums."""

import zipfile
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any, TypeVar, get_args

import numpy as np
from scipy import sparse

from sccanet.errors import SccanetError
from sccanet.project import FORMAT_VERSION
from sccanet.storage.atomic import check_version, damaged, writing
from sccanet.storage.migrations import arrays_of_format_1

Record = TypeVar("Record")
SPARSE_PARTS = ("data", "indices", "indptr", "shape")


def _arrays(record: Any, prefix: str = "") -> Iterator[tuple[str, np.ndarray]]:
    for field in fields(record):
        name, value = prefix + field.name, getattr(record, field.name)
        if is_dataclass(value):
            yield from _arrays(value, f"{name}.")
        elif sparse.issparse(value):
            yield from (
                (f"{name}.{part}", np.asarray(getattr(value, part))) for part in SPARSE_PARTS
            )
        elif value is not None:
            yield name, value


def _rebuilt(kind: Any, arrays: Mapping[str, np.ndarray], prefix: str = "") -> Any:
    values: dict[str, Any] = {}
    for field in fields(kind):
        name = prefix + field.name
        if field.type == np.ndarray:
            values[field.name] = arrays[name]
        elif field.type == sparse.csr_array:
            *parts, shape = (arrays[f"{name}.{part}"] for part in SPARSE_PARTS)
            values[field.name] = sparse.csr_array(tuple(parts), shape=tuple(shape))
        elif any(key.startswith(f"{name}.") for key in arrays):  # a record, maybe optional
            values[field.name] = _rebuilt(
                (*get_args(field.type), field.type)[0], arrays, f"{name}."
            )
    return kind(**values)


def save(path: Path | str, record: Any, key: str = "") -> None:
    """`key` says what the record was computed from."""
    arrays: dict[str, Any] = dict(_arrays(record))
    with writing(path) as file:
        np.savez(file, format_version=FORMAT_VERSION, key=key, **arrays)


def load_keyed(path: Path | str, kind: type[Record]) -> tuple[Record, str]:
    try:
        with open(path, "rb") as file, np.load(file) as arrays:
            check_version(path, version := int(arrays["format_version"]))
            current = arrays_of_format_1(dict(arrays)) if version == 1 else arrays
            return _rebuilt(kind, current), str(arrays["key"])
    except SccanetError:
        raise
    except (OSError, EOFError, KeyError, ValueError, zipfile.BadZipFile, zlib.error) as error:
        raise damaged(path, type(error).__name__) from None


def load(path: Path | str, kind: type[Record]) -> Record:
    return load_keyed(path, kind)[0]
