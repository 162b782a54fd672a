"""From a file to its text: compression and encoding are recognised by content, not by name."""

import bz2
import codecs
import contextlib
import gzip
import io
import logging
import lzma
import re
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any

from sccanet.errors import SccanetError, listed, suggestion
from sccanet.inputs.limits import check_bytes

CHUNK = 2**24
ZIP, HDF5, OLD_EXCEL = b"PK\x03\x04", b"\x89HDF", b"\xd0\xcf\x11\xe0"
STREAMS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}
MARKED = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32"}
MARKED |= {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}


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


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    byte = error.object[error.start : error.start + 1]
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1"), error.start + 1


codecs.register_error("sccanet.windows", _as_windows)


def _eight_bit(path: Path, content: bytes) -> str:
    """UTF-8, with any other byte read as in Windows' superset of Latin-1."""
    content = content.removeprefix(codecs.BOM_UTF8)
    try:
        return content.decode()
    except UnicodeDecodeError as error:
        start = max(content.rfind(b"\n", 0, error.start) + 1, error.start - 20)
    text = content.decode(errors="sccanet.windows")
    if "\x00" not in text.rstrip("\x00"):
        line = content.count(b"\n", 0, start) + 1
        shown = content[start : start + 40].splitlines()[0].decode(errors="sccanet.windows")
        logging.getLogger("sccanet").warning(
            f"{path}, line {line}: this is not UTF-8, and was read as Latin-1: {shown!r}. "
            "If that looks wrong, save the file as UTF-8."
        )
    return text


def decoded(path: Path, content: bytes) -> str:
    """Text with \\n line ends."""
    if content.startswith(OLD_EXCEL):
        raise SccanetError(f"{path}: an old or locked Excel file. Save it as .xlsx or as CSV.")
    wide = next((name for mark, name in MARKED.items() if content.startswith(mark)), None)
    head = content[:2000]
    if not wide and head.count(0) > len(head) / 4:
        wide = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    with contextlib.suppress(UnicodeDecodeError):
        text = (content.decode(wide) if wide else _eight_bit(path, content)).rstrip("\x00\x1a")
        if "\x00" not in text:
            return re.sub(r"\r\r?\n|\r", "\n", text) if "\r" in text else text
    raise SccanetError(f"{path}: this is not a text file. Save it as TSV, CSV or xlsx, in UTF-8.")


def read_text(path: Path) -> str:
    return decoded(path, unpacked(path))
