"""Row ids: repeats, damage by spreadsheets, and their genes and symbols."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from sccanet.errors import SccanetError, listed
from sccanet.gate.gene_index import GeneIndex
from sccanet.gate.remarks import Remarks

COUNTERS_ROW = re.compile(r"__\w+|N_(unmapped|multimapping|noFeature|ambiguous)")  # HTSeq, STAR
TOTAL = re.compile(r"(grand )?totals?:?", re.IGNORECASE)
MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
DATE = re.compile(
    rf"\d\d?[-./ ]{MONTH}([-./ ]\d+)?|{MONTH}[-/ ]\d\d"
    r"|\d{4}-\d\d-\d\d.*|\d\d?[/.]\d\d?[/.]\d{2,4}",
    re.IGNORECASE,
)
FORMULA_STARTS = ("=", "+", "-", "@")
FEW_MATCHED = 0.5


def canonical_order(ids: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Rows by id. Among repeats of an id, the one with the highest mean comes first."""
    _, which, counts = np.unique(ids, return_inverse=True, return_counts=True)
    level, tie_break, repeated = np.zeros(len(ids)), np.zeros(len(ids)), counts[which] > 1
    known, filled = np.nan_to_num(values[repeated]), np.isfinite(values[repeated]).sum(axis=1)
    level[repeated] = np.where(filled, known.sum(axis=1) / np.maximum(filled, 1), -np.inf)
    tie_break[repeated] = (known * np.sqrt(np.arange(2, values.shape[1] + 2))).sum(axis=1)
    return np.lexsort((tie_break, -level, which))


def summary_rows(ids: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Counters' own rows, a row that sums all others, and a Total that towers over them."""
    names = ids.tolist()
    summary = np.array([bool(COUNTERS_ROW.fullmatch(name)) for name in names])
    totals = np.array([bool(TOTAL.fullmatch(name)) for name in names])
    half = np.nansum(values, axis=0) / 2
    for row in np.flatnonzero(np.isclose(values[:, 0], half[0], rtol=1e-3)):
        summary[row] |= len(names) > 3 and half.any() and np.allclose(values[row], half, rtol=1e-3)
    for row in np.flatnonzero(totals):
        highest = np.fmax.reduce(values[~totals & ~summary], axis=0, initial=-np.inf)
        summary[row] |= np.mean(~(values[row] < highest)) > 0.9
    return summary


def repeats(sorted_ids: np.ndarray, remarks: Remarks) -> np.ndarray:
    again = np.concatenate([[False], sorted_ids[1:] == sorted_ids[:-1]])
    if again.any():
        remarks.warnings.append(
            f"These ids have several rows, of which the one with the highest mean was kept: "
            f"{listed(np.unique(sorted_ids[again]))}."
        )
    return again


def warn_about_ids(ids: Sequence[str], remarks: Remarks) -> None:
    if dates := [name for name in ids if DATE.fullmatch(name)]:
        remarks.warnings.append(
            f"Ids such as {listed(dates)} look like gene names that a spreadsheet turned into "
            "dates. Restore them from the original file."
        )
    if formulas := [name for name in ids if name.startswith(FORMULA_STARTS)]:
        remarks.warnings.append(
            f"A spreadsheet would take ids such as {listed(formulas)} for formulas. Open the "
            "results there as tables.xlsx, not as TSV."
        )


def report_matches(
    what: str, matched: int, totals: tuple[int, ...], example: str, remarks: Remarks
) -> None:
    """`totals` counts our genes, then the file's. A short file that matches well is no alarm."""
    line = f"{what} matched {matched:,} of {totals[0]:,} genes."
    if matched >= max(FEW_MATCHED * min(totals), 1):
        remarks.notes.append(line)
    else:
        remarks.warnings.append(
            f"FEW IDS MATCH. {line} Check that it is for this organism, and that it uses ids like "
            f"{example!r}; an annotation file can translate them."
        )


def annotate(
    ids: np.ndarray,
    own: tuple[np.ndarray, np.ndarray],
    mapping: Mapping[str, tuple[str, str]],
    remarks: Remarks,
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's gene and symbol: the annotation's, or else the table's `own`."""
    names = ids.tolist()
    entries = [("", "")] * len(names)
    if mapping:
        index, given = GeneIndex(mapping), list(mapping.values())
        found = [index.find(name) for name in names]
        entries = [given[min(rows)] if rows else ("", "") for rows in found]
        matched = sum(map(bool, found))
        if 2 * matched < len(names):  # it may translate a second data set's ids into these
            targets = GeneIndex(*zip(*given, strict=True))
            matched = max(matched, sum(bool(targets.find(name)) for name in names))
        report_matches("The annotation", matched, (len(names), len(mapping)), names[0], remarks)
    loci, symbols = (np.array(column, str) for column in zip(*entries, strict=True))
    own_loci = np.where(own[0] != "", own[0], ids)
    return np.where(loci != "", loci, own_loci), np.where(symbols != "", symbols, own[1])


def locate(
    names: Sequence[str], index: GeneIndex, usable: np.ndarray, key: str, remarks: Remarks
) -> np.ndarray:
    """A mask of the usable rows that a user's list of genes names."""
    rows = {name: [row for row in index.find(name) if usable[row]] for name in names}
    mask = np.isin(np.arange(len(usable)), [row for own in rows.values() for row in own])
    if unknown := [name for name in names if not rows[name]]:
        message = f"{key}: the expression table has no usable row for {listed(unknown)}."
        if not mask.any():
            raise SccanetError(f"{message} Use the table's ids or symbols.")
        remarks.warnings.append(message)
    return mask
