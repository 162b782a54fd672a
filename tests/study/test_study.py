import hashlib
import runpy
import threading
from contextlib import nullcontext
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
import pandas as pd
import pytest

from helpers import QUICK, ROOT, SHARED, needs_shared
from sccanet import SccanetError, find_modules
from sccanet.annotation.downloads import Source, fetch
from sccanet.study.arrays import merged_stresses
from sccanet.study.proposition import weight_gaps
from sccanet.study.real_data import paper_style_p
from sccanet.study.scoring import score
from sccanet.study.simulate import simulate


@pytest.mark.parametrize(
    ("counts", "p"), [((7, 7, 26), 1.95e-14), ((3, 4, 13), 6.65e-7), ((11, 76, 13), 5.42e-12)]
)
def test_the_papers_p_values_follow_from_its_counts(counts, p):
    assert paper_style_p(*counts, 2718) / p == pytest.approx(1, abs=0.003)


def test_proposition_2_1():
    gaps = weight_gaps(seed=1, partitions=100, data_sets=2).set_index("n")
    assert gaps["gap"][50] < 0 < gaps["gap"].loc[10_000:].min()
    assert gaps["gap"].iloc[-1] == pytest.approx(gaps["limit"].iloc[0], abs=0.02)


def test_equation_2_2_partial_correlations_join_the_pathways_and_scca_does_not():
    rng = np.random.default_rng(0)
    x, y, v, p, q = rng.normal(size=(5, 200))
    small = 0.01
    z = (x + y + small * (small * (x + y + q) + 2 * v + p)) / (1 - small**2)
    u = small * (x + y + z + q) + v
    np.testing.assert_allclose(z, x + y + small * (u + v + p))

    def partial_correlation(a, b, given):
        rest = [
            w - np.transpose(given) @ np.linalg.lstsq(np.transpose(given), w)[0] for w in (a, b)
        ]
        return abs(np.corrcoef(rest)[0, 1])

    assert partial_correlation(u, x, [y, v, p, q]) == pytest.approx(1)
    names = [*"xyzuvpq", "n1", "n2", "n3"]  # three more noise genes reach the smallest table
    table = pd.DataFrame([x, y, z, u, v, p, q, *rng.normal(size=(3, 200))], names).add_prefix("s")
    scca = {"subsamples": 400, "partitions": 1, "hubs": 1, "grid": "absolute", "stages": [[60]]}
    config = QUICK | {"scca": scca, "knorm": {"enabled": False}, "methods": ["scca"]}
    edges = find_modules(table, input={"orientation": "genes_in_rows"}, **config)["scca"].edges
    linked = set(edges["gene1"] + edges["gene2"])
    assert {"uv", "xz", "yz"} <= linked <= {"uv", "xz", "yz", "xy"}


def test_the_generator():
    simulation = simulate(0, genes=40, conditions=3000, replicates=1)
    z = simulation.expression.to_numpy()
    r = np.corrcoef(z)
    assert r[:5, :5][np.triu_indices(5, 1)].mean() == pytest.approx(0.55, abs=0.04)
    assert r[5:13, :5].mean() == pytest.approx(0.15, abs=0.04)
    assert abs(r[:15, 15:]).max() < 0.08
    weights = np.linalg.lstsq(z[:13].T, z[14])[0]
    assert ((weights > 0.49).sum(), (abs(weights) < 0.01).sum()) == (3, 10)
    assert (simulate(0, dependency=0.33).experiment_correlation[0] > 0).sum() == 10
    assert len(set.intersection(*map(set, simulate(0, overlap=2).groups))) == 2


def test_a_group_is_scored_on_its_best_overlap_and_then_the_smaller_module():
    assert score("abcd", ["abxyz", "cdx", "a"]) == (2 / 3, 2 / 4)
    assert score("abcd", ["xy"]) == score("abcd", []) == (0, 0)


@pytest.fixture
def served(tmp_path):
    (tmp_path / "file").write_bytes(b"data")
    with HTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)
    ) as server:
        threading.Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_downloads_are_verified_and_failures_say_what_to_put_where(served, tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    right, target = hashlib.sha256(b"data").hexdigest(), tmp_path / "out"
    for source, mirror, message in (
        (Source("file", "", "0" * 64, f"{served}/file"), None, "wrong checksum"),
        (Source("file", "", "0" * 64, ""), tmp_path, "wrong checksum"),
        (Source("gone", "", right, f"{served}/gone"), None, "save it here as mirror/gone"),
        (
            Source("gone", "", right, "URL"),
            tmp_path,
            f"Download URL and save it as {tmp_path}/gone",
        ),
    ):
        with pytest.raises(SccanetError, match=message):
            fetch(source, target, mirror)
        assert not target.exists()
    fetch(Source("file", "", right, f"{served}/file"), target, None)
    assert target.read_bytes() == b"data"


@needs_shared
def test_cold_and_heat_merge_as_in_the_reference_table():
    table, sheet = merged_stresses(
        *(SHARED / f"data/mirror/Ara_GSE562{n}_gene_exp_profile" for n in (1, 8))
    )
    reference = pd.read_csv(SHARED / "data/arabidopsis/expression.tsv.gz", sep="\t", index_col=0)
    pd.testing.assert_frame_equal(table, reference, atol=1e-4)
    assert sheet["condition"].value_counts().tolist() == [2] * 11


@needs_shared
def test_the_benchmarks_scores_equal_the_reference_scorers():
    reference = runpy.run_path(str(SHARED / "tools/score_modules.py"))
    ours = runpy.run_path(str(ROOT / "benchmarks/scores.py"))["score_modules"]
    rng = np.random.default_rng(0)
    known = [np.sort(rng.choice(500, size, replace=False)) for size in rng.integers(3, 30, 60)]
    groups = [np.union1d(genes[:4], rng.choice(500, i % 7)) for i, genes in enumerate(known[:40])]
    matrices = [reference["membership"](sets, pd.RangeIndex(500)) for sets in (groups, known)]
    scores = ours(groups, known, 500)
    theirs = reference["score_matrix"](*matrices)
    assert 10 < scores["recovered"] < 40
    for name in ("recovered", "first", "enriched", "f1", "large"):
        assert scores[name] == pytest.approx(theirs[name], abs=5e-4)


@pytest.mark.parametrize(
    ("answers", "waits", "arrives"),
    [
        (["7", ""], [7, 2], True),
        (["Thu, 01 Jan 2015 00:00:00 GMT"], [0], True),
        (["3600"], [], False),
        (["1"] * 9, [1, 1, 1], False),
    ],
)
def test_a_busy_server_is_asked_again_within_a_bound(
    tmp_path, monkeypatch, answers, waits, arrives
):
    pending, slept = list(answers), []

    class Busy(SimpleHTTPRequestHandler):
        def do_GET(self):
            self.send_response(429 if pending else 200)
            if pending:
                self.send_header("Retry-After", pending.pop(0))
            self.end_headers()

    monkeypatch.setattr("sccanet.annotation.downloads.time.sleep", slept.append)
    with HTTPServer(("127.0.0.1", 0), Busy) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        source = Source(
            "f", "", hashlib.sha256().hexdigest(), f"http://127.0.0.1:{server.server_port}/f"
        )
        try:
            with nullcontext() if arrives else pytest.raises(SccanetError, match="429"):
                fetch(source, tmp_path / "f", None)
        finally:
            server.shutdown()
    assert (slept, (tmp_path / "f").exists()) == (waits, arrives)
