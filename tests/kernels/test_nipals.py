import gzip
import json

import numpy as np
import pytest

import oracle
from helpers import SHARED, needs_shared
from sccanet import SccanetError, fit_scca
from sccanet.kernels.blocks import pack
from sccanet.kernels.nipals import EMPTY, fit_batch
from sccanet.kernels.starts import hub_strength, nearest_neighbours, start_at
from sccanet.scca.grid import square_grid


def halves(n, x_genes, y_genes, seed=0):
    rng = np.random.default_rng(seed)
    z = rng.normal(size=(n, x_genes + y_genes))
    z[:, [0, 1, 2, -1, -2, -3]] += 1.5 * rng.normal(size=(n, 1))
    z = ((z - z.mean(0)) / z.std(0, ddof=1)).astype(np.float32).astype(float)
    return z[:, :x_genes], z[:, x_genes:]


def packed(matrix):
    return pack(np.ascontiguousarray(matrix.T, np.float32), np.arange(matrix.shape[1]))


@pytest.mark.parametrize("shape", [(30, 175, 175), (11, 7, 90), (70, 64, 65), (33, 130, 16)])
@pytest.mark.parametrize("prior", [1.0, 0.5])
def test_kernel_matches_the_oracle(shape, prior):
    x, y = halves(*shape)
    factors = [np.ones(packed(side)[0].shape[1], np.float32) for side in (x, y)]
    factors[0][3] = factors[1][0] = prior
    penalties = square_grid(np.array([0, 0.3, 0.6, 0.9, 5]) * (len(x) - 1))
    start = y[:, -1].astype(np.float32)
    weights, status, _ = fit_batch(packed(x), packed(y), tuple(factors), start, penalties)
    assert 0 < (status == EMPTY).sum() < len(penalties)
    for fit, (first, second) in enumerate(penalties):
        own = first * factors[0][: shape[1]], second * factors[1][: shape[2]]
        a, b, _ = oracle.nipals(x, y, y[:, -1], *own)
        np.testing.assert_allclose(weights[0, fit, : shape[1]], a, atol=1e-4)
        np.testing.assert_allclose(weights[1, fit, : shape[2]], b, atol=1e-4)
        assert (status[fit] == EMPTY) == (not a.any())


def test_a_fit_is_the_same_to_the_bit_in_any_batch():
    x, y = halves(30, 175, 175)
    ones, start = np.ones(176, np.float32), y[:, -1].astype(np.float32)
    fixed, penalties = (packed(x), packed(y), (ones, ones), start), square_grid([3, 9, 15])
    alone = [fit_batch(*fixed, pair[None])[0] for pair in penalties]
    np.testing.assert_array_equal(fit_batch(*fixed, penalties)[0], np.concatenate(alone, axis=1))


def test_the_start_is_the_strongest_hub_after_one_sparse_round():
    x, y = halves(30, 100, 100)
    neighbours = nearest_neighbours(np.ascontiguousarray(np.hstack([x, y]).T, np.float32))
    strength = hub_strength(*neighbours, np.arange(100), np.arange(100, 200), np.ones(200, "f"))
    hub = ((x.T @ y) ** 8).sum(0).argmax()
    assert strength.argmax() == hub
    _, b = oracle.sparse_rounds(x, y, y[:, hub], count=5, rounds=1)
    np.testing.assert_allclose(start_at(packed(x), packed(y), hub)[:30], y @ b, atol=1e-4)


@needs_shared
def test_fit_scca_matches_or_beats_the_r_package():
    cases = json.loads(gzip.decompress((SHARED / "reference/scca_cases.json.gz").read_bytes()))
    assert len(cases) == 16
    for case in cases:
        x, y, a, b = (np.array(case[key]) for key in ("x", "y", "x_weights", "y_weights"))
        a, b = a / np.linalg.norm(a), b / np.linalg.norm(b)
        fit = fit_scca(x, y, case["lambda1"], case["lambda2"])
        if case["same_optimum"]:
            assert min(abs(fit.x_weights) @ abs(a), abs(fit.y_weights) @ abs(b)) >= 0.999
        else:
            penalty = case["lambda1"] * abs(a).sum() + case["lambda2"] * abs(b).sum()
            assert fit.objective > abs(x @ a @ (y @ b)) - penalty


def test_fit_scca_takes_the_matrices_as_given():
    x, y = halves(30, 20, 25)
    fit, scaled = fit_scca(x, y, 20, 20), fit_scca(1000 * x, y, 20_000, 20_000)
    assert fit.converged
    assert set(np.flatnonzero(fit.x_weights)) == {0, 1, 2}
    np.testing.assert_allclose(scaled.x_weights, fit.x_weights, atol=1e-4)
    assert fit_scca(x / 1000, y, 20, 20).empty


@pytest.mark.parametrize(
    ("x", "penalty", "message"),
    [
        (np.ones((4, 2)), 1, "rows"),
        (np.full((5, 2), np.nan), 1, "missing"),
        (np.ones(5), 1, "matrix"),
        (np.ones((5, 2)), -1, "0 or more"),
    ],
)
def test_fit_scca_refuses_bad_arguments(x, penalty, message):
    with pytest.raises(SccanetError, match=message):
        fit_scca(x, np.ones((5, 3)), penalty, 1)
