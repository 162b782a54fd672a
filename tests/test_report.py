import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from helpers import gate, planted
from sccanet.model.dataset import GeneSets, References
from sccanet.model.found import Found
from sccanet.model.groups import membership
from sccanet.outputs.provenance import run_record
from sccanet.outputs.results import MethodTables, Results
from sccanet.outputs.tables import compare, describe
from sccanet.report.findings import finding
from sccanet.report.page import report_page
from sccanet.settings import resolve


def page_with(modules, size, genes, conditions=12):
    """The report for some modules of one size, each of them enriched for 20 sets."""
    settings = resolve({"methods": ["multistart"]})
    prepared = gate(*planted(sizes=(), genes=genes, conditions=conditions, replicates=1)[:2])
    data, module_of = prepared.data, np.full(genes, -1)
    module_of[: modules * size] = np.arange(modules).repeat(size)
    network = sparse.block_diag(
        [np.ones((size, size))] * modules + [np.zeros((genes - modules * size,) * 2)]
    )
    found = Found(
        module_of,
        np.ones(genes),
        np.ones(modules),
        np.ones(modules),
        sparse.csr_array(network),
        np.array([]),
    )
    groups = list(found.modules().values()) * 20
    names = np.array([f"a term with a rather long name, number {i}" for i in range(len(groups))])
    references = References(GeneSets(names, names, membership(groups, genes)))
    tables = MethodTables(
        **describe(data, prepared.sheet, found, settings),
        **compare(data, references, found, settings),
    )
    run = run_record(
        settings, prepared.summary() | {"inputs": {}}, {"inputs": {}, "notes": [], "warnings": []}
    )
    results = Results({"multistart": tables}, prepared.sample_log, pd.DataFrame(), [], [], settings)
    return report_page(
        run, results, data, {"multistart": finding("multistart", tables, [], genes, 0.1)}, None
    )


@pytest.mark.parametrize(
    ("modules", "advice"),
    [(0, "No modules is a valid result"), (1, "One module holds 60% of the genes")],
)
def test_the_report_says_what_to_try(modules, advice):
    page = page_with(modules, size=60, genes=100)
    assert advice in page
    assert "What to try" in page
    assert "100 genes in 12 samples from 12 conditions, with sccanet" in page


def test_500_modules_in_1000_conditions_stay_under_15_mb():
    page = page_with(500, size=10, genes=5000, conditions=1000)
    assert '"M500"' in page
    assert len(page.encode()) < 15e6
