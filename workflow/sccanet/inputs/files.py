"""From a file to its text: compression and encoding are recognised by content, not by name."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any

from sccanet.errors import SccanetError, listed, suggestion
from sccanet.inputs.encodings import Decoder
from sccanet.inputs.limits import check_bytes

CHUNK = 2**24
ZIP, HDF5 = b"PK\x03\x04", b"\x89HDF"
STREAMS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}


def first_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(8)
    except FileNotFoundError:
        near = [p.name for p in path.parent.iterdir()] if path.parent.is_dir() else []
        hint = suggestion(path.name, near)
        raise SccanetError(f"{path}: there is no such file{hint}. Check the path.") from None
    except OSError as error:
        raise SccanetError(f"{path}: {error.strerror}. Give a readable file.") from None


def _read_limited(path: Path, file: IO[bytes]) -> bytes:
    content = io.BytesIO()
    with file:
        while chunk := file.read(CHUNK):
            check_bytes(path, content.tell() + len(chunk))
            content.write(chunk)
    return content.getvalue()


def _unzipped(path: Path) -> bytes:
    with zipfile.ZipFile(path) as archive:
        check_bytes(path, sum(entry.file_size for entry in archive.infolist()))
        if "xl/workbook.xml" in archive.namelist():
            return path.read_bytes()
        names = [n for n in archive.namelist() if not re.search(r"/$|(^|/)(\.|__MACOSX)", n)]
        if len(names) != 1:
            raise SccanetError(
                f"{path}: the archive holds {len(names)} files ({listed(names)}). "
                "Unpack it and give the one table."
            )
        return _read_limited(path, archive.open(names[0]))


def unpacked(path: Path) -> bytes:
    """The file's content without compression. A workbook stays the zip archive that it is."""
    magic = first_bytes(path)
    check_bytes(path, path.stat().st_size)
    try:
        if magic.startswith(ZIP):
            return _unzipped(path)
        for mark, module in STREAMS.items():
            if magic.startswith(mark):
                return _read_limited(path, module.open(path))
        return path.read_bytes()
    except (
        OSError,
        EOFError,
        RuntimeError,
        zlib.error,
        lzma.LZMAError,
        zipfile.BadZipFile,
    ) as error:
        raise SccanetError(
            f"{path}: cannot be unpacked ({error}). Copy or save it again."
        ) from None


def read_text(path: Path, decoder: Decoder | None = None) -> str:
    return (decoder or Decoder()).text(path, unpacked(path))
