"""New samples, scored with stored results."""

import numpy as np
import pandas as pd
import pytest

from helpers import ROOT, planted, sccanet, write_inputs
from sccanet import SccanetError, find_modules, load_results, score_samples

LOGS, SHEET, TRUTH = planted(genes=300)
COUNTS = np.rint(2 ** (LOGS + 9) * np.linspace(0.5, 2, 48)).astype(int)


@pytest.fixture(scope="module", params=[LOGS, COUNTS], ids=["logs", "counts"])
def stored(request):
    return request.param, find_modules(request.param, SHEET, methods=["multistart"])


def test_the_runs_own_samples_get_their_stored_eigengenes(stored):
    table, results = stored
    scores = score_samples(results, table).set_index("sample")
    known = results["multistart"].eigengenes.set_index("sample")
    np.testing.assert_allclose(
        scores.loc[known.index, ["M1", "M2"]], known[["M1", "M2"]], atol=0.01
    )


def test_one_sample_alone_scores_as_among_others(stored):
    table, results = stored
    alone, among = score_samples(results, table.iloc[:, [7]]), score_samples(results, table)
    np.testing.assert_allclose(alone.iloc[0, 1:].astype(float), among.iloc[7, 1:].astype(float))


def test_missing_genes_are_counted_and_traits_tested(stored):
    table, results = stored
    name = results["multistart"].modules.set_index("gene")["module"]["g0000"]
    sheet = SHEET.assign(
        dose=LOGS.iloc[0].groupby(SHEET["condition"].values).transform("mean").values
    )
    scores = score_samples(results, table.drop(index=["g0000", "g0001", "g0002"]), sheet)
    assert scores.coverage.set_index("module")["share"][name] == 0.5
    assert scores.traits.query("trait == 'dose' and module == @name")["effect"].item() > 0.8
    with pytest.raises(SccanetError, match="none of its ids"):
        score_samples(results, table.rename(index="other_{}x".format))


def test_a_folder_is_scored_on_the_command_line(tmp_path):
    config = write_inputs(tmp_path, COUNTS, SHEET, methods=["multistart"])
    sccanet("run", "--config", config, "--out", "out", cwd=tmp_path)
    sccanet("score", "out", "--expression", "expression.tsv", "--out", "new", cwd=tmp_path)
    scores = pd.read_csv(tmp_path / "new/scores.tsv", sep="\t")
    known = load_results(tmp_path / "out")["multistart"].programme_eigengenes
    np.testing.assert_allclose(scores["P1"], known["P1"], atol=0.01)


@pytest.mark.parametrize("version", [1, 2])
def test_an_earlier_folder_is_told_what_to_rerun(version):
    with pytest.raises(SccanetError, match=r"sccanet run --expression \S*expression\.tsv"):
        score_samples(ROOT / f"tests/data/format_{version}/out", LOGS)
