"""The gate's steps, in order."""

from collections import Counter
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from sccanet.errors import SccanetError, listed
from sccanet.gate import filters, ids, samples
from sccanet.gate.covariates import regress_out
from sccanet.gate.design import Grouped, group_samples, looks_like_batch
from sccanet.gate.gene_index import GeneIndex
from sccanet.gate.given import Given
from sccanet.gate.layout import lay_out
from sccanet.gate.remarks import Remarks
from sccanet.gate.values import LOWEST_COUNT, MOST_MISSING, imputed, settle_scale, to_log_scale
from sccanet.model.dataset import NOT_VARIABLE, Dataset, Rows
from sccanet.model.design import Design, shared
from sccanet.model.draws import Replicates
from sccanet.settings import Settings
from sccanet.stats.samples import Samples

FEWEST_GENES = 10


@dataclass(frozen=True)
class Prepared:
    data: Dataset
    rows: Rows
    samples: Samples  # those in use
    sample_log: pd.DataFrame  # every sample: its quality and status
    scale: str
    normalisation: str  # in a sentence
    remarks: Remarks

    def summary(self) -> dict[str, Any]:
        """All but the values and the logs, as plain data."""
        sizes = map(len, (self.data.genes, self.data.samples, self.data.conditions))
        shape = dict(zip(("genes", "samples", "conditions"), sizes, strict=True))
        return asdict(self.remarks) | {
            "scale": self.scale,
            "normalisation": self.normalisation,
            "shape": shape | {"narrow_genes": int(self.data.narrow.sum())},
            "samples": self.samples.as_plain(),
        }


def _count_genes(reasons: np.ndarray, source: str) -> str:
    counts = Counter(reasons.tolist())
    kept = counts.pop("", 0)
    dropped = "; ".join(f"{reason}: {count:,}" for reason, count in counts.most_common())
    line = f"{kept:,} of {len(reasons):,} genes" + (f" (dropped: {dropped})" if dropped else "")
    if kept < FEWEST_GENES:
        raise SccanetError(
            f"{source}: only {line} are left, and {FEWEST_GENES} are needed. Check the table, or "
            "loosen the settings under filter."
        )
    return line


def _unusable(values: np.ndarray, scale: str) -> np.ndarray:
    reasons = np.full(len(values), "", object)
    if scale == "counts":
        reasons[(values >= LOWEST_COUNT).sum(axis=1) < 2] = "low counts"
    if scale != "log":  # normalisation would give these the pattern of the size factors
        reasons[np.ptp(values, axis=1) == 0] = "constant"
    reasons[np.isnan(values).mean(axis=1) > MOST_MISSING] = "too many missing values"
    return reasons


def _described(traits: pd.DataFrame, grouped: Grouped, options: Settings) -> Samples:
    """With replicates, the conditions are a trait too. Columns that only name things are none."""
    conditions = pd.Series(grouped.conditions, traits.index, object)
    same = [n for n in traits if grouped.columns == [n] and n.casefold() == "condition"]
    traits = traits.drop(columns=same)
    if shared(grouped.conditions):
        traits = traits.rename(columns={"condition": "condition in the sheet"})
        traits.insert(0, "condition", conditions)
    wanted = {name.casefold() for name in options["batch"]}
    batches = [name for name in traits if name.casefold() in wanted or looks_like_batch(name)]
    return Samples(conditions, traits, grouped.subject, batches)


def _note_traits(described: Samples, data: Dataset, remarks: Remarks) -> None:
    tests, untested = described.plan_tests(data)
    by_test: dict[str, list[str]] = {}
    for test in tests:
        by_test.setdefault(test.name.replace("_", " "), []).append(str(test.trait.name))
    if tests:
        kinds = "; ".join(f"{listed(names, 6)} by {name}" for name, names in by_test.items())
        remarks.notes.append(f"Traits tested: {kinds}.")
    if untested:
        by_reason = {why: [n for n in untested if untested[n] == why] for why in untested.values()}
        kinds = "; ".join(f"{listed(names, 30)} ({why})" for why, names in by_reason.items())
        remarks.notes.append(f"Traits not tested: {kinds}.")


def prepare(given: Given, settings: Settings, second: bool = False) -> Prepared:
    """A `second` data set only borrows the annotation, and its traits are not tested."""
    options, remarks = settings["input"], given.remarks
    matrix = lay_out(given, options, remarks)
    source, traits = matrix.source, matrix.traits
    sheet_source = source if given.sheet is None else str(given.sheet.path)
    by_name = np.argsort(traits.index.to_numpy(str), kind="stable")
    values = matrix.values[:, by_name]
    values[~np.isfinite(values)] = np.nan
    order = ids.canonical_order(np.array(matrix.ids, str), values)
    genes, *own_names = (np.array(c, str)[order] for c in (matrix.ids, matrix.loci, matrix.symbols))
    ids.warn_about_ids(genes.tolist(), remarks)
    samples.warn_about_slips(traits, sheet_source, remarks)

    reasons = np.full(len(genes), "", object)
    reasons[ids.repeats(genes, remarks)] = "repeated id"
    reasons[ids.summary_rows(np.array(matrix.ids, str), values)[order]] = "summary row"
    reasons[matrix.decoys[order]] = "decoy or contaminant"
    values = values[order[reasons == ""]]
    del matrix
    if not np.isfinite(values).any():
        raise SccanetError(f"{source}: it holds no values. Give a table of numbers.")

    scale = settle_scale(values, options["scale"], source, remarks)
    log = samples.sample_log(values, list(traits.index[by_name]), scale, options, remarks)
    used, values = log.index[log["used"]], values[:, log["used"]]
    if len(used) < 2:
        samples.check_conditions(used.to_numpy(str), sheet_source, remarks)
    unusable = _unusable(values, scale)
    reasons[reasons == ""] = unusable
    measured = reasons == ""
    _count_genes(reasons, source)
    values, normalisation = to_log_scale(values[unusable == ""], scale)
    remarks.notes += [normalisation] * (scale != "log")

    grouped = group_samples(traits.loc[used], values, options, remarks)
    described = _described(traits.loc[used], grouped, options).in_order(traits.index)
    by_condition = np.argsort(grouped.conditions, kind="stable")
    names, values = used.to_numpy(str)[by_condition], values[:, by_condition]
    conditions, condition_of = np.unique(grouped.conditions[by_condition], return_inverse=True)
    samples.check_conditions(conditions, sheet_source, remarks)
    remarks.notes.insert(0, f"{source}: {len(names)} samples in {len(conditions)} conditions.")
    values = imputed(values, condition_of, genes[measured], remarks)
    samples.flag_outliers(log, names, values, condition_of, remarks)
    log["condition"] = samples.logged_conditions(traits, described.conditions, grouped.columns)
    values, removed = regress_out(values, traits.loc[names], condition_of, options, remarks)
    design = Design(
        condition_of, grouped.subject_of[by_condition], grouped.block_of[by_condition], removed
    )

    quiet = Remarks() if second else remarks
    loci, symbols = ids.annotate(genes, (own_names[0], own_names[1]), given.annotation, quiet)
    index = GeneIndex(genes, loci, symbols=symbols) if given.prior_genes else GeneIndex()
    prior = ids.locate(given.prior_genes, index, measured, "scca.prior_genes", remarks)[measured]
    table = Replicates(values, condition_of)
    reasons[measured] = filtered = filters.drop_reasons(table, settings["filter"], prior)
    kept, most = filtered == "", filters.gene_limits(settings["filter"]["max_genes"])[1]
    narrow = filters.most_variable(table, kept, prior, most)[kept]
    remarks.notes.append(f"Kept {_count_genes(reasons, source)}.")
    if not narrow.all():
        remarks.notes[-1] += (
            f" Methods other than multistart take the {narrow.sum():,} most variable."
        )
    if not narrow.all() or NOT_VARIABLE in filtered:
        remarks.notes[-1] += " filter.max_genes sets how many of the most variable genes are kept."

    analysed = (genes[reasons == ""], symbols[reasons == ""], names, conditions, design)
    data = Dataset(*analysed, np.ascontiguousarray(values[kept]), prior[kept], narrow)
    rows = Rows(genes, symbols, loci, reasons.astype(str), measured, table.means.astype(np.float32))
    _note_traits(described, data, quiet)
    log = log.loc[traits.index].reset_index(drop=True)
    return Prepared(data, rows, described, log, scale, normalisation, remarks)
