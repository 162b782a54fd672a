"""The gate's steps, in order."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from sccanet.errors import SccanetError, listed, suggestion
from sccanet.gate import ids, layout, quality
from sccanet.gate.covariates import regress_out
from sccanet.gate.filters import drop_reasons
from sccanet.gate.given import Given
from sccanet.gate.remarks import Remarks
from sccanet.gate.values import LOWEST_COUNT, MOST_MISSING, detect_scale, imputed, to_log_scale
from sccanet.inputs.annotation import GeneIndex
from sccanet.model.dataset import Dataset
from sccanet.model.draws import Replicates
from sccanet.settings import Settings

FEWEST_CONDITIONS, FEW_CONDITIONS = 4, 10
FEWEST_GENES = 10


@dataclass(frozen=True)
class Prepared:
    data: Dataset
    sheet: pd.DataFrame  # the samples in use, in the user's order
    sample_log: pd.DataFrame  # every sample: its quality and status
    gene_log: pd.DataFrame  # every row: kept, or why not
    scale: str
    remarks: Remarks

    def summary(self) -> dict[str, Any]:
        """All but the values and the logs, as plain data."""
        sizes = map(len, (self.data.genes, self.data.samples, self.data.conditions))
        shape = dict(zip(("genes", "samples", "conditions"), sizes, strict=True))
        return asdict(self.remarks) | {
            "scale": self.scale,
            "shape": shape,
            "sheet": self.sheet.to_dict("list"),
        }


def _sample_log(
    values: np.ndarray, sheet: pd.DataFrame, scale: str, options: Settings, remarks: Remarks
) -> pd.DataFrame:
    log = sheet[["sample", "condition"]].assign(
        used=True,
        status="ok",
        reason=quality.failures(values, scale),
        library_size=np.nan if scale == "log" else np.nansum(values, axis=0),
        missing_values=np.isnan(values).sum(axis=0),
        closest_correlation=np.nan,
    )
    failed, names = log["reason"] != "", list(log["sample"])
    log.loc[failed, ["used", "status"]] = [options["keep_failed"], "failed"]
    excluded = options["exclude_samples"]
    for name, found in zip(excluded, layout.match_names(excluded, names), strict=True):
        if found is None:
            raise SccanetError(
                f"input.exclude_samples: there is no sample {name!r}{suggestion(name, names)}. "
                "Correct or remove the name."
            )
        log.loc[log.index[found], ["used", "status"]] = [False, "excluded"]
    if excluded:
        remarks.notes.append(f"Excluded by the config: {listed(excluded)}.")
    action = "It was left out; input.keep_failed: true would keep it."
    if options["keep_failed"]:
        action = "It was kept, as input.keep_failed asks, and may distort the modules."
    for row in log[log["status"] == "failed"].itertuples():
        remarks.warnings.append(f"Sample {row.sample} failed: {row.reason}. {action}")
    return log


def _flag_outliers(
    log: pd.DataFrame, values: np.ndarray, condition: np.ndarray, remarks: Remarks
) -> None:
    closest, reasons = quality.outliers(values, condition)
    log.loc[log["used"], "closest_correlation"] = closest
    odd = pd.Series(reasons, log.index[log["used"]])
    odd = odd[(odd != "") & (log["status"][odd.index] == "ok")]
    log.loc[odd.index, "status"], log.loc[odd.index, "reason"] = "outlier", odd
    for reason, samples in log["sample"][odd.index].groupby(odd):
        remarks.warnings.append(
            f"Outliers, each {reason}: {listed(samples, 10)}. They were kept. To leave them out, "
            "list them in input.exclude_samples."
        )


def _check_conditions(conditions: np.ndarray, source: str, remarks: Remarks) -> None:
    if len(conditions) < FEWEST_CONDITIONS:
        raise SccanetError(
            f"{source}: too few conditions. There are {len(conditions)} ({listed(conditions)}), "
            f"and correlations between genes need at least {FEWEST_CONDITIONS}, better "
            f"{FEW_CONDITIONS}. If the samples are independent individuals, give each its own "
            "condition, and keep their group in another column."
        )
    if len(conditions) < FEW_CONDITIONS:
        remarks.warnings.append(
            f"There are only {len(conditions)} conditions. With fewer than {FEW_CONDITIONS}, "
            "unrelated genes often correlate by chance, so expect few significant modules."
        )


def _gene_log(
    genes: np.ndarray, reasons: np.ndarray, source: str, remarks: Remarks
) -> pd.DataFrame:
    log = pd.DataFrame({"gene": genes, "kept": reasons == "", "reason": reasons})
    counts = log["reason"][~log["kept"]].value_counts()
    dropped = "; ".join(f"{reason}: {count:,}" for reason, count in counts.items())
    line = f"{log['kept'].sum():,} of {len(log):,} genes"
    line += f" (dropped: {dropped})" if dropped else ""
    if log["kept"].sum() < FEWEST_GENES:
        raise SccanetError(
            f"{source}: only {line} are left, and {FEWEST_GENES} are needed. Check the table, or "
            "loosen the settings under filter."
        )
    remarks.notes.append(f"Kept {line}.")
    if "not among the most variable" in counts:
        remarks.notes[-1] += " These are the most variable genes; filter.max_genes sets how many."
    return log


def prepare(given: Given, settings: Settings) -> Prepared:
    options, remarks, source = settings["input"], Remarks(), given.matrix.source
    matrix = layout.oriented(given.matrix, given.sheet, options["orientation"], remarks)
    if matrix.ignored:
        remarks.notes.append(f"Columns that describe the genes: {listed(matrix.ignored, 8)}.")
    sheet, columns = layout.design(matrix, given.sheet, given.sheet_source, remarks)
    sheet = sheet.sort_values(["condition", "sample"])  # its index remembers the user's order
    values = np.ascontiguousarray(matrix.values[:, np.array(columns)[sheet.index]])
    values[~np.isfinite(values)] = np.nan
    order = ids.canonical_order(np.array(matrix.rows, str), values)
    genes, values = np.array(matrix.rows, str)[order], values[order]
    ids.warn_about_ids(genes.tolist(), remarks)

    reasons = np.full(len(genes), "", object)
    reasons[ids.repeats(genes, remarks)] = "repeated id"
    reasons[[bool(ids.SUMMARY_ROW.fullmatch(gene)) for gene in genes]] = "summary row"
    values = values[reasons == ""]
    if not np.isfinite(values).any():
        raise SccanetError(f"{source}: it holds no values. Give a table of numbers.")

    scale = detect_scale(values) if options["scale"] == "auto" else options["scale"]
    sample_log = _sample_log(values, sheet, scale, options, remarks)
    sheet, values = sheet[sample_log["used"]], values[:, sample_log["used"]]
    conditions, condition_of = np.unique(sheet["condition"].to_numpy(str), return_inverse=True)
    _check_conditions(conditions, source if given.sheet is None else given.sheet_source, remarks)
    remarks.notes.insert(0, f"{source}: {len(sheet)} samples in {len(conditions)} conditions.")

    unusable = np.full(len(values), "", object)
    if scale == "counts":
        unusable[(values >= LOWEST_COUNT).sum(axis=1) < 2] = "low counts"
    if scale != "log":  # normalisation would give these the pattern of the size factors
        unusable[np.ptp(values, axis=1) == 0] = "constant"
    unusable[np.isnan(values).mean(axis=1) > MOST_MISSING] = "too many missing values"
    reasons[reasons == ""] = unusable
    usable = genes[reasons == ""]
    if len(usable) < FEWEST_GENES:
        _gene_log(genes, reasons, source, remarks)
    values = to_log_scale(values[unusable == ""], scale, source, remarks)
    values = imputed(values, condition_of, usable, remarks)
    _flag_outliers(sample_log, values, condition_of, remarks)
    values = regress_out(values, sheet, options["batch"], options["covariates"], remarks)

    loci, symbols = ids.annotate(usable, matrix.symbols, given.annotation, remarks)
    index = (
        GeneIndex(usable, loci, symbols) if given.prior_genes or given.seed_genes else GeneIndex()
    )
    prior = ids.locate(given.prior_genes, index, len(usable), "scca.prior_genes", remarks)
    seeds = ids.locate(given.seed_genes, index, len(usable), "expansion.seed_genes", remarks)
    filtered = drop_reasons(Replicates(values, condition_of), settings["filter"], prior | seeds)
    reasons[reasons == ""], kept = filtered, filtered == ""
    gene_log = _gene_log(genes, reasons, source, remarks)

    samples = sheet["sample"].to_numpy(str)
    names = (usable[kept], symbols[kept], loci[kept], samples, conditions)
    data = Dataset(
        *names, condition_of, np.ascontiguousarray(values[kept]), prior[kept], seeds[kept]
    )
    logs = (sample_log.sort_index(), gene_log)
    return Prepared(data, sheet.sort_index(), *logs, scale, remarks)
