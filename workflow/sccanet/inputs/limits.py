"""Sizes beyond which an input is refused."""

from pathlib import Path

from sccanet.errors import SccanetError

MOST_GENES = 250_000
MOST_SAMPLES = 10_000
MOST_VALUES = 300_000_000
MOST_BYTES = 4 * 2**30  # unpacked


def check_shape(path: Path | str, rows: int, columns: int) -> None:
    """Genes may be on either axis."""
    long, short = max(rows, columns), min(rows, columns)
    if long > MOST_GENES or short > MOST_SAMPLES or long * short > MOST_VALUES:
        raise SccanetError(
            f"{path}: the table reaches {rows:,} × {columns:,} values. The limits are "
            f"{MOST_GENES:,} genes, {MOST_SAMPLES:,} samples and {MOST_VALUES:,} values. Sum "
            "transcripts to genes or cells to samples, or keep a subset."
        )


def check_bytes(path: Path, size: int) -> None:
    if size > MOST_BYTES:
        raise SccanetError(
            f"{path}: unpacked, it exceeds the limit of {MOST_BYTES / 2**30:g} GiB. "
            "Keep a subset of its rows or columns."
        )
