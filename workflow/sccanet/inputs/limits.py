"""Sizes beyond which an input is refused."""

from dataclasses import dataclass
from pathlib import Path

from sccanet.errors import SccanetError

MOST_GENES = 250_000
MOST_SAMPLES, MOST_CELLS = 10_000, 2_000_000
MOST_VALUES = 300_000_000
MOST_BYTES = 4 * 2**30  # unpacked
MOST_LINES = 30_000_000  # of a file that is no expression table
LONGEST_LINE = 2**24  # bytes
CLUTTER = 10_000  # lines or fields beyond the limits, for titles, comments and annotation


def check_shape(path: Path | str, rows: int, columns: int) -> None:
    """Genes may be on either axis."""
    long, short = max(rows, columns), min(rows, columns)
    if long > MOST_GENES or long * short > MOST_VALUES:
        raise SccanetError(
            f"{path}: the table reaches {rows:,} × {columns:,} values. The limits are "
            f"{MOST_GENES:,} genes and {MOST_VALUES:,} values. Sum transcripts to genes, give "
            "single cells as h5ad, or keep a subset."
        )


def check_bytes(path: Path, size: int) -> None:
    if size > MOST_BYTES:
        raise SccanetError(
            f"{path}: unpacked, it exceeds the limit of {MOST_BYTES / 2**30:g} GiB. "
            "Keep a subset of its rows or columns."
        )


def check_fields(path: Path | str, line: int, fields: int) -> None:
    if fields > MOST_GENES + CLUTTER:
        raise SccanetError(
            f"{path}, line {line}: it has {fields:,} fields, and the limit is {MOST_GENES:,}. "
            "Check the file's line ends, or keep a subset of its columns."
        )


@dataclass
class Tally:
    """Watches a file's bytes go by, so that an oversized one is refused before it fills memory."""

    path: Path
    is_matrix: bool
    is_text: bool
    size: int = 0
    lines: int = 0
    unbroken: int = 0

    def add(self, chunk: bytes) -> None:
        self.size += len(chunk)
        check_bytes(self.path, self.size)
        if not self.is_text:
            return
        end = b"\n" if b"\n" in chunk else b"\r"
        first, last = chunk.find(end), chunk.rfind(end)
        self.unbroken += len(chunk) if first < 0 else first
        if self.unbroken > LONGEST_LINE:
            raise SccanetError(
                f"{self.path}, line {self.lines + 1}: it is longer than {LONGEST_LINE >> 20} MiB. "
                "Check that this is a table, and that its lines have ends."
            )
        if first < 0:
            return
        self.unbroken = len(chunk) - last
        self.lines += chunk.count(end)
        if self.lines > MOST_LINES:
            raise SccanetError(f"{self.path}: it has over {MOST_LINES:,} lines. Keep a subset.")
        if self.is_matrix and self.size > LONGEST_LINE:  # smaller ones are checked row by row
            line = chunk[chunk.rfind(end, 0, last) + 1 : last]
            fields = line.count(b"\t") or min(line.count(b","), line.count(b";") or len(line))
            check_shape(self.path, max(self.lines - CLUTTER, 1), fields // 2)  # some are words
