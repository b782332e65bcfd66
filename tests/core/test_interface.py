"""The public functions check what they are given, and say what went wrong."""

import threading
import warnings
from dataclasses import replace

import numpy as np
import pytest

import misobeam
import release_probe
from misobeam import ChannelModel, Network, Scenario, least_power, pareto_boundary, solve, sweep
from misobeam.core.distributed.methods import METHODS, Method, average

PAPER = Scenario.paper()
MINE = Network.rayleigh(3, 4, 10, seed=1)


@pytest.mark.parametrize(
    "make",
    [
        lambda: PAPER.edit(network=MINE),
        lambda: PAPER.edit(network=MINE, power=3),
        lambda: replace(PAPER, network=MINE),
        lambda: Scenario(MINE, 10, model=PAPER.model),
    ],
)
def test_no_edit_swaps_given_channels_for_the_models(make):
    scenario = make()
    np.testing.assert_array_equal(scenario.edit(noise=2).network.channels, MINE.channels)
    with pytest.raises(ValueError, match="Cannot change cross_gain"):
        scenario.edit(cross_gain=1.0)


def test_a_network_with_the_models_channels_keeps_the_model_and_one_of_another_size_drops_it():
    assert PAPER.edit(network=Network(PAPER.network.channels, 3)).model == PAPER.model
    assert PAPER.edit(network=Network.rayleigh(2, 2), targets=1).model is None


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda: solve(MINE, 10, start="garbage"), "start"),
        (lambda: misobeam.Run(MINE.channels, 10), "network"),
        (lambda: misobeam.Run(MINE, 1).round(0), "number"),
        (lambda: misobeam.Run(MINE, 1).solution("certifed", 3), "rule"),
        (lambda: solve(MINE, 10, start=np.ones((2, 2))), "start"),
        (lambda: least_power(MINE, 1, max_rounds="many"), "max_rounds"),
        (lambda: least_power(MINE, 1, backhaul=0.2), "backhaul"),
        (lambda: pareto_boundary(MINE, 3, xi="garbage"), "xi"),
        (lambda: pareto_boundary(MINE, 3, progress="yes"), "progress"),
        (lambda: Scenario(MINE.channels, 10), "network"),
        (lambda: PAPER.edit(network=MINE.channels), "network"),
        (lambda: Scenario(MINE, 10, thresholds=0.01), "thresholds"),
        (lambda: Scenario(MINE, 10, model="rayleigh"), "model"),
        (lambda: sweep(target=5, targets=5), "target and targets"),
    ],
)
def test_a_bad_argument_is_named_even_where_it_would_go_unused(call, name):
    with pytest.raises(ValueError, match=f"^{name} m"):
        call()


@pytest.mark.parametrize("method", ["exact", "cpb-fast"])
@pytest.mark.parametrize("users", [1, 2, 3])
@pytest.mark.parametrize("given", [None, 1, 20])
def test_progress_counts_every_point_once(method, users, given):
    counts, network = [], Network.rayleigh(users, 3, 5)
    profiles = given and np.random.default_rng(0).dirichlet([1] * users, given)
    found = pareto_boundary(network, 6, method, profiles=profiles, progress=counts.append)
    assert sum(counts) == len(found.rates)


def test_workers_run_a_method_that_a_program_added(monkeypatch):
    def longer_step(stations, x, guesses):
        plain = average(stations, x, guesses)
        return plain._replace(beams=stations[0].budgets.project(x + 1.5 * (plain.beams - x)))

    monkeypatch.setitem(METHODS, "longer", Method("Longer", longer_step))
    here, there = (sweep(method="longer", draws=4, rates=False, workers=n) for n in (0, 1))
    assert not there.errors and there.draws.equals(here.draws)

    lock = threading.Lock()
    monkeypatch.setitem(METHODS, "longer", Method("Locked", lambda *_: lock))
    with pytest.raises(ValueError, match="cannot be sent to the workers"):
        sweep(method="longer", draws=4, rates=False, workers=1)


def test_a_sweep_warns_of_failed_draws_with_the_first_error():
    draws = np.array([MINE.channels, MINE.channels * np.nan])
    with pytest.warns(UserWarning, match="leave out 1 result that failed.*NaN"):
        sweep(channels=draws, targets=1, rates=False, workers=0)


@pytest.mark.parametrize(
    "call",
    [
        lambda: sweep(model="cellular", draws=2, rates=False, workers=0),
        lambda: solve(Network(ChannelModel("cellular").channels(), 20), 1),
        lambda: MINE.replace(noise=1e9),
        lambda: Network.rayleigh(power=1e-9),
    ],
)
def test_links_far_below_the_noise_warn_once_and_at_the_callers_line(call):
    with pytest.warns(UserWarning, match="below the noise.*path loss") as caught:
        call()
    assert [warning.filename for warning in caught] == [__file__]


def test_cellular_channels_with_their_own_noise_do_not_warn():
    with warnings.catch_warnings(action="error"):
        study = sweep(model="cellular", noise=3e-13, draws=5, rates=False, workers=0)
    assert study.table["mean"][0] > 0


def test_feasible_has_three_values():
    runs = solve(MINE, 1), solve(MINE, 1e4), solve(MINE, 1, "apb", max_rounds=1)
    assert [run.feasible for run in runs] == [True, False, None]


def test_whatever_a_function_returns_is_exported_and_has_a_short_repr():
    returned = {**release_probe.objects(), "run": PAPER.run(), "cvxpy": misobeam.as_cvxpy(MINE, 1)}
    returned["prices"] = solve(MINE.replace(antenna_power=1), 15).certificate
    for name, result in returned.items():
        assert getattr(misobeam, type(result).__name__) is type(result), name
        assert type(result).__name__ in repr(result) and " at 0x" not in repr(result), name
        assert len(repr(result)) < 500, name
