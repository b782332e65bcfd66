import numpy as np
import pytest

from misobeam.core import Network
from misobeam.core.exact import Rays, Scaled, chain, conic, duality, ray_bounds
from misobeam.core.exact.kernels import three_users
from support import gaussian, seeds


@seeds(5)
def test_the_jacobian_against_finite_differences(seed):
    rng = np.random.default_rng(seed)
    users, antennas = rng.integers(2, 6, 2)
    links = duality.DualityChannels(2 * gaussian(rng, users, users, antennas))
    rays, barrier = Rays.of_rates(rng.dirichlet([2] * users)), rng.uniform(0.01, 0.1, users)

    def evaluate(logs):
        weights, prices, length = np.split(np.exp(logs)[None], [users, 2 * users], axis=1)
        point = duality.DualityIterate(weights, prices, barrier / prices, length[0])
        at, (targets, growth) = (
            duality.DualityTerms(links, point, False),
            rays.targets(point.length),
        )
        values = [*np.log(at.uplink / targets)[0], *np.log(at.downlink / targets)[0], prices.sum()]
        return np.array(values), duality.jacobian(links, point, at, growth / targets)[0][0]

    logs = rng.normal(-1, 0.5, 2 * users + 1)
    slopes = [evaluate(logs + h)[0] - evaluate(logs - h)[0] for h in 1e-6 * np.eye(len(logs))]
    np.testing.assert_allclose(evaluate(logs)[1], np.transpose(slopes) / 2e-6, atol=1e-6)


@seeds(20)
def test_the_three_user_kernel_against_duality(seed):
    rng = np.random.default_rng(seed)
    network = Network(gaussian(rng, 3, 3, 4), 10 ** rng.uniform(-1, 3, 3))
    problem, ray = Scaled(network, np.ones(3, bool)), Rays.of_rates(rng.dirichlet([3] * 3))
    lengths = []
    for solver in (three_users, duality):
        solution, solved = solver.solve(problem, ray)
        assert solver.accepts(problem, ray) and solved.all()
        reached = network.sinr(problem.restore(solution).beams)
        lengths.append([ray.max_length_within(reached), ray.covering(solution.ceiling)])
    np.testing.assert_allclose(*lengths, rtol=1e-6)


def test_what_one_solver_leaves_goes_to_the_next(monkeypatch):
    class EveryOther:
        accepts = staticmethod(duality.accepts)

        @staticmethod
        def solve(problem, rays):
            solution, solved = duality.solve(problem, rays)
            solution.beams[1::2], solved[1::2] = 0, False
            return solution, solved

    network = Network.rayleigh(4, 2, 10)
    rays = Rays.of_rates(np.random.default_rng(0).dirichlet([2] * 4, 5))
    expected = ray_bounds(network, rays).lower
    monkeypatch.setattr(chain, "SOLVERS", (three_users, EveryOther, conic))
    assert ray_bounds(network, rays).lower == pytest.approx(expected, rel=1e-5)
