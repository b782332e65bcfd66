"""`beamform` and `evaluate`, against one network at a time and against independent answers."""

import numpy as np
import pytest
from scipy.io import loadmat
from scipy.optimize import minimize

from misobeam.core import (
    InputError,
    Network,
    baselines,
    beamform,
    best_point,
    evaluate,
    least_power,
    sweep,
)
from misobeam.core.batches import SCHEMES, chunks
from misobeam.core.network import NetworkBatch
from misobeam.core.schemes import wmmse
from misobeam.core.schemes.beam_steps import SeparateBudgets
from misobeam.core.schemes.clusters import Clusters
from misobeam.core.schemes.kernels.power_control import PowerControl
from misobeam.views.cli import main
from support import DATA, gaussian

KINDS = {
    "paper": ((3, 3, 4), {}),
    "links": ((4, 4, 1), {}),
    "one station": ((1, 3, 3), {}),
    "many antennas": ((1, 2, 6), {}),
    "uneven cells": ((3, 3, 3), {"serving": [2, 0, 2]}),
    "joint": ((3, 3, 2), {"serving": "all"}),
    "clusters": ((3, 3, 4), {"serving": [[0, 1], [2], [0, 1]]}),
    "antenna limits": ((1, 3, 3), {"antenna_power": 2.0}),
    "limited cells": ((2, 2, 2), {"antenna_power": [[1.0, 4.0]]}),
}
every_kind = pytest.mark.parametrize("kind", KINDS)


def draws_of(kind, count=4):
    """Channels, and a power and a noise that differ by draw, station and user."""
    (stations, users, antennas), options = KINDS[kind]
    rng = np.random.default_rng(len(kind))
    levels = rng.uniform(4, 9, (count, stations)), rng.uniform(0.5, 2, (count, users))
    channels = gaussian(rng, count, stations, users, antennas)
    networks = [Network(*parts, **options) for parts in zip(channels, *levels, strict=True)]
    return (channels, *levels), options, networks


@every_kind
@pytest.mark.parametrize("scheme", [name for name in SCHEMES if name != "sum-rate"])
def test_each_draw_gets_what_its_network_gets(kind, scheme):
    arrays, options, networks = draws_of(kind)
    targets = {"targets": 1.5} if scheme == "least-power" else {}
    found = beamform(*arrays, scheme, **targets, **options)
    for draw, network in enumerate(networks):
        if scheme == "least-power":
            one = least_power(network, 1.5)
            ours, theirs = found.total_power[draw], one.total_power if one.feasible else None
        elif scheme == "max-min":
            ours, theirs = found.rates[draw].min(), best_point(network, "max-min").value
        else:
            ours, theirs = found.rates[draw], baselines(network)[scheme].rates
        assert found.status[draw] == ("infeasible" if theirs is None else "solved")
        if theirs is not None:
            np.testing.assert_allclose(ours, theirs, rtol=1e-5, atol=1e-9)
            np.testing.assert_allclose(
                network.sinr(found.beams[draw]), found.sinr[draw], 1e-9, 1e-20
            )
    scored = evaluate(arrays[0], found.beams, *arrays[1:], **options)
    assert (scored.status == np.where(found.status == "solved", "solved", "invalid")).all()
    np.testing.assert_allclose(scored.sum_rate, found.sum_rate)


@every_kind
def test_no_small_move_improves_wmmse(kind):
    """SciPy's SLSQP, started at WMMSE's answer, finds nothing better."""
    arrays, options, (network, *_) = draws_of(kind, 1)
    weights = np.arange(1.0, network.users + 1)
    beams = beamform(*arrays, weights=weights[None], **options).beams[0]
    mask = network.association.unstack(
        network.association.per_beam_entry(np.ones((network.stations, network.antennas)))
    )

    def beams_at(x):
        return x.copy().view(complex).reshape(beams.shape) * mask

    def room(x):
        load = network.antenna_load(beams_at(x))
        limits = 1e3 if network.antenna_power is None else network.antenna_power
        return np.append(network.power - load.sum(axis=1), limits - load)

    start = beams.ravel().view(float)
    better = minimize(
        lambda x: -weights @ network.rates(beams_at(x)),
        start,
        constraints={"type": "ineq", "fun": room},
    )
    assert room(start).min() > -1e-9
    assert weights @ network.rates(beams) == pytest.approx(-better.fun, rel=3e-4)


def test_zero_forcing_nulls_and_slnr_is_regularised_zero_forcing():
    channels = gaussian(np.random.default_rng(0), 5, 1, 3, 4)
    rows = channels[:, 0].conj()
    received = np.abs(rows @ beamform(channels, 6, scheme="zf").beams.mT)
    np.testing.assert_allclose(received * (1 - np.eye(3)), 0, atol=1e-12)
    expected = np.linalg.solve(rows.conj().mT @ rows + np.eye(4) * 3 / 6, rows.conj().mT).mT
    expected *= np.sqrt(2) / np.linalg.norm(expected, axis=2, keepdims=True)
    np.testing.assert_allclose(beamform(channels, 6, scheme="slnr").beams, expected)


def test_the_kernel_for_power_control_takes_the_plain_step():
    rng = np.random.default_rng(0)
    clusters = Clusters(NetworkBatch.of(*draws_of("links")[2]).scaled())
    c, b = rng.uniform(0.1, 3, (2, 4, 4))
    kernel, plain = PowerControl(clusters), SeparateBudgets(clusters)
    np.testing.assert_allclose(kernel.beams(c, b), np.abs(beams := plain.beams(c, b)), rtol=1e-7)
    np.testing.assert_allclose(
        kernel.signal_and_interference(beams), plain.signal_and_interference(beams)
    )


def test_wmmse_converges_at_high_snr_or_says_that_it_did_not():
    network = Network.rayleigh(4, 3, 1e5, seed=7)
    assert baselines(network)["wmmse"].rates.sum() == pytest.approx(51.27, abs=0.01)
    assert best_point(network, seconds=0.01).value >= 51.26
    assert not wmmse(NetworkBatch.of(network), np.ones((1, 4)), max_rounds=20).converged


@pytest.mark.parametrize("size", ["8x6x2", "16x20x4", "64x20x1"])
def test_known_sum_rates_of_cell_free_networks(size):
    reference = np.load(DATA / "cell_free.npz")
    found = beamform(reference[f"channels_{size}"], 0.2, 10**-12.4, serving="all")
    assert found.status == "solved" and found.sum_rate > 0.998 * reference[f"sum_rate_{size}"]


def test_more_starts_never_lose_and_branch_and_bound_bounds_them():
    channels = gaussian(np.random.default_rng(1), 30, 3, 3, 1)
    one, many = (beamform(channels, 100, starts=starts).sum_rate for starts in (1, 8))
    best = beamform(channels, 100, scheme="sum-rate", workers=0)
    assert (many >= one - 1e-9).all() and many.mean() > one.mean()
    assert (best.sum_rate >= one - 1e-9).all() and (best.upper >= many - 1e-9).all()
    assert (best.upper <= 1.01 * best.sum_rate).all() and (best.status == "solved").all()


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_bad_draw_gets_a_status_and_stops_nothing(scheme):
    channels, power = gaussian(np.random.default_rng(0), 6, 2, 2, 2), np.full((6, 1), 20.0)
    options = {"scheme": scheme, "targets": 0.1 if scheme == "least-power" else None}
    good = beamform(channels[0], 20, **options)
    channels[1, 0, 0, 0], channels[2], power[3], channels[4], channels[5, 0, 0] = (
        np.nan,
        1e30,
        -1,
        0,
        0,
    )
    found = beamform(channels, power, **options)
    dead = "infeasible" if scheme == "least-power" else "solved"
    assert found.status.tolist() == ["solved", *["invalid"] * 3, dead, dead]
    assert np.isnan(found.beams[1:4]).all()
    np.testing.assert_allclose(found.sinr[0], good.sinr, rtol=1e-6)


def test_leading_axes_broadcast():
    channels = gaussian(np.random.default_rng(0), 4, 5, 1, 2, 3).astype(np.complex64)
    found = beamform(channels.tolist(), np.reshape([1, 10, 100], (3, 1, 1, 1)), scheme="mrt")
    assert found.beams.shape == (3, 4, 5, 2, 3) and found.status.shape == (3, 4, 5)
    np.testing.assert_allclose(found.total_power[:, 0, 0], [1, 10, 100])
    by_draw = np.arange(1.0, 21).reshape(4, 5)
    np.testing.assert_allclose(beamform(channels, by_draw).total_power, by_draw)
    assert beamform(channels[0, 0], 1).sum_rate.shape == ()
    assert beamform(channels[:0], 1).rates.shape == (0, 5, 2)
    with pytest.warns(UserWarning, match="also fits the draws"):
        beamform(channels[0, :2], 1, noise=[1, 2])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"channels": np.ones((4, 4))}, r"\(..., stations, users, K\)"),
        ({"channels": np.ones((9, 2, 3))}, r"pass channels\[:, None\]"),
        ({"channels": [[[1], [1, 2]]]}, "cannot be made into an array"),
        ({"channels": np.ones((1, 257, 1))}, "1 to 256 users"),
        ({"power": -1}, "power must be finite and positive"),
        ({"noise": [1, 2, 3]}, "must broadcast"),
        ({"scheme": "least-power"}, "needs them"),
        ({"targets": 1}, "go with the scheme least-power"),
        ({"scheme": "zf", "starts": 2}, "for the scheme wmmse"),
    ],
)
def test_refusals_name_the_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        beamform(**{"channels": np.ones((5, 1, 2, 2)), "power": 1} | arguments)


def test_evaluate_flags_each_kind_of_limit():
    beams = np.zeros((4, 2, 2, 2))
    beams[:, 0, 0] = [[1, 1], [1.2, 1.2], [1.3, 0], [1, 1]]
    beams[3, 1, 0] = 0.1
    found = evaluate(np.ones((2, 2, 2)), beams, 2.5, serving=[[0, 1], [1]], antenna_power=1.5)
    assert found.status.tolist() == ["solved", *["over budget"] * 3]
    assert found.sinr[0].tolist() == [4, 0]


def test_workers_and_chunks_change_nothing(monkeypatch):
    channels, counts = gaussian(np.random.default_rng(0), 50, 1, 3, 3), []
    whole = beamform(channels, 10, starts=2)
    monkeypatch.setattr(chunks, "_MAX_CHUNK", 16)
    parts = beamform(channels, 10, starts=2, workers=2, progress=counts.append)
    np.testing.assert_allclose(parts.beams, whole.beams, atol=1e-9)
    assert sorted(counts) == [2, 16, 16, 16]


def test_a_sweep_takes_schemes_and_weights():
    channels, weights = gaussian(np.random.default_rng(0), 6, 3, 3, 2), [3, 1, 1]
    draws = sweep(channels=channels, schemes=["wmmse"], weights=weights, workers=0).draws
    assert set(draws["method"]) == {"exact", "wmmse"}
    expected = beamform(channels, 10, weights=weights).rates @ weights
    np.testing.assert_allclose(draws.query("method == 'wmmse'")["sum_rate"], expected, rtol=1e-6)


@pytest.mark.parametrize("many", [False, True])
def test_the_command_saves_the_fields(many, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    channels = gaussian(np.random.default_rng(0), *[3] * many, 3, 3, 2)
    np.save("H.npy", channels)
    expected = beamform(channels, np.array([1, 2, 3])[(None,) * many])
    for name in ("labels.npz", "labels.mat", "labels.csv"):
        assert main(["beamform", "H.npy", "--power", "1,2,3", "--output", name]) == 0
    for saved in (np.load("labels.npz"), loadmat("labels.mat", squeeze_me=True)):
        for name, array in expected.arrays().items():
            np.testing.assert_array_equal(saved[name], array)
    table = np.genfromtxt("labels.csv", delimiter=",", names=True)
    np.testing.assert_allclose(table["sum_rate"], expected.sum_rate)


def test_every_command_writes_the_format_of_the_suffix_or_refuses_it(manual_files, capsys):
    study = ["sweep", "--draws", "2", "--schemes", "zf", "--workers", "0", "--output"]
    assert main([*study, "x.npz"]) == main(["boundary", "scenario.json", "--output", "x.mat"]) == 0
    assert "zf" in np.load("x.npz")["method"] and len(loadmat("x.mat")["rate_1"]) == 64
    for command in (
        study,
        *([name, "scenario.json", "--output"] for name in ("solve", "boundary", "beamform")),
    ):
        assert main([*command, "x.xlsx"]) == 1 and "ending of --output" in capsys.readouterr().err


def test_wmmse_leaves_a_cycle_of_its_multipliers():
    channels = gaussian(np.random.default_rng(0), 60, 2, 2, 2)
    assert set(beamform(channels, 10, antenna_power=6, workers=0).status) == {"solved"}


def test_evaluate_warns_if_it_would_score_every_pair_of_draws():
    channels = gaussian(np.random.default_rng(0), 5, 1, 3, 4)
    with pytest.warns(UserWarning, match="other draws' channels"):
        assert evaluate(channels, channels, 100).sum_rate.shape == (5, 5)
