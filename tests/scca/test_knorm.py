import numpy as np
import pytest

from sccanet.model.draws import Replicates
from sccanet.scca.knorm import contrasts, estimate_covariance, whitening_matrix
from sccanet.study.simulate import simulate


@pytest.mark.parametrize("dependency", [0.33, 0.67])
def test_recovers_a_planted_experiment_covariance(dependency):
    simulation = simulate(3, dependency=dependency)
    data = Replicates(simulation.expression.to_numpy(), np.arange(30).repeat(5))
    truth = contrasts(30).T @ simulation.experiment_correlation @ contrasts(30)
    truth *= 29 / truth.trace()
    estimate = estimate_covariance(data, 200, np.random.default_rng(0))
    assert np.linalg.norm(estimate - truth) < 0.27 * np.linalg.norm(truth)
    assert np.linalg.norm(np.eye(29) - truth) > 0.5 * np.linalg.norm(truth)


def test_whitening_centres_and_stays_finite_when_two_conditions_are_equal():
    values = np.random.default_rng(0).normal(size=(100, 8))
    values[:, 1] = values[:, 0]
    covariance = estimate_covariance(Replicates(values, np.arange(8)), 10, np.random.default_rng(0))
    whitened = values @ whitening_matrix(covariance)
    np.testing.assert_allclose(whitened.sum(axis=1), 0, atol=1e-9)
    assert abs(whitened).max() < 10


def test_a_draw_takes_one_of_each_conditions_replicates():
    data, rng = Replicates(np.zeros((1, 6)), np.array([2, 0, 1, 2, 0, 2])), np.random.default_rng(0)
    picks = np.array([data.pick(rng) for _ in range(100)])
    assert [set(column) for column in picks.T] == [{1, 4}, {2}, {0, 3, 5}]
