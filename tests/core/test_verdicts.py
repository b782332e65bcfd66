from itertools import islice, product

import numpy as np
import pytest

from misobeam.core import Network, SolverError, Verdict, boundary_point, iterate, solve
from misobeam.core.exact import feasibility
from reference import Feasibility, Projection
from support import (
    CASES,
    OF_THE_PAPER,
    PROJECTIONS,
    assert_serves,
    every_case,
    random_network,
    seeds,
    weights_refute,
)

PAPER = CASES["paper size"]["network"]
every_solver = pytest.mark.parametrize("method", ["exact", *PROJECTIONS])


def check_evidence(network, targets, found):
    if found.verdict is Verdict.FEASIBLE:
        assert_serves(network, found.beams, targets, 1e-3)
    elif found.verdict is Verdict.INFEASIBLE:
        assert found.certificate.verify(network, targets)


def edge_of(network, rng):
    return 2 ** boundary_point(network, rng.dirichlet([2] * network.users)).rates - 1


@seeds(40)
def test_no_exact_verdict_is_wrong(seed):
    network, rng = random_network(seed)
    edge = edge_of(network, rng)
    for multiple in (0.5, 0.99, 1.01, 2):
        targets, truth = multiple * edge, "feasible" if multiple < 1 else "infeasible"
        exact = solve(network, targets)
        assert exact.verdict == truth
        assert exact.margin_db == pytest.approx(-10 * np.log10(multiple), abs=1e-4)
        if multiple < 1:
            assert_serves(network, exact.beams, targets, 0)
        else:
            assert weights_refute(network, targets, exact.certificate.weights)


@seeds(16)
@pytest.mark.parametrize("method", PROJECTIONS)
def test_no_verdict_is_wrong(method, seed):
    """Up to 15 dB every method must decide. Far above that, APB takes too many rounds."""
    network, rng = random_network(seed, users=2 + seed % 4, snr_db=(-10, 15))
    edge = edge_of(network, rng)
    for multiple in (0.5, 0.9, 1.1, 2):
        found = solve(network, multiple * edge, method, max_rounds=30_000)
        assert found.feasible is (multiple < 1)
        check_evidence(network, multiple * edge, found)


@seeds(16)
def test_close_to_the_boundary_and_at_any_snr_a_short_run_is_right_or_undecided(seed):
    network, rng = random_network(seed)
    edge = edge_of(network, rng)
    for multiple, method in product((0.99, 1.01), PROJECTIONS):
        rounds = 120 if method in OF_THE_PAPER else 15  # the others call a solver in each round
        found = solve(network, multiple * edge, method, max_rounds=rounds)
        assert found.feasible in (multiple < 1, None)
        check_evidence(network, multiple * edge, found)


@every_case
@pytest.mark.parametrize("method", ["apb-fast", "cpb-fast"])
def test_fast_methods_decide_every_reference_case(case, method):
    for point in case["boundary"]:
        edge = 2 ** (np.array(point["profile"]) * point["sum_rate"]) - 1
        for multiple, truth in ((0.95, "feasible"), (1.05, "infeasible")):
            found = solve(case["network"], multiple * edge, method)
            assert found.verdict == truth
            check_evidence(case["network"], multiple * edge, found)


def test_a_separation_certificate_holds_under_cvxpy_and_for_no_feasible_targets():
    proof = solve(PAPER, 20, "cpb").certificate
    points = np.array([Projection(PAPER, i, 20)(proof.inputs[i]) for i in range(3)])
    moves = proof.inputs - points
    least = -np.sqrt(PAPER.power) @ np.linalg.norm(moves.sum(axis=0), axis=1)
    assert least > np.vdot(moves, points).real
    assert not proof.verify(PAPER, 10)
    assert not solve(PAPER, 20).certificate.verify(PAPER, 10)


@pytest.mark.parametrize("method", ["apb", "cpb"])
@pytest.mark.parametrize("target", [3, 10, 11, 20])
def test_the_papers_rule_step_by_step(method, target):
    stored, flags, verdict = [0.0] * 3, [False] * 3, None
    for finished in islice(iterate(PAPER, target, method), 1000):
        for i, value in enumerate(finished.distances):
            if abs(value - stored[i]) < 0.002:
                flags[i] = True
                verdict = "infeasible" if stored[i] > 0.1 else verdict
            stored[i] = value
        if verdict or all(flags):
            break
    found = solve(PAPER, target, method, "paper")
    assert (found.verdict, found.rounds) == (verdict or "feasible", finished.round)


@every_solver
def test_a_station_too_weak_alone_fails_at_once(method):
    targets = np.array([1, 1.001 * PAPER.link_snr[1, 1], 1])
    found = solve(PAPER, targets, method)
    assert (found.verdict, found.rounds) == ("infeasible", 0)
    assert weights_refute(PAPER, targets, found.certificate.weights)


@every_solver
def test_zero_targets_and_dead_links(method):
    channels = np.array(PAPER.channels)
    channels[0, 0] = channels[1, 2] = 0
    network = Network(channels, PAPER.power)
    for targets, truth in (([0, 0, 0], "feasible"), ([0, 5, 5], "feasible"), (1, "infeasible")):
        found = solve(network, targets, method)
        assert found.verdict == truth
        check_evidence(network, targets, found)


@every_solver
@pytest.mark.parametrize("target", [8, 12])
def test_units_do_not_matter(method, target):
    watts = Network(PAPER.channels * 1e-5, PAPER.power * 1e-3, 1e-13)
    plain, physical = solve(PAPER, target, method), solve(watts, target, method)
    assert (physical.verdict, physical.rounds) == (plain.verdict, plain.rounds)
    np.testing.assert_allclose(physical.sinr, plain.sinr, rtol=1e-6)


def test_out_of_rounds_is_undecided_with_a_remedy():
    found = solve(PAPER, 10, "apb", max_rounds=5)
    assert (found.verdict, found.rounds, found.certificate) == ("undecided", 5, None)
    assert "Allow more rounds" in found.reason


def test_a_solver_failure_is_never_infeasible(monkeypatch):
    def fail(*_):
        raise SolverError("stalled")

    monkeypatch.setattr(feasibility, "ray_bounds", fail)
    assert solve(PAPER, 100).verdict is Verdict.UNDECIDED


@pytest.mark.parametrize(("method", "per_round"), [("apb", 6), ("cpb", 3)])
def test_messages_are_counted(method, per_round):
    found = solve(PAPER, 5, method)
    assert found.messages == per_round * found.rounds > 0
    assert found.numbers == found.messages * 2 * 3 * 4


@seeds(8)
def test_exact_verdicts_agree_with_cvxpy(seed):
    network, rng = random_network(seed, snr_db=(-10, 20))
    oracle = Feasibility(network)
    for share in (0.01, 0.1, 0.6):
        targets = share * network.link_snr.diagonal() * rng.uniform(0.2, 1, network.users)
        assert (solve(network, targets).verdict == "feasible") == (
            oracle.noise_margin(targets) >= 1
        )


def test_momentum_saves_rounds():
    rounds = {method: [] for method in OF_THE_PAPER}
    for seed in range(9):
        network = Network.rayleigh(3, 4, [15, 18, 21], seed=seed)
        targets = 0.99 * 10 ** (solve(network, 1).margin_db / 10)
        for method, counts in rounds.items():
            counts.append(solve(network, targets, method).rounds)
    assert np.median(rounds["apb"]) >= 15 * np.median(rounds["apb-fast"])
    assert np.median(rounds["cpb"]) >= 7 * np.median(rounds["cpb-fast"])
