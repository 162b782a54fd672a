"""The rest of the gate: gene sets and a second data set, matched to the analysed genes."""

from importlib.util import find_spec
from pathlib import Path

import numpy as np

from sccanet.errors import SccanetError
from sccanet.gate.ids import report_matches
from sccanet.gate.remarks import Remarks
from sccanet.inputs.annotation import GeneIndex
from sccanet.inputs.gene_sets import read_gene_sets
from sccanet.model.dataset import Dataset, GeneSets, References, SecondData
from sccanet.settings import BASELINES, Settings, resolve

MOST_BASELINE_GENES = 10_000


def _gene_sets(data: Dataset, settings: Settings, remarks: Remarks) -> GeneSets:
    ontology = Path(settings["ontology"]) if settings["ontology"] else None
    index, genes = GeneIndex(data.genes, data.loci, data.symbols), len(data.genes)
    excluded = settings["enrichment"]["exclude_evidence"]
    sets, named = read_gene_sets(Path(settings["gene_sets"]), ontology, index, genes, excluded)
    matched = len(np.unique(sets.members.indices))
    report_matches(settings["gene_sets"], matched, (genes, named), str(data.loci[0]), remarks)
    return sets


def _second_data(data: Dataset, settings: Settings, remarks: Remarks) -> SecondData:
    """The second data set passes the same gate, with the default rules and no limit on genes."""
    from sccanet.gate.given import given_tables  # these load pandas, which most runs can skip here
    from sccanet.gate.prepare import prepare

    files = {key: settings["preservation"][key] for key in ("expression", "samples")}
    own = resolve(files | {"filter": {"max_genes": None}})
    second = prepare(given_tables(own), own)
    remarks.notes += [f"Second data set: {note}" for note in second.remarks.notes]
    remarks.warnings += [f"Second data set: {warning}" for warning in second.remarks.warnings]
    index = GeneIndex(second.data.genes)
    found = [
        index.find(g) or index.find(locus) for g, locus in zip(data.genes, data.loci, strict=True)
    ]
    shared = np.flatnonzero([bool(rows) for rows in found])
    report_matches(files["expression"], len(shared), (len(found),), str(data.genes[0]), remarks)
    return SecondData(shared, second.data.table.means[[min(found[gene]) for gene in shared]])


def _check_methods(methods: list[str], genes: int) -> None:
    if "module.hybrid" in methods and find_spec("dynamicTreeCut") is None:
        raise SccanetError("module.hybrid needs one more package: pip install dynamicTreeCut")
    if genes > MOST_BASELINE_GENES and (dense := [m for m in methods if m in BASELINES]):
        raise SccanetError(
            f"{dense[0]} holds a genes × genes matrix, and {genes:,} genes are too many. Set "
            f"filter.max_genes to {MOST_BASELINE_GENES} or less, or take it out of methods."
        )


def match_references(data: Dataset, settings: Settings, remarks: Remarks) -> References:
    _check_methods(settings["methods"], len(data.genes))
    if settings["ontology"] and not settings["gene_sets"]:
        remarks.warnings.append("The ontology is not used without gene_sets.")
    return References(
        _gene_sets(data, settings, remarks) if settings["gene_sets"] else None,
        _second_data(data, settings, remarks) if settings["preservation"]["expression"] else None,
    )
