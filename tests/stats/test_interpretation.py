import numpy as np
import pandas as pd
import pytest
from scipy import stats

from helpers import gate, planted
from sccanet.model.dataset import GeneSets, SecondData
from sccanet.model.groups import membership
from sccanet.stats.eigengenes import eigengene
from sccanet.stats.enrichment import enrich
from sccanet.stats.preservation import preservation
from sccanet.stats.traits import associate


def test_the_eigengene_rises_with_most_genes():
    rng = np.random.default_rng(0)
    signal = rng.normal(size=30)
    profile, correlation = eigengene(np.outer([-1, 1, 1], signal) + rng.normal(0, 0.1, (3, 30)))
    assert np.corrcoef(profile, signal)[0, 1] > 0.99
    assert profile.std(ddof=1) == pytest.approx(1)
    assert np.sign(correlation).tolist() == [-1, 1, 1]


def trait_tests(replicates):
    means = np.random.default_rng(0).normal(size=12)
    condition = np.arange(12).repeat(replicates)
    sheet = pd.DataFrame(
        {"condition": condition, "dose": condition**2, "site": np.array(list("abc"))[condition % 3]}
    )
    table = associate(pd.DataFrame({"M1": means[condition]}), sheet.astype(str))
    return means, table.set_index("trait")


@pytest.mark.parametrize("replicates", [1, 5])
def test_replicates_are_not_independent_observations(replicates):
    means, table = trait_tests(replicates)
    r, p = stats.pearsonr(means, np.arange(12) ** 2)
    assert table.loc["dose", ["effect", "p_value"]].tolist() == pytest.approx([r, p])
    assert table["p_value"]["site"] == pytest.approx(stats.f_oneway(*means.reshape(4, 3).T).pvalue)
    assert table["highest"]["site"] == "abc"[means.reshape(4, 3).mean(axis=0).argmax()]
    assert (table["p_adjusted"] >= table["p_value"]).all()


def test_a_trait_that_differs_between_replicates_is_a_paired_test():
    values = np.random.default_rng(0).normal(size=(10, 2)) + np.array([0, 1])
    sheet = pd.DataFrame({"condition": np.arange(10).repeat(2).astype(str), "sex": ["f", "m"] * 10})
    table = associate(pd.DataFrame({"M1": values.ravel()}), sheet)
    assert table["p_value"].item() == pytest.approx(stats.ttest_rel(*values.T).pvalue)


def test_enrichment_is_fishers_test_adjusted_over_all_tested_sets():
    names = np.array(["hit", "miss", "tiny"])
    sets = GeneSets(names, names, membership([np.arange(10), np.arange(50, 60), np.arange(2)], 100))
    genes = np.arange(100).astype(str)
    row = enrich({"M1": np.array([0, 1, 2, 99])}, sets, genes, np.full(100, ""), (3, 50)).squeeze()
    p = stats.fisher_exact([[3, 1], [7, 89]], alternative="greater").pvalue
    assert (row["term"], row["overlap"], row["genes"]) == ("hit", 3, "0, 1, 2")
    assert [row["p_value"], row["p_adjusted"]] == pytest.approx([p, 2 * p])


def test_only_a_module_that_holds_with_its_signs_is_preserved():
    first = gate(*planted(sizes=(6, 6, 6))[:2]).data.table.means
    second = gate(*planted(sizes=(6, 6), seed=1)[:2]).data.table.means
    second[6:9] *= -1
    modules = {
        "same": np.arange(6),
        "flipped": np.arange(6, 12),
        "gone": np.arange(12, 18),
        "absent": np.arange(147, 150),
    }
    table = preservation(modules, first, SecondData(np.arange(148), second[:148]), 500, 1)
    assert (table["p_adjusted"] < 0.05).tolist() == [True, False, False, False]
    assert table["shared_genes"].tolist() == [6, 6, 6, 1]
