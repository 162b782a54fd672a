"""The findings say what is in the data, and no more."""

import numpy as np
import pandas as pd
import pytest

from helpers import gate, planted
from sccanet import find_modules
from sccanet.describe.leaders import leaders
from sccanet.report.findings import leads

SHEET = pd.MultiIndex.from_product(
    [["mutant", "WT"], ["heat", "control"], range(6)], names=["genotype", "treatment", "replicate"]
).to_frame(index=False)
SHEET.insert(0, "sample", [f"s{number:02d}" for number in range(24)])
MUTANT, HEAT = SHEET["genotype"] == "mutant", SHEET["treatment"] == "heat"


@pytest.mark.parametrize(
    ("effect", "parts"),
    [
        (1.0 * HEAT, ["higher in heat than in control"]),
        (-1.0 * MUTANT, ["lower in mutant than in WT"]),
        (1.0 * (HEAT & MUTANT), ["higher in", "most in", "this depends on"]),
        (1.0 * (HEAT == MUTANT), ["but the reverse in"]),
    ],
)
def test_a_finding_says_which_way_and_against_what(effect, parts):
    values = np.random.default_rng(0).normal(8, 0.3, (300, 24))
    values[:25] += 2 * effect.to_numpy()
    table = pd.DataFrame(values, columns=SHEET["sample"].tolist()).rename(index="g{}".format)
    tables = find_modules(table, SHEET, methods=["multistart"])["multistart"]
    where = leads(leaders(tables, 1), gate(table, SHEET).samples)[0].where
    assert all(part in where for part in parts)
    assert ("depends" in where) == ("most in" in parts)


@pytest.mark.parametrize("oddness", [0, 8])
def test_noise_seldom_has_a_programme_that_counts(oddness):
    counted = 0
    for seed in range(10):
        table, sheet, _ = planted((), genes=400, replicates=1, seed=seed)
        table.iloc[:100, 3] += np.random.default_rng(seed).normal(0, oddness, 100)
        tables = find_modules(table, sheet, methods=["multistart"])["multistart"]
        counted += tables.programme_summary["supported"].any()
    assert counted <= 1
