"""Cells, antenna limits, joint transmission and channel error."""

import dataclasses
import pickle
from itertools import islice

import numpy as np
import pytest

from misobeam.core import (
    ChannelModel,
    Network,
    Scenario,
    baselines,
    best_point,
    bisect,
    boundary_point,
    diagnose,
    iterate,
    iterate_stations,
    least_power,
    pareto_boundary,
    project,
    solve,
    sweep,
)
from misobeam.core.exact import Rays, Reduced, chain, conic, shared_terms
from misobeam.core.sets import cone_of, shared_budgets
from reference import Feasibility, Projection, least_total_power
from support import (
    GENERAL,
    assert_serves_in_general,
    by_station,
    every_general_case,
    gaussian,
    general_network,
    general_sinr,
    seeds,
)


def targets_on_the_edge(network, rng):
    """One in five is zero."""
    wanted = rng.uniform(0.3, 2, network.users) * (rng.random(network.users) > 0.2)
    wanted[rng.integers(network.users)] = 1
    return wanted * 10 ** (solve(network, wanted).margin_db / 10)


def prices_refute(network, targets, certificate):
    """The inequalities of docs/exact-solver.md, written out."""
    weights, (stations, antennas) = certificate.weights, certificate.prices(network, targets)
    for u in np.flatnonzero(weights):
        own = np.atleast_1d(network.serving[u])
        links = network.channels[own].transpose(1, 0, 2).reshape(network.users, -1)
        signed = np.where(np.arange(network.users) == u, weights[u] / targets[u], -weights)
        diagonal = (stations[own, None] + antennas[own]).ravel()
        largest = np.linalg.eigvalsh(links.T * signed @ links.conj() - np.diag(diagonal))[-1]
        assert largest <= 1e-9 * stations.max() + 1e-9 * antennas.max()
    limits = 0 if network.antenna_power is None else network.antenna_power
    return weights @ network.noise > stations @ network.power + np.sum(antennas * limits)


@every_general_case
@pytest.mark.parametrize(("method", "distance"), [("exact", 0.003), ("cpb-fast", 0.05)])
def test_the_reference_cases_are_decided(case, method, distance):
    network, inside, outside = (
        case["network"],
        *np.outer([1 - distance, 1 + distance], case["edge"]),
    )
    found = solve(network, inside, method)
    assert found.verdict == "feasible"
    assert_serves_in_general(network, found.beams, inside, 1e-3)
    refuted = solve(network, outside, method)
    assert refuted.verdict == "infeasible" and refuted.certificate.verify(network, outside)
    assert not refuted.certificate.verify(network, 0.999 * case["edge"])
    if method == "exact" and not network.error:
        assert prices_refute(network, outside, refuted.certificate)


@every_general_case
def test_clarabel_alone_agrees(case, monkeypatch):
    monkeypatch.setattr(chain, "SOLVERS", (conic,))
    found = solve(case["network"], 1.003 * case["edge"])
    assert found.verdict == "infeasible" and found.margin_db == pytest.approx(-0.013, abs=1e-3)


@every_general_case
def test_least_power(case):
    found = least_power(case["network"], case["edge"] / 2)
    assert found.total_power == pytest.approx(case["least_power_at_half"], rel=2e-4)
    assert_serves_in_general(case["network"], found.beams, case["edge"] / 2, 1e-6)
    assert least_power(case["network"], case["edge"] * 1.01).verdict == "infeasible"
    assert least_total_power(case["network"], case["edge"] / 2) == pytest.approx(
        case["least_power_at_half"], rel=2e-4
    )


@seeds(32)
def test_random_networks_against_cvxpy(seed):
    network, rng = general_network(seed)
    edge = targets_on_the_edge(network, rng)
    oracle = Feasibility(network)
    assert oracle.noise_margin(0.999 * edge) > 1 > oracle.noise_margin(1.001 * edge)
    assert solve(network, 1.003 * edge).certificate.verify(network, 1.003 * edge)
    for share in (1e-4, 0.97):
        found = least_power(network, share * edge)
        assert_serves_in_general(network, found.beams, share * edge, 2e-6)
    assert found.total_power == pytest.approx(least_total_power(network, 0.97 * edge), rel=1e-4)
    assert_serves_in_general(network, least_power(network, edge).beams, edge, 1e-5)
    np.testing.assert_allclose(found.sinr, general_sinr(network, found.beams), atol=1e-12)
    lone = np.eye(network.users)[0] * network.alone
    assert oracle.noise_margin(lone) == pytest.approx(1, abs=1e-5)


@seeds(16)
def test_high_snr_keeps_its_proofs(seed):
    network, rng = general_network(seed + 160, snr_db=(50, 85))
    edge = targets_on_the_edge(network, rng)
    assert solve(network, 1.003 * edge).certificate.verify(network, 1.003 * edge)


@seeds(16)
@pytest.mark.parametrize("method", ["apb", "cpb", "apb-fast", "cpb-fast"])
def test_projections_are_never_wrong(seed, method):
    network, rng = general_network(seed, snr_db=(-5, 10))
    edge, start = targets_on_the_edge(network, rng), ("zero", "mrt", "random")[seed % 3]
    inside, outside = (solve(network, f * edge, method, start=start) for f in (0.5, 1.5))
    assert (inside.verdict, outside.verdict) == ("feasible", "infeasible")
    assert_serves_in_general(network, inside.beams, edge / 2, 1e-3)
    assert outside.certificate.verify(network, 1.5 * edge)
    assert not outside.certificate.verify(network, 0.99 * edge)


@seeds(16)
def test_the_sets_against_cvxpy(seed):
    network, rng = general_network(seed, snr_db=(-5, 15))
    stack, scale = network.association.stack, network.power.sum() ** 0.5
    y, target = scale * gaussian(rng, *network.beam_shape), network.alone[0] / 3
    expected = Projection(network, 0, target)(y)
    np.testing.assert_allclose(project(network, 0, target, y), expected, atol=3e-4 * scale)
    y = shared_budgets(network).project(stack(y))
    expected = Projection(network, 0, target, limited=False)(y.reshape(network.beam_shape))
    found = cone_of(network, 0, target).project(y)
    np.testing.assert_allclose(found, stack(expected), atol=3e-4 * scale)


@seeds(16)
def test_the_budgets_projection_and_support(seed):
    network, rng = general_network(seed)
    budgets = shared_budgets(network)
    y, *others = network.power.sum() ** 0.5 * gaussian(rng, 50, *network.direct.shape)
    x, inside = budgets.project(y), budgets.project(np.array(others))
    assert_serves_in_general(network, x.reshape(network.beam_shape), 0, 0)
    assert budgets.contains(inside).all() and not budgets.contains(3 * budgets.support_point(y))
    # x is nearest if and only if it is the farthest point along y − x.
    assert budgets.support(y - x) == pytest.approx(np.vdot(y - x, x).real, abs=1e-9 * budgets.total)
    assert max(np.vdot(y, point).real for point in inside) <= budgets.support(y) * (1 + 1e-12)


@seeds(8)
def test_the_jacobian_against_finite_differences(seed):
    network, rng = general_network(seed + seed // 3, snr_db=(0, 10))
    links = shared_terms.SharedChannels(Reduced.of(network).network)
    users, limits = network.users, len(links.limits.sizes)
    rays, barrier = Rays.of_rates(rng.dirichlet([2] * users)), rng.uniform(0.01, 0.1, limits)

    def evaluate(logs):
        weights, prices, powers, length = np.split(
            np.exp(logs)[None], np.cumsum([users, limits, users]), 1
        )
        point = shared_terms.SharedIterate(weights, prices, powers, barrier / prices, length[0])
        at, (targets, growth) = (
            shared_terms.SharedTerms(links, point, False),
            rays.targets(length[0]),
        )
        parts = (
            np.log(at.uplink / targets),
            np.log(at.load) + point.slack,
            np.log(at.downlink / targets),
        )
        matrix = shared_terms.jacobian(links, point, at, growth / targets)[0]
        return np.append(np.hstack(parts), prices.sum()), matrix

    logs = rng.normal(-1, 0.5, 2 * users + limits + 1)
    slopes = [evaluate(logs + h)[0] - evaluate(logs - h)[0] for h in 1e-6 * np.eye(len(logs))]
    np.testing.assert_allclose(evaluate(logs)[1], np.transpose(slopes) / 2e-6, atol=1e-6)


def test_the_worst_case_is_reached_and_never_passed():
    case, rng = GENERAL["channel error"], np.random.default_rng(0)
    network, beams = case["network"], solve(case["network"], case["edge"]).beams
    radii = network.error * np.linalg.norm(network.channels, axis=2, keepdims=True)

    def sinr(errors):
        errors = errors / np.linalg.norm(errors, axis=2, keepdims=True)
        return Network(network.channels + radii * errors, network.power).sinr(beams)

    assert all((sinr(gaussian(rng, 3, 3, 4)) >= network.sinr(beams)).all() for _ in range(100))
    phases = np.exp(-1j * np.angle(np.vecdot(network.channels, beams[:, None])))
    worst = (phases * (1 - 2 * np.eye(3)))[..., None] * beams[:, None]
    np.testing.assert_allclose(sinr(worst), network.sinr(beams))


@seeds(8)
def test_the_region(seed):
    network, _ = general_network(seed + 16, snr_db=(0, 10))
    point = boundary_point(network, 1)
    assert point.sum_rate == pytest.approx(Feasibility(network).sum_rate(1, 1e-3), abs=1e-3)
    assert_serves_in_general(network, point.beams, 2**point.rates - 1, 1e-9)
    *_, last = bisect(network, 1, tolerance=0.1)
    assert last.lower <= point.upper and point.lower <= last.upper <= last.lower + 0.1
    exact, found = (pareto_boundary(network, 7, m, tolerance=0.3) for m in ("exact", "cpb-fast"))
    np.testing.assert_allclose(found.sum_rates, exact.sum_rates, atol=0.3)
    assert_serves_in_general(network, found.beams[-1], 2 ** found.rates[-1] - 1, 1e-9)
    best = best_point(network, seconds=0.2)
    assert_serves_in_general(network, best.beams, 2**best.rates - 1, 1e-9)
    for baseline in baselines(network).values():
        if baseline.rates is None:
            assert "ruled out: " in baseline.note
            continue
        assert baseline.rates.sum() <= best.upper * (1 + 1e-6)
        if baseline.beams is not None:
            assert_serves_in_general(
                network, baseline.beams, np.expm1(np.log(2) * baseline.rates), 1e-9
            )
    assert all(len(result.to_frame()) for result in (network, point, exact, best))


def test_rounds_and_turns_have_the_shape_of_beams():
    network = GENERAL["joint, four users, antenna limits"]["network"]
    *_, third = islice(iterate(network, 2, "cpb", start=network.mrt()), 3)
    assert third.projections.shape == (4, 4, 2, 3) and third.distances.shape == (4,)
    assert_serves_in_general(network, third.beams, third.sinr, 1e-9)
    assert next(iterate_stations(network, 2)).sinr[0] == pytest.approx(2)


def test_zero_forcing_and_mrt_on_one_station():
    network = GENERAL["one station, four users"]["network"]
    found = baselines(network)
    heard = network.received(found["zf"].beams)
    assert np.abs(heard - np.diag(heard.diagonal())).max() < 1e-20
    np.testing.assert_allclose(np.linalg.norm(found["mrt"].beams, axis=1) ** 2, 2.5)
    assert found["wmmse"].rates.sum() > found["slnr"].rates.sum()


def test_an_antenna_limit_can_be_the_cause():
    case = GENERAL["antenna limits"]
    network, targets = case["network"], 1.05 * case["edge"]
    found = diagnose(network, targets)
    assert found.cause == "antenna limit" and not found.binding_budgets
    load = (np.abs(by_station(network, found.beams)) ** 2).sum(axis=0)
    assert found.binding_antennas == tuple(map(tuple, np.argwhere(load > 4 * (1 - 1e-4))))
    rise = 10 ** (found.power_increase_db / 10)
    louder = network.replace(power=16 * rise, antenna_power=4 * rise)
    assert solve(louder, targets).margin_db == pytest.approx(0, abs=1e-4)


def test_more_power_cannot_cure_channel_error():
    network = GENERAL["channel error"]["network"].replace(error=0.2)
    found = diagnose(network, 30)
    assert (found.cause, found.power_increase_db) == ("channel error", None)
    assert solve(network.replace(power=1e6), 30).verdict == "infeasible"
    assert diagnose(network.replace(power=0.5), 1).cause in ("power", "weak station")


@seeds(16)
def test_diagnoses_of_random_networks(seed):
    network, rng = general_network(seed)
    targets = 1.3 * targets_on_the_edge(network, rng)
    found = diagnose(network, targets)
    antennas = 0 if found.antenna_shares is None else found.antenna_shares.sum()
    assert found.budget_shares.sum() + antennas == pytest.approx(1)
    alone = np.where(np.isin(range(network.users), found.conflict), targets, 0)
    assert solve(network, alone).verdict == "infeasible" and len(found.to_frame()) == network.users


CELLS = ChannelModel(users=4, cells=2).channels()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, r"serving must give.*serving=\[0, 1, 0, 1\]"),
        ({"serving": [0, 1]}, "serving.*each of the 4 users"),
        ({"serving": "any"}, "serving must be"),
        ({"serving": [0, 1, 2, 0]}, "station in serving.*0 to 1"),
        ({"serving": [0, 1, [], 0]}, "serving must give each user"),
        ({"serving": [0, 1, 0.5, 0]}, "station in serving"),
        ({"serving": [0, 0, 1, 1], "error": 0.1}, "channel error.*several users on a station"),
        ({"serving": "all", "error": 0.1}, "channel error.*joint transmission"),
        ({"serving": "all", "error": 1}, "error must be at least 0 and below 1"),
        ({"serving": "all", "antenna_power": [1, 2]}, r"antenna_power.*\(2, 1\)"),
        ({"serving": "all", "antenna_power": 0}, "antenna_power must be positive"),
        ({"serving": "all", "power": [1, 2, 3, 4]}, "one per station"),
        ({"channels": np.ones((2, 2, 600)), "serving": "all"}, "at most 1024 antennas in all"),
    ],
)
def test_refusals_name_the_cause(arguments, message):
    with pytest.raises(ValueError, match=message):
        Network(**{"channels": CELLS, "power": 1} | arguments)


@every_general_case
def test_copies_keep_every_part(case):
    network = case["network"]
    for twin in (
        pickle.loads(pickle.dumps(network)),
        network.replace(),
        dataclasses.replace(network),
    ):
        assert (twin.serving, twin.error) == (network.serving, network.error)
        np.testing.assert_array_equal(twin.alone, network.alone)


def test_the_papers_network_may_change_its_size():
    larger = {"channels": np.ones((4, 4, 1)), "power": 1, "noise": 1}
    network = Network.rayleigh()
    assert network.replace(**larger).is_plain and dataclasses.replace(network, **larger).is_plain


def test_editing_a_scenario():
    cells = Scenario.paper().edit(users=4, cells=2, antenna_power=3, serving=[0, 0, 1, 1])
    joint = cells.edit(joint=True).edit(seed=1, antennas=6)
    assert joint.network.beam_shape == (4, 2, 6) and (joint.network.antenna_power == 3).all()
    assert joint.edit(joint=False).network.serving == (0, 0, 1, 1)
    assert joint.edit(cells=1).edit(cells=3).joint
    assert cells.edit(users=5).network.serving == (0, 0, 1, 1, 0)
    assert cells.edit(cells=None, antenna_power=None).network.is_plain


def test_sweeps():
    options = {"power": 10, "target": 2, "draws": 6, "workers": 0}
    apart, joint = (sweep(4, 2, cells=2, serving=s, rates=False, **options) for s in (None, "all"))
    for study, serving in ((apart, [0, 1, 0, 1]), (joint, "all")):
        draws = np.array([ChannelModel("rayleigh", 4, 2, n, cells=2).channels() for n in range(6)])
        expected = [solve(Network(h, 10, serving=serving), 2).verdict for h in draws]
        assert study.draws["outcome"].tolist() == expected
        given = sweep(channels=draws, serving=serving, rates=False, **options)
        assert given.draws["outcome"].tolist() == expected
    assert "zf" in set(sweep(2, 2, antenna_power=6, **options).table["method"])
    with pytest.raises(ValueError, match="channel error has no exact answer"):
        sweep(4, cells=2, error=0.1, **options)
    with pytest.raises(ValueError, match="serving must give"):
        sweep(channels=draws, **options)


@seeds(3)
def test_a_budget_so_large_that_it_is_none(seed):
    blurred = Network.rayleigh(power=100, seed=seed).replace(error=0.05)
    expected = least_power(blurred, 1).total_power
    assert least_power(blurred.replace(power=1e9), 1).total_power == pytest.approx(expected, 1e-5)
    cells = Network.rayleigh(4, 4, 1e12, seed=seed, cells=2)
    inside = 1.5 * least_power(cells, 1).beams
    np.testing.assert_allclose(project(cells, 0, 1, inside), inside, atol=1e-4)


def test_serving_as_a_mask():
    mask = np.array([[1, 0], [0, 1], [1, 0], [0, 1]])
    for serving in (mask, mask.astype(bool)):
        assert Network(CELLS, 1, serving=serving).serving == (0, 1, 0, 1)
