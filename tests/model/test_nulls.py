import runpy
import sys

import numpy as np
import pytest

from helpers import ROOT, gate, planted
from sccanet.model.whitened_tables import whitened_tables
from sccanet.model.whitening import standardised

sys.path.append(str(ROOT / "benchmarks"))
BENCHMARK = runpy.run_path(str(ROOT / "benchmarks/noise.py"))


def test_null_tables_keep_the_samples_dependence_and_lose_the_genes():
    data = gate(*planted(sizes=(10,), genes=1000)[:2]).data
    whitening, (real, null, other) = whitened_tables(data, 2, seed=1)
    assert abs(np.triu(null[:10] @ null[:10].T, 1)).sum() / 45 < 0.3
    np.testing.assert_allclose(null.T @ null, real.T @ real, atol=0.02)
    samples = np.corrcoef(standardised(null @ np.linalg.pinv(whitening)).T)
    assert samples[0, 1] > 0.9 > 0.2 > abs(samples[0, 2])
    assert not np.allclose(null, other)


@pytest.mark.parametrize(
    "design",
    ["removed_batches", "copied_samples", "unmarked_replicates", "copied_probes", "odd_sample"],
)
def test_noise_gives_few_modules_and_planted_ones_are_found(design):
    row = BENCHMARK["measure_design"](design, "multistart", runs=4, genes=400)
    assert row["false_modules"] <= 1
    assert row["planted_found"] >= 0.7


def test_a_trait_of_subjects_is_not_significant_by_chance():
    assert BENCHMARK["false_trait_runs"]("multistart", runs=5, genes=200) <= 1
