"""The gate's steps, in order."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from sccanet.annotation.gene_index import GeneIndex
from sccanet.annotation.naming import annotate, locate
from sccanet.gate.design.arranging import Arranged, arrange
from sccanet.gate.design.questions import tell_of_tests, with_questions
from sccanet.gate.layout.input_tables import InputTables
from sccanet.gate.layout.matrix import lay_out
from sccanet.gate.values import filters
from sccanet.gate.values.measuring import count_genes, measure
from sccanet.model.dataset import NOT_VARIABLE, Dataset, Rows
from sccanet.model.draws import Replicates
from sccanet.remarks import Remarks
from sccanet.settings import Settings
from sccanet.stats.sample_traits import Samples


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
            "shape": shape | {"narrow_genes": int(self.data.shortlisted.sum())},
            "samples": self.samples.as_plain(),
        }


def select_genes(
    arranged: Arranged, prior_genes: Sequence[str], options: Settings, remarks: Remarks
) -> Prepared:
    """The last step. `options` are the settings under `filter`."""
    genes, loci, symbols = (arranged.rows[c].to_numpy(str) for c in ("gene", "locus", "symbol"))
    reasons = arranged.rows["reason"].to_numpy(object, copy=True)
    measured, table = reasons == "", Replicates(arranged.values, arranged.design.condition_of)
    index = GeneIndex(genes, loci, symbols=symbols) if prior_genes else GeneIndex()
    prior = locate(prior_genes, index, measured, "scca.prior_genes", remarks)[measured]
    reasons[measured] = filtered = filters.drop_reasons(table, options, prior)
    kept, most = filtered == "", filters.gene_limits(options["max_genes"])[1]
    shortlisted = filters.most_variable(table, kept, prior, most)[kept]
    note = f"Kept {count_genes(reasons, arranged.source)}."
    if not shortlisted.all():
        note += f" Methods other than multistart take the {shortlisted.sum():,} most variable."
    if not shortlisted.all() or NOT_VARIABLE in filtered:
        note += " filter.max_genes sets how many of the most variable genes are kept."
    remarks.notes.append(note)
    names = (genes[reasons == ""], symbols[reasons == ""], arranged.names, arranged.conditions)
    values = np.ascontiguousarray(arranged.values[kept])
    data = Dataset(*names, arranged.design, values, prior[kept], shortlisted)
    rows = Rows(genes, symbols, loci, reasons.astype(str), measured, table.means.astype(np.float32))
    scale = (str(arranged.normalisation.scale), arranged.normalisation.sentence())
    return Prepared(data, rows, arranged.samples, arranged.log, *scale, remarks)


def prepare(given: InputTables, settings: Settings, second: bool = False) -> Prepared:
    """A `second` data set only borrows the annotation."""
    options, remarks = settings["input"], given.remarks
    quiet = Remarks() if second else remarks
    arranged = arrange(
        measure(lay_out(given, options, remarks), options, remarks), options, remarks
    )
    arranged = replace(arranged, rows=annotate(arranged.rows, given.annotation, quiet))
    return select_genes(arranged, given.prior_genes, settings["filter"], remarks)


def ask(prepared: Prepared, settings: Settings) -> Prepared:
    """Check the questions about traits. The workflow does so in a job of its own."""
    samples = with_questions(prepared.samples, settings["traits"], prepared.remarks)
    tell_of_tests(samples, prepared.data, prepared.remarks)
    return replace(prepared, samples=samples)
