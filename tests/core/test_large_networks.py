"""Cell-free networks, the solvers that make them quick, and long calls that can be stopped."""

import pickle
import signal
from dataclasses import asdict

import cvxpy as cp
import numpy as np
import pytest

from misobeam.core import (
    ChannelModel,
    InputError,
    Network,
    Scenario,
    as_cvxpy,
    best_point,
    diagnose,
    from_db,
    least_power,
    solve,
    to_db,
)
from misobeam.core.diagnosis import causes
from misobeam.core.exact import Reduced, conic, power_duality, shared_terms
from misobeam.core.exact import least_power as least_power_module
from misobeam.core.exact.kernels.common_antennas import CommonChannels
from misobeam.core.exact.shared_duality import shared_channels
from misobeam.core.network import cancellation, cancellation_check
from misobeam.core.region import rate_boxes
from misobeam.core.sets import rows, weights
from misobeam.views import Dashboard
from support import gaussian


def cell_free(stations, users, antennas, **options):
    model = ChannelModel("cell-free", users, antennas, cells=stations)
    return Network(model.channels(), 0.2, 10**-12.4, **{"serving": model.serving} | options)


def edge_of(network):
    return float(from_db(solve(network, 1).margin_db))


def test_the_cell_free_model_has_its_path_loss():
    model = ChannelModel("cell-free", 6, 500, cells=5, shadowing_db=0)
    stations, users = model.positions()
    distance = np.hypot(np.abs(users - stations[:, None]), 10)
    gain_db = to_db(np.mean(np.abs(model.channels()) ** 2, axis=2))
    np.testing.assert_allclose(gain_db, -30.5 - 36.7 * np.log10(distance), atol=0.8)
    scenario = Scenario.paper().edit(kind="cell-free", cells=5)
    assert scenario.joint and scenario.in_watts and solve(scenario.network, 0.1).feasible


def test_the_library_takes_256_users_and_the_page_keeps_its_limit():
    network = Network(gaussian(np.random.default_rng(0), 256, 256, 1), 1, serving="all")
    assert solve(network, 1).feasible
    with pytest.raises(InputError, match="the dashboard shows 1 to 64"):
        Dashboard(network)
    assert "was ignored" in Dashboard(link="users=65").state.notice
    with pytest.raises(InputError, match="run out of memory"):
        ChannelModel(users=256, antennas=65)


@pytest.mark.parametrize("use_qr", [False, True])
@pytest.mark.parametrize("shape", [(1, 3, 2), (3, 2, 2), (2, 5, 1)])
def test_the_kernel_for_common_antennas_has_the_plain_terms_and_jacobian(shape, use_qr):
    rng = np.random.default_rng(sum(shape))
    network = Network(gaussian(rng, *shape), 1, serving="all", antenna_power=0.7)
    both = [kind(network) for kind in (shared_terms.SharedChannels, CommonChannels)]
    users, limits = shape[1], len(both[0].limits.sizes)
    point = shared_terms.SharedIterate(
        *(rng.uniform(0.2, 2, (2, n)) for n in (users, limits, users, limits, 1))
    )
    plain, kernel = (
        (t := links.terms(point, use_qr)).uplink.tolist()
        + t.downlink.tolist()
        + t.load.tolist()
        + shared_terms.jacobian(links, point, t, 1.0).tolist()
        for links in both
    )
    for expected, found in zip(plain, kernel, strict=True):
        np.testing.assert_allclose(found, expected, atol=1e-10)


NETWORKS = {
    "paper": lambda: Network.rayleigh(3, 3, [5, 50, 20], seed=2),
    "cell-free": lambda: cell_free(6, 4, 2),
    "antenna limits": lambda: cell_free(4, 3, 2, antenna_power=0.12),
    "clusters": lambda: cell_free(3, 3, 2, serving=[[0, 1], [1, 2], [2]]),
}


@pytest.mark.parametrize("name", NETWORKS)
def test_newton_finds_the_least_power_that_clarabel_does(name, monkeypatch):
    network = NETWORKS[name]()
    targets = np.full(network.users, 0.97 * edge_of(network))
    model = as_cvxpy(network, targets)
    least = cp.Problem(cp.Minimize(model.scaled_power), model.constraints).solve(solver="CLARABEL")
    small = Reduced.of(network).network
    factor = conic.NoiseMarginSocp(small).least_power_factor(1.1 * targets)
    monkeypatch.setattr(least_power_module, "minimise", None)  # so that Clarabel cannot step in
    found = least_power(network, targets)
    assert found.total_power == pytest.approx(least * model.power_unit, rel=1e-4)
    assert (network.antenna_load(found.beams).sum(axis=1) <= network.power * (1 + 1e-9)).all()
    assert power_duality.least_power_factor(shared_channels(small), 1.1 * targets) == pytest.approx(
        factor, rel=1e-5
    )


def test_the_scaled_power_is_right_in_tiny_units():
    network = Scenario.paper().network
    tiny = network.replace(power=1e-9 * network.power, noise=1e-11)
    model = as_cvxpy(tiny, 10)
    beams, _, _, _ = model
    cp.Problem(cp.Minimize(model.scaled_power), model.constraints).solve(solver="CLARABEL")
    assert np.sum(np.abs(beams.value) ** 2) == pytest.approx(1e-11 * 10.65, rel=1e-3)


def test_the_short_check_of_a_certificate_agrees_with_the_full_one(monkeypatch):
    network = cell_free(8, 3, 2)
    edge = edge_of(network)
    certificate = solve(network, 1.01 * edge).certificate
    short = [certificate.verify(network, share * edge) for share in (0.99, 1.01)]
    monkeypatch.setattr(weights, "_is_dominated", lambda *_: False)
    assert (
        short
        == [certificate.verify(network, share * edge) for share in (0.99, 1.01)]
        == [False, True]
    )


def test_a_large_diagnosis_computes_its_slow_parts_when_read(monkeypatch):
    network = Network.rayleigh(3, 4, 10)
    eager = diagnose(network, 1.2 * edge_of(network))
    monkeypatch.setattr(causes, "_MAX_EAGER_USERS", 2)
    with monkeypatch.context() as patch:
        patch.setattr(causes, "highest_target", None)
        lazy = diagnose(network, eager.targets)
        assert lazy.cause is eager.cause
    np.testing.assert_equal(asdict(pickle.loads(pickle.dumps(lazy))), asdict(eager))


def test_least_power_tries_again_at_clarabels_own_tolerance(monkeypatch):
    network, tolerances = Scenario.paper().network.replace(error=0.05), []
    expected = least_power(network, 5).total_power

    def failing_at_first(*arguments, **options):
        tolerances.append(options.get("tolerance"))
        found = rows.minimise(*arguments, **options)
        return found if options else found._replace(status="NumericalError")

    monkeypatch.setattr(least_power_module, "minimise", failing_at_first)
    assert least_power(network, 5).total_power == pytest.approx(expected, rel=1e-5)
    assert tolerances == [None, 1e-8]


def test_ctrl_c_ends_a_solve_of_clarabel_at_its_next_iteration():
    calls = []

    def press_during_the_second_iteration():
        calls.append(1)
        if len(calls) == 3:
            signal.raise_signal(signal.SIGINT)

    # A shell starts its background jobs with Ctrl-C ignored, and Python then sets no handler.
    inherited_handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    token = cancellation_check.set(press_during_the_second_iteration)
    try:
        with pytest.raises(KeyboardInterrupt):
            conic.NoiseMarginSocp(Scenario.paper().network).noise_margin(np.ones(3))
    finally:
        cancellation_check.reset(token)
        signal.signal(signal.SIGINT, inherited_handler)
    assert len(calls) == 3


def test_a_best_point_stops_inside_a_batch_once_its_time_is_up(monkeypatch):
    split, finished = rate_boxes.RateBoxes.split, []

    def late(*arguments):
        monkeypatch.setattr(cancellation.time, "monotonic", lambda: np.inf)
        finished.append(split(*arguments))

    monkeypatch.setattr(rate_boxes.RateBoxes, "split", late)
    found = best_point(cell_free(4, 4, 1), gap=1e-6, seconds=1e6)
    monkeypatch.undo()
    assert finished == [] and 0 < found.value < found.upper < np.inf
