"""Boundary points, bisection and slices, checked against reference values and each other."""

import numpy as np
import pytest

from misobeam.core import Network, bisect, boundary_point, pareto_boundary, solve
from misobeam.core.exact import chain, conic, dead_link
from misobeam.core.exact.kernels import three_users
from misobeam.core.region import boundary_slice
from reference import Feasibility
from support import (
    CASES,
    PROJECTIONS,
    assert_serves,
    every_case,
    random_network,
    seeds,
    weights_refute,
)

PAPER = CASES["paper size"]["network"]
BALANCED = CASES["paper size"]["boundary"][0]


@pytest.fixture(params=["duality", "clarabel"])
def engine(request, monkeypatch):
    if request.param == "clarabel":
        monkeypatch.setattr(chain, "SOLVERS", (dead_link, conic))


@every_case
def test_reference_sum_rates(case, engine):
    for known in case["boundary"]:
        point = boundary_point(case["network"], known["profile"])
        assert point.sum_rate == pytest.approx(known["sum_rate"], abs=1e-4)
        assert 0 <= point.upper - point.sum_rate < 1e-4
        assert_serves(case["network"], point.beams, 2**point.rates - 1, 1e-9)


@seeds(30)
def test_the_bracket_is_tight_on_random_networks(seed, engine):
    network, rng = random_network(seed)
    point = boundary_point(network, rng.dirichlet([1] * network.users))
    assert point.upper - point.sum_rate < 1e-4 * point.sum_rate
    assert_serves(network, point.beams, 2**point.rates - 1, 1e-9)


@seeds(4)
def test_agrees_with_the_papers_bisection_in_cvxpy(seed):
    network, rng = random_network(seed, users=3, snr_db=(0, 25))
    profile = rng.dirichlet([1] * 3)
    expected = Feasibility(network).sum_rate(profile)
    assert boundary_point(network, profile).sum_rate == pytest.approx(expected, abs=1e-4)


@seeds(40)
def test_one_ray_of_three_users_agrees_with_a_batch_and_carries_its_proof(seed):
    network, rng = random_network(seed, users=3)
    profile = rng.dirichlet([2] * 3)
    single, batch = (
        boundary_point(network, profile),
        pareto_boundary(network, profiles=[profile] * 2),
    )
    assert single.sum_rate == pytest.approx(batch.sum_rates[0], rel=1e-6)
    beyond = (2**single.rates - 1) * (1 + 1e-5)
    assert weights_refute(network, beyond, solve(network, beyond).certificate.weights)


def test_the_papers_size_needs_no_general_method(monkeypatch):
    monkeypatch.setattr(chain, "SOLVERS", (three_users,))
    assert boundary_point(PAPER, 1).sum_rate == pytest.approx(BALANCED["sum_rate"], abs=1e-4)


@pytest.mark.parametrize("users", [1, 2, 3, 5])
@pytest.mark.parametrize("points", [1, 4, 5, 23])
def test_a_boundary_has_the_points_asked_for(users, points):
    network = Network.rayleigh(users, 3, 10)
    found = pareto_boundary(network, points)
    assert found.rates.shape == found.profiles.shape == (points, users)
    assert (network.rates(found.beams) >= found.rates - 1e-9).all()
    expected = boundary_point(network, found.profiles[points // 2]).rates
    np.testing.assert_allclose(found.rates[points // 2], expected, atol=1e-4)


def two_user_networks():
    yield from (random_network(seed, users=2)[0] for seed in range(20))
    yield CASES["collinear links"]["network"]
    base = CASES["two users"]["network"]
    for first, second in ((0, 1), (1, 0), (0, 0), (1e-5, 1), (1e-3, 1e3)):
        yield base.replace(channels=base.channels * np.array([[1, first], [second, 1]])[..., None])
    yield Network([[[1, 0], [0, 1]], [[1, 1], [2, 2]]], 10)
    yield Network([[[1], [0]], [[1], [2]]], 10)


@pytest.mark.parametrize("network", list(two_user_networks()))
def test_the_closed_form_agrees_with_the_general_solver(network):
    closed = pareto_boundary(network)
    general = pareto_boundary(network, profiles=closed.profiles)
    np.testing.assert_allclose(closed.sum_rates, general.sum_rates, rtol=1e-5)
    np.testing.assert_array_equal(closed.weak, general.weak)
    assert_serves(network, closed.beams[30], 2 ** closed.rates[30] - 1, 1e-9)


@pytest.mark.parametrize("network", list(two_user_networks()))
def test_straight_lines_between_its_points_follow_the_boundary(network):
    rates = pareto_boundary(network).rates
    middles = (rates[1:] + rates[:-1]) / 2
    found = pareto_boundary(network, profiles=middles)
    np.testing.assert_allclose(found.sum_rates, middles.sum(axis=1), rtol=4e-3)


def test_flat_stretches_are_marked():
    network = CASES["two users"]["network"]
    found = pareto_boundary(network)
    assert np.flatnonzero(found.weak).tolist() == [0, 63]
    assert found.rates[0, 0] == pytest.approx(found.rates[1, 0])
    near = found.rates[1] * np.array([[1, 0.99], [1, 1.01]])
    assert pareto_boundary(network, profiles=near).weak.tolist() == [True, False]
    assert not pareto_boundary(Network.rayleigh(2, 1, 10)).weak.any()


@every_case
def test_cpb_fast_finds_the_reference_boundary(case):
    network, known = case["network"], np.array([p["sum_rate"] for p in case["boundary"]])
    profiles = [point["profile"] for point in case["boundary"]]
    found = pareto_boundary(network, method="cpb-fast", profiles=profiles)
    np.testing.assert_allclose(found.sum_rates, known, atol=0.01)
    assert (found.sum_rates <= known + 1e-4).all() and (found.upper >= known - 1e-4).all()
    assert (network.rates(found.beams) >= found.rates - 1e-9).all()


@pytest.mark.parametrize("method", PROJECTIONS)
def test_every_trial_keeps_a_true_bracket(method):
    trials = list(bisect(PAPER, 1, method, tolerance=0.2))
    for trial in trials:
        assert trial.lower - 1e-4 <= BALANCED["sum_rate"] <= trial.upper + 1e-4
        assert PAPER.rates(trial.beams).min() >= trial.lower / 3 - 1e-9
    assert (np.diff([trial.upper - trial.lower for trial in trials]) <= 0).all()
    assert trials[-1].upper - trials[-1].lower <= 0.2
    assert not trials[0].start.any() and trials[1].start.any()


def test_an_undecided_trial_does_not_lower_the_upper_bound():
    trials = list(bisect(PAPER, 1, "apb", max_rounds=3))
    assert any(trial.verdict == "undecided" for trial in trials)
    assert trials[-1].upper >= BALANCED["sum_rate"]


@pytest.mark.parametrize("method", ["apb", "cpb"])
def test_trials_under_the_papers_rule_are_plain_runs(method):
    trials = list(bisect(PAPER, 1, method, "paper"))
    for trial in trials:
        again = solve(PAPER, trial.targets, method, "paper", start=trial.start)
        assert (again.verdict, again.rounds) == (trial.verdict, trial.rounds)
    assert boundary_point(PAPER, 1, method, "paper").sum_rate == trials[-1].lower


@seeds(10)
def test_a_slice_is_the_boundary_with_the_other_targets_fixed(seed, engine):
    network, rng = random_network(seed, users=4, snr_db=(-10, 35))
    targets = 0.7 * (2 ** boundary_point(network, rng.dirichlet([3] * 4)).rates - 1)
    coarse, fine = boundary_slice(network, targets, (2, 0), passes=(4, 2))
    assert (len(coarse.rates), len(fine.rates), fine.scale) == (4, 6, 1)
    for rates, beams in zip(fine.rates, fine.beams, strict=True):
        boundary_targets = targets.copy()
        boundary_targets[[2, 0]] = 2**rates - 1
        assert_serves(network, beams, boundary_targets, 1e-6)
        assert solve(network, boundary_targets * 1.001).verdict == "infeasible"


def test_a_slice_scales_back_others_that_cannot_be_served():
    *_, found = boundary_slice(PAPER, np.array([1, 1, 1e4]), (0, 1))
    assert found.held[2] == pytest.approx(PAPER.link_snr[2, 2] / 2, rel=1e-5)
    assert found.scale < 1 and found.rates.max() > 0


@pytest.mark.parametrize(("users", "antennas"), [(3, 2), (5, 4), (4, 4), (6, 16)])
@pytest.mark.parametrize("snr_db", [-60, 70, 100])
def test_extreme_snr(users, antennas, snr_db):
    network = Network.rayleigh(users, antennas, 10 ** (snr_db / 10), seed=1)
    point = boundary_point(network, np.arange(1, users + 1))
    assert point.upper <= point.sum_rate * (1 + 1e-4)
    assert_serves(network, point.beams, np.expm1(point.rates * np.log(2)), 1e-6)


@pytest.mark.parametrize("method", ["cpb-fast", "apb-fast", "cpb"])
@pytest.mark.parametrize(("users", "antennas", "power"), [(2, 1, 30), (3, 4, 3), (4, 2, 0.1)])
def test_the_target_search_agrees_with_bisection(method, users, antennas, power):
    network, progress_counts = Network.rayleigh(users, antennas, power, noise=0.5, seed=users), []
    found = pareto_boundary(network, 20, method, progress=progress_counts.append)
    exact = pareto_boundary(network, profiles=found.profiles).sum_rates
    assert (found.sum_rates <= exact + 1e-6).all() and (exact <= found.upper + 1e-9).all()
    assert (found.upper - found.sum_rates <= 0.01).all() and sum(progress_counts) == len(exact)
    assert (np.log2(1 + network.sinr(found.beams)) >= found.rates - 1e-9).all()
    bisected = pareto_boundary(network, method=method, profiles=found.profiles[::6])
    assert found.sum_rates[::6] == pytest.approx(bisected.sum_rates, abs=0.01)


@pytest.mark.parametrize("rounds", [3, 12])
def test_rays_that_the_target_search_leaves_unfinished_are_still_bounded(rounds):
    channels = Network.rayleigh(3, 2).channels.copy()
    channels[2, 2] = 0
    network = Network(channels, 100)
    found = pareto_boundary(network, 21, "cpb-fast", max_rounds=rounds)
    exact = pareto_boundary(network, profiles=found.profiles).sum_rates
    assert (found.sum_rates <= exact + 1e-6).all() and (exact <= found.upper + 1e-9).all()
    assert (found.sum_rates[exact > 0] > 0).all()
