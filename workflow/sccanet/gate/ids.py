"""Row ids: repeats, damage by spreadsheets, and their genes and symbols."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from sccanet.errors import SccanetError, listed
from sccanet.gate.remarks import Remarks
from sccanet.inputs.annotation import GeneIndex

# The totals that HTSeq, STAR and spreadsheets write among the genes.
SUMMARY_ROW = re.compile(
    r"__\w+|N_(unmapped|multimapping|noFeature|ambiguous)|(?i:(grand )?totals?:?)"
)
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
    known = np.nan_to_num(values)
    level = known.sum(axis=1) / np.maximum(np.isfinite(values).sum(axis=1), 1)
    level[np.isnan(values).all(axis=1)] = -np.inf
    tie_break = (known * np.sqrt(np.arange(2, values.shape[1] + 2))).sum(axis=1)
    return np.lexsort((tie_break, -level, ids))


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
    own_symbols: Mapping[str, str],
    mapping: Mapping[str, tuple[str, str]],
    remarks: Remarks,
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's gene and symbol."""
    names = ids.tolist()
    entries = [("", "")] * len(names)
    if mapping:
        index, given = GeneIndex(mapping), list(mapping.values())
        found = [index.find(name) for name in names]
        entries = [given[min(rows)] if rows else ("", "") for rows in found]
        report_matches(
            "The annotation", sum(map(bool, found)), (len(names), len(mapping)), names[0], remarks
        )
    loci = [gene or name for name, (gene, _) in zip(names, entries, strict=True)]
    symbols = [s or own_symbols.get(name, "") for name, (_, s) in zip(names, entries, strict=True)]
    return np.array(loci, str), np.array(symbols, str)


def locate(
    names: Sequence[str], index: GeneIndex, genes: int, key: str, remarks: Remarks
) -> np.ndarray:
    """A mask of the rows that a user's list of genes names."""
    mask = np.zeros(genes, bool)
    mask[[row for name in names for row in index.find(name)]] = True
    if unknown := [name for name in names if not index.find(name)]:
        message = f"{key}: the expression table has no usable row for {listed(unknown)}."
        if not mask.any():
            raise SccanetError(f"{message} Use the table's ids or symbols.")
        remarks.warnings.append(message)
    return mask
