"""The best point of the rate region: local searches find it, and branch and bound proves it."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..exact import Rays, ray_bounds
from ..network import (
    Complexes,
    Network,
    Reals,
    Tabular,
    TimeUp,
    beam_power,
    check_network,
    checks,
    rate_of,
    time_limit,
)
from .branch_and_bound import branch_and_bound
from .heuristics import Baselines, baselines, batch_baselines
from .incumbent import Incumbent
from .kernels.dual_bound_boxes import DualBoundBoxes
from .kernels.power_boxes import PowerBoxes
from .objectives import OBJECTIVES, mean_of
from .rate_boxes import RateBoxes

KERNELS = (PowerBoxes, DualBoundBoxes)  # the first that fits the network replaces RateBoxes


@dataclass(frozen=True, eq=False, repr=False)
class BestPoint(Tabular):
    """The best beams for an objective, as `best_point` returns them.

    Attributes
    ----------
    objective
        The objective's name, such as sum-rate.
    value, upper
        The objective's value at `beams`, and an upper bound on the optimum, in bit/s/Hz.
    gap
        How much better than `value` the optimum could be, as a fraction of it.
    rates
        Each user's rate in bit/s/Hz, of shape (users,).
    beams
        The complex beams that give those rates, of shape (users, K), or (users, stations, K) under
        joint transmission.

    Examples
    --------
    >>> from misobeam import Scenario, best_point
    >>> best_point(Scenario.paper().network, gap=0.01).gap <= 0.01
    True
    """

    objective: str
    value: float
    upper: float
    rates: Reals
    beams: Complexes

    @property
    def gap(self) -> float:
        """How much better than `value` the optimum could be, as a fraction of it."""
        return (self.upper - self.value) / self.value if self.value > 1e-30 else 0.0

    def summary(self) -> str:
        label = OBJECTIVES[self.objective]
        return f"{label}: {self.value:.4f} bit/s/Hz, within {self.gap:.2%} of the optimum"

    def columns(self) -> dict[str, Any]:
        users = np.arange(1, len(self.rates) + 1)
        return {"user": users, "rate": self.rates, "power_used": beam_power(self.beams)}


def _upper_bounds(best: Incumbent, gap: float) -> Iterator[float]:
    """Improve the incumbent, and yield an upper bound after each batch of branch and bound."""
    has_no_channel = best.network.alone[best.mean.weights > 0] == 0
    # One user with no direct channel makes a fair mean zero, but not the sum rate.
    if has_no_channel.any() if best.mean.fairness else has_no_channel.all():
        best.value = 0.0
        yield 0.0
        return
    best.multistart()
    best.polish()
    box_type = next((box_type for box_type in KERNELS if box_type.supports(best)), RateBoxes)
    for upper in branch_and_bound(box_type(best), best, gap):
        best.polish()
        yield upper


def _search(best: Incumbent, objective: str, gap: float, deadline: float) -> Iterator[BestPoint]:
    """Yield the incumbent after each batch, and once more if the deadline cuts a batch short."""
    bounds, upper = _upper_bounds(best, gap), float(best.mean(rate_of(best.network.alone)))

    def point() -> BestPoint:
        return BestPoint(objective, best.value, max(upper, best.value), best.rates, best.beams)

    while True:
        try:
            with time_limit(deadline):
                upper = next(bounds)
        except StopIteration:
            return
        except TimeUp:
            yield point()
            return
        yield point()


def improving_points(
    network: Network,
    objective: str = "sum-rate",
    weights: ArrayLike = 1.0,
    gap: float = 0.01,
    seconds: float = 30.0,
    known: Baselines | None = None,
) -> Iterator[BestPoint]:
    """Run the search of `best_point`, and yield the best point so far after each batch of boxes.

    Pass the network's `baselines` as `known` to avoid computing them again.
    """
    checks.one_of("objective", objective, OBJECTIVES)
    share = checks.shares("weights", weights, network.users)
    deadline = time.monotonic() + checks.positive("seconds", seconds)
    checks.positive("gap", gap)
    if objective == "max-min":
        bounds = ray_bounds(network, Rays.of_rates(share / share.max()))
        lower, upper = float(bounds.lower[0]), float(bounds.upper[0])
        yield BestPoint(objective, lower, upper, rate_of(bounds.sinr[0]), bounds.beams[0])
        return
    user_weights = checks.per_user("weights", weights, network.users)
    best = Incumbent(network, mean_of(objective, user_weights))
    schemes = [*(known or baselines(network)).values()]
    if np.ptp(share):  # unequal weights give WMMSE another answer
        schemes += batch_baselines([network], share, ["wmmse"])[0].values()
    best.consider(np.array([scheme.beams for scheme in schemes if scheme.beams is not None]))
    yield from _search(best, objective, gap * (1 - 1e-9), deadline)


def best_point(
    network: Network,
    objective: str = "sum-rate",
    weights: ArrayLike = 1.0,
    *,
    gap: float = 0.01,
    seconds: float = 30.0,
) -> BestPoint:
    """Find the beams that maximise an objective of the rates globally, by branch and bound.

    Parameters
    ----------
    network
        The channels, power budgets and noise.
    objective
        What to maximise: sum-rate, which is Σ w_i R_i; max-min, which is min R_i / w_i with the
        largest weight scaled to one; or proportional or harmonic, which are the weighted
        geometric and harmonic means of the rates.
    weights
        The weights w of the users' rates R: one number, or shape (users,).
    gap
        The search stops once the optimum can exceed the best value found by at most this fraction.
    seconds
        The time limit in seconds. A search that reaches it stops with a wider gap. The baselines
        are always finished first, so that none of them beats the result.

    Returns
    -------
    BestPoint
        The best beams found, their `rates` and `value` in bit/s/Hz, and the `gap` that remains.

    Examples
    --------
    >>> from misobeam import Scenario, best_point
    >>> round(best_point(Scenario.paper().network, "max-min").value, 2)
    5.41
    """
    check_network(network)
    *_, last = improving_points(network, objective, weights, gap, seconds)
    return last
