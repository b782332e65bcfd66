"""The kernels that solve many draws at once, checked against `solve` on one draw at a time."""

import numpy as np
import pandas as pd
import pytest

from misobeam.core import ChannelModel, Network, solve, sweep
from misobeam.core.distributed import METHODS, batched
from misobeam.core.exact import Rays, balancing, ray_bounds
from misobeam.core.network import MAX_KERNEL_SEED, rayleigh_draws
from misobeam.core.studies import workers

SIZES = [(1, 2), (2, 1), (3, 4), (5, 2), (4, 9)]


def test_batched_draws_equal_the_channel_models_bit_for_bit():
    seeds = [0, 1, 7 << 32, (123_456_789 << 32) + 99, MAX_KERNEL_SEED - 1]
    expected = [ChannelModel(users=3, antennas=5, seed=seed).channels() for seed in seeds]
    assert np.array_equal(rayleigh_draws(seeds, 3, 3, 5), expected)


@pytest.mark.parametrize(("users", "antennas"), SIZES)
@pytest.mark.parametrize("power", [0.01, 10, 1e5])
def test_the_bracket_contains_the_largest_common_sinr(users, antennas, power):
    channels = rayleigh_draws(range(12), users, users, antennas)
    found = [ray_bounds(Network(draw, power), Rays.of_sinr(np.ones(users))) for draw in channels]
    max_sinr = np.array([one.lower[0] for one in found])
    targets = np.concatenate((0.99 * max_sinr, 1.01 * max_sinr))
    lower, upper = balancing.bracket(channels * power**0.5, targets)
    assert (lower <= max_sinr).all() and (max_sinr <= upper).all()
    # Balancing converges slowly at high SNR, where it leaves more draws to the exact solver.
    assert np.median(upper / lower) < (1.03 if power <= 10 else 1.1)


@pytest.mark.parametrize("method", ["apb", "cpb"])
@pytest.mark.parametrize(("users", "antennas"), SIZES)
def test_the_batched_solver_takes_the_rounds_that_solve_takes(method, users, antennas):
    channels, rng = rayleigh_draws(range(80), users, users, antennas), np.random.default_rng(0)
    networks = [Network(draw, 10) for draw in channels]
    targets = [rng.uniform(0.05, 0.95) * network.alone.min() for network in networks]
    found = batched.verdicts(channels, 10, np.array(targets), METHODS[method], 60)
    plain = [
        solve(*problem, method, max_rounds=60) for problem in zip(networks, targets, strict=True)
    ]
    assert found == [(one.verdict, one.rounds) for one in plain]


@pytest.mark.parametrize("method", ["exact", "cpb"])
def test_a_sweep_gives_each_draw_what_solve_gives_it(method):
    channels = rayleigh_draws(range(30), 3, 3, 2)
    channels[0, 1, 1], channels[1, 0, 2], channels[2] = 0, 0, 1e6 * channels[2]
    options = {"noise": 0.5, "max_rounds": 300, "rates": False, "workers": 0}
    study = sweep(power=4, target=[0, 0.5, 3, 20], method=method, channels=channels, **options)
    for row in study.draws.itertuples():
        plain = solve(Network(channels[row.draw], 4, 0.5), row.target, method, max_rounds=300)
        assert row.outcome == plain.verdict
        if method != "exact":
            effort = row.rounds, row.messages, row.numbers
            assert effort == (plain.rounds, plain.messages, plain.numbers)


@pytest.mark.parametrize("size", [1, 7])
def test_the_numbers_do_not_depend_on_the_batch(size, monkeypatch):
    grid = {"target": [5, 12], "method": ["exact", "cpb"], "draws": 60, "rates": False}
    expected = sweep(**grid, workers=0).draws
    measure = workers.measure_batch
    monkeypatch.setattr(
        workers,
        "measure_batch",
        lambda settings, batch: {
            draw: records
            for first in range(0, len(batch), size)
            for draw, records in measure(settings, batch[first : first + size]).items()
        },
    )
    pd.testing.assert_frame_equal(sweep(**grid, workers=0).draws, expected, check_exact=True)


def test_a_bad_draw_fails_alone():
    channels = rayleigh_draws(range(40), 3, 3, 4)
    grid = {"method": ["exact", "cpb"], "rates": False, "workers": 0}
    expected = sweep(channels=channels, **grid).draws
    channels[3, 0, 1, 2], channels[9] = np.nan, np.inf
    with pytest.warns(UserWarning, match="leave out 4 results that failed"):
        found = sweep(channels=channels, **grid).draws
    bad = found["draw"].isin([3, 9])
    assert set(found["outcome"][bad]) == {"failed"}
    for name in ("outcome", "rounds"):
        assert found[name][~bad].equals(expected[name][~bad])


def test_a_kernel_that_fails_leaves_its_draws_to_solve(monkeypatch):
    def singular(*_):
        raise np.linalg.LinAlgError

    expected = sweep(draws=20, rates=False, workers=0).draws
    monkeypatch.setattr(balancing, "bracket", singular)
    pd.testing.assert_frame_equal(sweep(draws=20, rates=False, workers=0).draws, expected)
