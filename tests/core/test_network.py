import inspect
import pickle
import subprocess
import sys

import numpy as np
import pytest

from misobeam import core
from misobeam.core import ChannelModel, Network, boundary_point, iterate, project, solve
from misobeam.core.network import beam_pattern, parse_quantity
from support import gaussian, plain_sinr, random_network, seeds

NET = Network.rayleigh(3, 4, 10)
ONES = np.ones((2, 2, 2))


@seeds(8)
def test_sinr_and_rates_follow_the_formula(seed):
    network, rng = random_network(seed)
    beams = gaussian(rng, network.users, network.antennas)
    expected = plain_sinr(network, beams)
    np.testing.assert_allclose(network.sinr(beams), expected)
    np.testing.assert_allclose(network.rates(beams), np.log2(1 + expected))


def test_a_network_cannot_be_changed():
    channels = ONES.astype(complex)
    network = Network(channels, 1)
    channels[:] = 5
    for copy in (network, pickle.loads(pickle.dumps(network))):
        assert (copy.channels == 1).all()
        with pytest.raises(ValueError, match="read-only"):
            copy.power[0] = 2
    with pytest.raises(AttributeError):
        network.power = 2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Network(ONES * np.nan, 1), r"channels must hold finite.*\[0, 0, 0\]"),
        (lambda: Network(np.ones((2, 3, 2)), 1), "2 stations and 3 users, so serving"),
        (lambda: Network([[1], [1, 2]], 1), "channels must be an array"),
        (lambda: Network(np.ones((257, 257, 1)), 1), "1 to 256 users"),
        (lambda: Network(ONES, 0), "power must be positive"),
        (lambda: Network(ONES, [1, 2, 3]), "power must be one number or 2"),
        (lambda: Network(ONES, 1, -1), "noise must be positive"),
        (lambda: Network(ONES, 1j), "power must be an array of real"),
        (lambda: Network(ONES * 1e200, 1), "check the units"),
        (lambda: Network.rayleigh(0), "users must be a whole number"),
        (lambda: NET.sinr(np.ones((4, 3))), r"beams must have shape \(M, K\)"),
        (lambda: solve(NET, -1), "targets must be zero or more"),
        (lambda: solve(NET, [1, np.nan, 1]), "targets must hold finite"),
        (lambda: solve(NET, 1, "newton"), "method must be one of exact, apb"),
        (lambda: solve(NET, 1, rule="luck"), "rule must be one of"),
        (lambda: solve(NET, 1, "apb", epsilon=0), "epsilon must be positive"),
        (lambda: iterate(NET, [1, 2]), "targets must be one number or 3"),
        (lambda: iterate(NET, 1, start=np.ones(3)), "start must have shape"),
        (lambda: iterate(NET, 1e6), "Station 1 is too weak"),
        (lambda: project(NET, 3, 1, NET.mrt()), "user must be a whole number from 0 to 2"),
        (lambda: project(NET, 1, 1e6, NET.mrt()), "Station 2 is too weak"),
        (lambda: boundary_point(NET, [0, 0, 0]), "profile must have at least one positive"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("kind", ["rayleigh", "rician", "line-of-sight", "cellular"])
def test_links_survive_a_change_of_size(kind):
    small, large = ChannelModel(kind, 2, 3, 7), ChannelModel(kind, 5, 8, 7)
    np.testing.assert_array_equal(small.channels(), large.channels()[:2, :2, :3])


@pytest.mark.parametrize("kind", ["rayleigh", "rician", "line-of-sight"])
def test_entries_have_unit_power_times_the_cross_gain(kind):
    power = np.mean(np.abs(ChannelModel(kind, 6, 512, cross_gain=0.1).channels()) ** 2, axis=2)
    np.testing.assert_allclose(power, np.where(np.eye(6), 1, 0.1), rtol=0.2)


def test_cellular_gain_follows_the_path_loss_law():
    model = ChannelModel("cellular", 7, 2, k_factor=1e12, shadowing_db=0)
    stations, users = model.positions()
    np.testing.assert_allclose(np.abs(stations[1:]), 500)
    kilometres = np.abs(users[4] - stations[2]) / 1000
    loss = -20 * np.log10(np.abs(model.channels()[2, 4, 0]))
    assert loss == pytest.approx(128.1 + 37.6 * np.log10(kilometres), abs=1e-3)


def test_the_pattern_towards_a_user_is_what_it_hears():
    model = ChannelModel("line-of-sight", 3, 4)
    network, (stations, users) = Network(model.channels(), 1), model.positions()
    pattern = beam_pattern(network.mrt(), np.angle(users - stations[1]))[1]
    np.testing.assert_allclose(pattern, network.received(network.mrt())[1])


@pytest.mark.parametrize(
    ("text", "value"),
    [("10", 10), ("20 dB", 100), ("30dBm", 1), ("-100DBM", 1e-13), ("5mW", 5e-3), ("1e-3W", 1e-3)],
)
def test_quantities(text, value):
    assert parse_quantity("power", text) == pytest.approx(value, abs=0, rel=1e-12)


def test_what_is_passed_for_a_network_or_a_scenario_is_named(tmp_path):
    network = Network.rayleigh(2, 2)
    signatures = {f: inspect.signature(f) for f in vars(core).values() if inspect.isfunction(f)}
    takers = {f: s.parameters.values() for f, s in signatures.items() if "network" in s.parameters}
    assert len(takers) >= 12
    for function, parameters in takers.items():
        others = [1 for parameter in parameters if parameter.default is parameter.empty][1:]
        with pytest.raises(ValueError, match=r"network must be a Network.*got ndarray"):
            function(network.channels, *others)
    with pytest.raises(ValueError, match=r"scenario must be a Scenario.*got Network"):
        core.save_scenario(tmp_path / "scenario.json", network)
    with pytest.raises(ValueError, match="tolerance must be a number, got 'x'"):
        core.solve(network, 1, "apb", tolerance="x")


def test_core_loads_no_interface_and_no_heavy_library():
    heavy = {"panel", "bokeh", "holoviews", "param", "cvxpy", "h5py", "pandas", "scipy"}
    code = f"import sys, misobeam.core; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
