"""Runs on targets that are out of reach, and where feasibility ends."""

from itertools import islice

import cvxpy as cp
import numpy as np
import pytest

from misobeam.core import Network, Scenario, as_cvxpy, diagnose, iterate, iterate_stations, solve
from misobeam.core.diagnosis import feasibility_frontier, least_power_change_db, with_more_power
from misobeam.core.distributed import has_settled, until_settled
from support import seeds

PAPER = Scenario.paper().network
SPLITTING = ("apb", "cpb", "apb-fast", "cpb-fast", "cuts")


def onto_cone(network, user, target, point):
    beams = cp.Variable(point.shape, complex=True)
    heard = [network.channels[j, user].conj() @ beams[j] for j in range(network.users)]
    signal = heard.pop(user)
    disturbance = cp.norm(cp.hstack([*heard, network.noise[user] ** 0.5]))
    cone = [cp.imag(signal) == 0, cp.real(signal) >= target**0.5 * disturbance]
    cp.Problem(cp.Minimize(cp.sum_squares(beams - point)), cone).solve(cp.CLARABEL)
    return beams.value


def into_budgets(network, beams):
    norms = np.linalg.norm(beams, axis=1)
    return beams * np.minimum(1, network.power**0.5 / norms)[:, None]


@pytest.mark.parametrize("method", ["apb", "cpb"])
def test_split_rounds_agree_with_cvxpy(method):
    targets, point = [10, 300, 10], PAPER.mrt()
    for finished in islice(iterate(PAPER, targets, method, "mrt", split=True), 3):
        if method == "apb":
            point = np.mean([onto_cone(PAPER, i, t, point) for i, t in enumerate(targets)], axis=0)
        for i, target in enumerate(targets if method == "cpb" else ()):
            point = onto_cone(PAPER, i, target, point)
        point = into_budgets(PAPER, point)
        np.testing.assert_allclose(finished.beams, point, atol=2e-3)


@pytest.mark.parametrize("method", SPLITTING)
@pytest.mark.parametrize(
    "changes", [{}, {"serving": "all"}, {"antenna_power": 1}, {"error": 0.1}], ids=str
)
def test_every_kind_of_network_has_a_split_run_within_its_budgets(method, changes):
    network = PAPER.replace(**changes)
    with pytest.raises(ValueError, match="Pass split=True"):
        iterate(network, 5000, method)
    *_, last = islice(iterate(network, 5000, method, split=True), 5)
    assert (network.antenna_load(last.beams).sum(axis=1) <= network.power * (1 + 1e-9)).all()
    assert last.distances.min() > 1 and last.sinr.max() > 0


def test_the_split_form_meets_feasible_targets_too():
    *_, turn = islice(iterate_stations(PAPER, 10, split=True), 300)
    assert (turn.sinr > 9.999).all()


def test_the_split_form_names_what_stops_it():
    with pytest.raises(ValueError, match="ADMM has no split form"):
        iterate(PAPER, 1000, "admm", split=True)
    with pytest.raises(ValueError, match="User 2 has a direct channel of zero"):
        iterate(Network(np.diag([1, 0])[..., None], 1), 1, split=True)


@pytest.mark.parametrize("method", ["apb", "cpb"])
def test_the_plateau_is_where_the_distances_stay_and_rises_with_the_targets(method):
    heights = []
    for targets in (43, 63, 70.8, 1000):
        run = Scenario(PAPER, targets, method).run(split=targets > 66.9)
        end = max(until_settled(run, run.run_to_verdict("certified", 1000)))
        heights.append(run.round(end).distances.max())
        assert heights[-1] == pytest.approx(run.round(2000).distances.max(), rel=0.03)
    assert 0.01 < heights[0] < heights[1] and heights[2] < heights[3]  # within each form


@pytest.mark.parametrize("method", ["cuts", "admm"])
@pytest.mark.parametrize("targets", [44, 63])
def test_the_methods_that_call_a_solver_reach_their_plateau_at_the_papers_size(method, targets):
    run = Scenario(PAPER, targets, method).run()
    end = max(until_settled(run, run.run_to_verdict("certified", 1000)))
    assert has_settled(run.trace(end))
    assert run.round(end).distances == pytest.approx(run.round(200).distances, rel=0.03)


@seeds(6)
def test_the_least_power_of_one_station_agrees_with_cvxpy(seed):
    network, station = Network.rayleigh(3, 3, 20, seed=seed), seed % 3
    targets = 0.7 * 10 ** (solve(network, 1).margin_db / 10)
    change = least_power_change_db(network, np.full(3, targets), station, -40, 20)
    model = as_cvxpy(network, targets)
    norm = cp.norm(model.beams[station])
    least = cp.Problem(cp.Minimize(norm), model.constraints).solve(cp.CLARABEL) ** 2
    assert 20 * 10 ** (change / 10) == pytest.approx(least, rel=1e-3)


def test_a_power_limit_outside_the_range_is_infinite():
    weak = np.array([10.0, 200, 10])
    assert least_power_change_db(PAPER, weak, 0, -20, 20) == np.inf
    assert least_power_change_db(PAPER, weak / 1e6, 0, -20, 20) == -np.inf


@seeds(8)
def test_each_zone_of_the_frontier_has_the_cause_that_diagnose_gives(seed):
    rng = np.random.default_rng(seed)
    network, targets = Network.rayleigh(3, 1 + seed % 4, 10, seed=seed), rng.uniform(1, 5, 3)
    *_, found = feasibility_frontier(network, targets, (-20, 20), 20)
    assert np.isfinite(found.ceiling_db) == (network.antennas < 3)
    for n in rng.choice(len(found.power_db), 5):
        x, y = found.power_db[n], found.margin_db[n] + rng.choice([-0.2, 0.2, 3, 10])
        why = diagnose(with_more_power(network, x), targets * 10 ** (y / 10))
        causes = [cause for cause, _ in why.obstacles]
        assert bool(causes) == (y > found.margin_db[n])
        assert ("interference" in causes) == (y > found.ceiling_db)
        assert ("weak station" in causes) == (y > x + found.single_user_db)
