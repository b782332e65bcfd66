"""Diagnosis, baselines and best points, checked against direct calculations."""

import numpy as np
import pytest

from misobeam.core import (
    Network,
    baselines,
    best_point,
    boundary_point,
    diagnose,
    pareto_boundary,
    solve,
    time_sharing_hull,
)
from support import CASES, assert_serves, gaussian, random_network, seeds

PAPER = CASES["paper size"]["network"]
SYMMETRIC = Network([[[1], [0.5]], [[0.5], [1]]], 10)  # SINR = 10 / (1 + 2.5), and 4 at most
OBJECTIVE_VALUES = {
    "max-min": lambda rates, w: (rates / w * w.max()).min(axis=-1),
    "sum-rate": lambda rates, w: rates @ w,
    "proportional": lambda rates, w: np.prod(rates ** (w / w.sum()), axis=-1),
    "harmonic": lambda rates, w: w.sum() / (w / (rates + 1e-99)).sum(axis=-1),
}


def feasible(network, targets):
    return solve(network, targets).verdict == "feasible"


@pytest.mark.parametrize(
    ("targets", "cause", "increase"),
    [(2, "none", 1), (3, "power", 1.2), (5, "interference", None), ([12, 0], "weak station", 1.2)],
)
def test_causes_on_a_network_solved_by_hand(targets, cause, increase):
    found = diagnose(SYMMETRIC, targets)
    assert found.cause == cause
    assert found.power_increase_db == (increase and pytest.approx(10 * np.log10(increase)))


@seeds(40)
def test_each_remedy_works_and_a_little_less_does_not(seed):
    network, rng = random_network(seed)
    boundary_targets = 2 ** boundary_point(network, rng.dirichlet([2] * network.users)).rates - 1
    targets = boundary_targets * rng.choice([1.02, 1.3, 4])
    found = diagnose(network, targets)

    lowered = targets * 10 ** (found.margin_db / 10)
    assert feasible(network, lowered) and not feasible(network, lowered * 1.001)

    if found.power_increase_db is None:
        assert not feasible(network.replace(power=network.power * 1e5), targets)
    else:
        power = network.power * 10 ** (found.power_increase_db / 10)
        assert feasible(network.replace(power=power), targets)
        assert not feasible(network.replace(power=power * 0.8), targets * (1 + 1e-5))

    for user, highest in enumerate(found.highest_targets):
        adjusted = targets.copy()
        adjusted[user] = highest or 0
        assert feasible(network, adjusted) == (highest is not None)
        adjusted[user] *= 1.01
        assert not feasible(network, adjusted)

    only = np.where(np.isin(range(network.users), found.conflict), targets, 0)
    assert not feasible(network, only)
    for user in found.conflict:
        assert feasible(network, np.where(np.arange(network.users) == user, 0, only))


@seeds(10)
def test_the_power_increase_is_the_least(seed):
    network = Network.rayleigh(3, 4, 5, seed=seed)
    power = network.power * 10 ** (diagnose(network, 40).power_increase_db / 10)
    assert feasible(network.replace(power=power), 40)
    assert not feasible(network.replace(power=power * 0.999), 40)


def test_shares_are_the_margins_sensitivities():
    targets, perturbation = np.array([12.0, 20, 1]), 1 + 1e-2 * np.eye(3)
    found = diagnose(PAPER, targets)
    costs = [found.margin_db - solve(PAPER, targets * row).margin_db for row in perturbation]
    np.testing.assert_allclose(found.target_shares, costs / np.sum(costs), atol=0.01)
    with_more_power = [
        solve(PAPER.replace(power=PAPER.power * row), targets) for row in perturbation
    ]
    gains = np.array([solution.margin_db for solution in with_more_power]) - found.margin_db
    np.testing.assert_allclose(found.budget_shares, gains / gains.sum(), atol=0.01)
    assert found.binding_budgets == tuple(np.flatnonzero(gains > 1e-4))
    assert found.binding_targets == tuple(np.flatnonzero(np.array(costs) > 1e-4))


def test_diagnosis_of_no_targets_and_of_a_dead_link():
    assert diagnose(PAPER, 0).highest_targets == pytest.approx(PAPER.link_snr.diagonal())
    found = diagnose(Network([[[0], [1]], [[1], [1]]], 10), 1)
    assert (found.cause, found.conflict, found.power_increase_db) == ("weak station", (0,), None)


@seeds(12)
def test_baselines_are_within_budget_and_inside_the_region(seed):
    network, _ = random_network(seed)
    found = baselines(network)
    assert (found["zf"].rates is None) == (network.antennas < network.users)
    for baseline in found.values():
        if baseline.beams is not None:
            assert_serves(network, baseline.beams, np.expm1(baseline.rates * np.log(2)), 1e-6)
    assert found["wmmse"].rates.sum() >= found["slnr"].rates.sum() - 1e-6


def test_each_baseline_does_what_it_says():
    found, cross = baselines(PAPER), 1 - np.eye(3)
    assert (PAPER.received(found["zf"].beams) * cross).max() < 1e-20
    np.testing.assert_allclose(
        PAPER.received(found["mrt"].beams).diagonal(), PAPER.link_snr.diagonal()
    )
    np.testing.assert_allclose(found["tdma"].rates, np.log2(1 + PAPER.link_snr.diagonal()) / 3)

    def slnr(beams):
        beams = beams * np.sqrt(PAPER.power[:, None]) / np.linalg.norm(beams, axis=1)[:, None]
        received = PAPER.received(beams)
        return received.diagonal() / (1 + (received * cross).sum(axis=1))

    best = found["slnr"].beams
    for perturbation in gaussian(np.random.default_rng(0), 30, 3, 4):
        assert (slnr(best + 0.01 * perturbation) <= slnr(best)).all()
    assert "K ≥ M" in baselines(Network.rayleigh(3, 2))["zf"].note


def test_time_sharing_skips_points_inside_the_hull():
    hull = time_sharing_hull([[4, 0], [3.5, 2], [1.5, 2.2], [0, 4]])
    assert hull.tolist() == [[4, 0], [3.5, 2], [0, 4]]


@pytest.mark.parametrize("objective", OBJECTIVE_VALUES)
@pytest.mark.parametrize(("users", "antennas"), [(1, 2), (2, 1), (2, 3), (3, 2), (3, 4)])
def test_best_points_against_a_dense_boundary(objective, users, antennas):
    network = Network.rayleigh(users, antennas, 20, seed=5)
    weights = np.array([1, 2, 1.5])[:users]
    dense = OBJECTIVE_VALUES[objective](pareto_boundary(network, 500).rates, weights).max()
    found = best_point(network, objective, weights)
    assert found.gap <= 0.01
    assert dense <= found.upper * (1 + 1e-6) and dense <= found.value * 1.01
    assert OBJECTIVE_VALUES[objective](network.rates(found.beams), weights) == pytest.approx(
        found.value
    )


@seeds(4)
def test_wmmse_never_beats_the_bound(seed):
    network = Network.rayleigh(3, 3, 10, seed=seed)
    local = baselines(network)["wmmse"].rates.sum()
    assert 0.8 * local < best_point(network).value and local <= best_point(network).upper


def test_a_search_out_of_time_reports_its_gap():
    found = best_point(Network.rayleigh(6, 3, 10), seconds=1e-9)
    assert found.gap > 0.01 and found.upper > found.value > 0
