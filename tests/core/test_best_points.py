"""The kernels of branch and bound, checked against the plain boxes and a grid of powers."""

from itertools import product

import numpy as np
import pytest

from misobeam.core import Network, baselines, best_point
from misobeam.core.region import incumbent, optima

MEANS = {
    "sum-rate": lambda rates, weights: rates @ weights,
    "proportional": lambda rates, weights: np.prod(rates ** (weights / weights.sum()), axis=-1),
    "harmonic": lambda rates, weights: weights.sum() / (1 / (rates + 1e-300) @ weights),
}


def is_achieved(found, network, weights):
    """Whether the beams keep the budgets and give the reported value."""
    rates = np.log2(1 + network.sinr(found.beams))
    within = (np.abs(found.beams) ** 2).sum(axis=1) <= network.power * (1 + 1e-9)
    return within.all() and found.value == pytest.approx(MEANS[found.objective](rates, weights))


@pytest.mark.parametrize("objective", MEANS)
@pytest.mark.parametrize("seed", range(8))
def test_each_kernel_agrees_with_the_plain_boxes(objective, seed, monkeypatch):
    rng = np.random.default_rng(seed)
    users, antennas = 2 + seed % 2, (1, 1, 2, 2, 3, 4, 1, 2)[seed]
    network = Network.rayleigh(users, antennas, 10 ** rng.uniform(-1, 3, users), seed=seed)
    weights = rng.uniform(0.3, 2, users)
    # Turn polishing off, or a good first answer could hide a bound that excludes the optimum.
    monkeypatch.setattr(incumbent.Incumbent, "polish", lambda self: None)
    tuned = best_point(network, objective, weights, gap=0.002)
    monkeypatch.setattr(optima, "KERNELS", ())
    plain = best_point(network, objective, weights, gap=0.002)
    assert tuned.gap <= 0.002 and is_achieved(tuned, network, weights)
    assert tuned.value <= plain.upper and plain.value <= tuned.upper


@pytest.mark.parametrize("objective", MEANS)
@pytest.mark.parametrize("seed", range(4))
def test_no_grid_of_powers_beats_the_bound_for_one_antenna(objective, seed):
    network, weights = Network.rayleigh(5, 1, 100, seed=seed), np.array([1, 2, 1, 0.5, 1])
    powers = np.array([*product([0, 0.3, 1, 3, 10, 30, 60, 100], repeat=5)])
    gains = np.abs(network.channels[..., 0]) ** 2
    signal = powers * gains.diagonal()
    rates = np.log2(1 + signal / (1 + powers @ gains - signal))
    found, on_grid = best_point(network, objective, weights), MEANS[objective](rates, weights).max()
    assert on_grid <= found.upper * (1 + 1e-12) and found.gap <= 0.01
    assert is_achieved(found, network, weights)


@pytest.mark.parametrize(("users", "antennas"), [(6, 4), (8, 2), (8, 8), (12, 1)])
@pytest.mark.parametrize("seed", range(3))
def test_even_the_first_answer_is_no_worse_than_a_baseline(users, antennas, seed):
    network = Network.rayleigh(users, antennas, 100, seed=seed)
    first = best_point(network, seconds=1e-9)
    schemes = [
        found.rates.sum() for found in baselines(network).values() if found.rates is not None
    ]
    assert max(schemes) <= first.value * (1 + 1e-9) and is_achieved(first, network, np.ones(users))


@pytest.mark.parametrize("antennas", [1, 2])
def test_a_user_with_no_weight_or_no_channel_is_left_silent(antennas):
    channels = Network.rayleigh(4, antennas, 10, seed=2).channels.copy()
    channels[3, 3] = 0
    found = best_point(Network(channels, 10), weights=[1, 1, 0, 1], gap=1e-3)
    pair = best_point(Network(channels[:2, :2], 10), gap=1e-3)
    assert found.value == pytest.approx(pair.value, rel=1e-3)


@pytest.mark.parametrize("objective", MEANS)
def test_dead_links_give_an_optimum_of_exactly_zero(objective):
    channels = Network.rayleigh(3, 2).channels.copy()
    channels[1, 1] = 0
    silent, one_dead_link = (best_point(Network(h, 1), objective) for h in (0 * channels, channels))
    assert (silent.value, silent.upper) == (0, 0)
    assert (one_dead_link.upper == 0) == (objective != "sum-rate")
