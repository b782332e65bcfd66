"""The Pareto boundary of the rate region, along rate profiles."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..distributed import Thresholds, check_choices, method_named
from ..exact import Progress, Rays, flat_stretches, in_closed_form, ray_bounds, simplex_profiles
from ..network import (
    Complexes,
    Flags,
    Network,
    Reals,
    Tabular,
    beam_power,
    by_user,
    check_network,
    checks,
    rate_of,
)
from .bisection import Bisection, BisectionSettings, Trial
from .kernels import target_search

MAX_POINTS = 100_000
_MAX_BEAM_NUMBERS = 1 << 26


@dataclass(frozen=True, eq=False, repr=False)
class BoundaryPoint(Tabular):
    """Where a profile's ray leaves the region, as `boundary_point` returns it.

    Attributes
    ----------
    profile
        Each user's share of the sum rate.
    sum_rate, upper
        The end lies between them, in bit/s/Hz. Under the paper's rule they are only that
        rule's belief.
    rates
        `sum_rate × profile`.
    beams, sinr
        Beams that reach `rates`. A user that is no bottleneck may get more.

    Examples
    --------
    >>> from misobeam.core import Scenario, boundary_point
    >>> boundary_point(Scenario.paper().network, [1, 1, 2]).profile
    array([0.25, 0.25, 0.5 ])
    """

    profile: Reals
    sum_rate: float
    upper: float
    beams: Complexes
    sinr: Reals

    @property
    def lower(self) -> float:
        return self.sum_rate

    @property
    def rates(self) -> Reals:
        return self.sum_rate * self.profile

    def summary(self) -> str:
        return f"Sum rate {self.sum_rate:.5f} bit/s/Hz (at most {self.upper:.5f})"

    def columns(self) -> dict[str, Any]:
        return {
            "user": np.arange(1, len(self.profile) + 1),
            "profile": self.profile,
            "rate": self.rates,
            "sinr": self.sinr,
            "power_used": beam_power(self.beams),
        }


@dataclass(frozen=True, eq=False, repr=False)
class Boundary(Tabular):
    """n boundary points, as `pareto_boundary` returns them.

    Attributes
    ----------
    profiles, rates
        Shares of the sum rate, and rates in bit/s/Hz: (n, M).
    sum_rates, upper
        Each point lies between them.
    beams
        One set for each point, which reach `rates`.
    weak
        For the paper's problem with two users: which points lie on a flat stretch, where one
        could gain for free. Otherwise None.

    Examples
    --------
    >>> from misobeam.core import Network, pareto_boundary
    >>> pareto_boundary(Network.rayleigh(users=2), points=5).weak
    array([ True, False, False, False,  True])
    """

    profiles: Reals
    sum_rates: Reals
    upper: Reals
    beams: Complexes
    weak: Flags | None = None

    @property
    def rates(self) -> Reals:
        return self.sum_rates[:, None] * self.profiles

    def summary(self) -> str:
        gap = np.max(self.upper - self.sum_rates)
        return f"{len(self.profiles)} boundary points, each within {gap:.1g} bit/s/Hz"

    def columns(self) -> dict[str, Any]:
        return {
            **by_user("profile", self.profiles),
            **by_user("rate", self.rates),
            "sum_rate": self.sum_rates,
            "upper_bound": self.upper,
            **({} if self.weak is None else {"weak": self.weak}),
        }


def _search(
    method: str, rule: str, width: float, max_rounds: int, epsilon: float, xi: float
) -> BisectionSettings | None:
    """The settings for bisection, or None for the exact solver."""
    check_choices(method, rule, max_rounds)
    checks.positive("tolerance", width)
    thresholds = Thresholds(epsilon=epsilon, xi=xi)
    if method == "exact":
        return None
    return BisectionSettings(method_named(method), rule, width, max_rounds, thresholds)


def _along(
    network: Network, profiles: Reals, search: BisectionSettings | None, progress: Progress = None
) -> Boundary:
    rays = Rays.of_rates(profiles)
    if search is None:
        found = ray_bounds(network, rays, progress).tight()
        return Boundary(profiles, found.lower, found.upper, found.beams)
    lower, upper = np.zeros(len(rays)), np.full(len(rays), np.inf)
    beams = np.zeros((len(rays), *network.beam_shape), complex)
    if target_search.fits(network, rays, search):
        lower, upper, beams = target_search.search_targets(network, rays, search, progress)
    left = np.flatnonzero(upper - lower > search.width)
    for trial in Bisection(network, rays[left], search) if left.size else ():
        if trial.last:
            ray = left[trial.ray]
            if trial.lower >= lower[ray]:
                lower[ray], beams[ray] = trial.lower, trial.beams
            upper[ray] = min(upper[ray], trial.upper)
            if progress:
                progress(1)
    return Boundary(profiles, lower, upper, beams)


def bisect(
    network: Network,
    profile: ArrayLike,
    method: str = "cpb-fast",
    rule: str = "certified",
    *,
    tolerance: float = 0.01,
    max_rounds: int = 10_000,
    epsilon: float = Thresholds.epsilon,
    xi: float = Thresholds.xi,
) -> Iterator[Trial]:
    """The paper's bisection along a profile, one warm-started trial at a time.

    Parameters
    ----------
    network
        The channels, power budgets and noise.
    profile
        Each user's share of the sum rate. It is scaled to sum to one.
    method
        A name in `distributed.METHODS`, such as apb or cpb.
    rule
        How a projection method stops: certified, on evidence; or paper, which can be wrong.
    tolerance
        The width in bit/s/Hz to which a projection method bisects.
    max_rounds
        The most rounds for each trial.
    epsilon, xi
        The paper's rule: a distance has settled within ε, and is not zero above ξ.

    Returns
    -------
    iterator
        Trials, each with its `sum_rate`, `targets`, `start`, `verdict` and `rounds`, and then
        the bracket from `lower` to `upper` and the best `beams` so far.

    Examples
    --------
    >>> from misobeam.core import Scenario, bisect
    >>> *_, last = bisect(Scenario.paper().network, profile=[1, 1, 1])
    >>> round(last.lower, 1), last.upper - last.lower <= 0.01
    (16.2, True)
    """
    check_network(network)
    method_named(method)
    search = _search(method, rule, tolerance, max_rounds, epsilon, xi)
    assert search is not None
    ray = Rays.of_rates(checks.shares("profile", profile, network.users))
    return iter(Bisection(network, ray, search))


def boundary_point(
    network: Network,
    profile: ArrayLike,
    method: str = "exact",
    rule: str = "certified",
    *,
    tolerance: float = 0.01,
    max_rounds: int = 10_000,
    epsilon: float = Thresholds.epsilon,
    xi: float = Thresholds.xi,
) -> BoundaryPoint:
    """The largest sum rate that can be split as a profile says.

    Parameters
    ----------
    network
        The channels, power budgets and noise.
    profile
        Each user's share of the sum rate. It is scaled to sum to one.
    method
        exact, or a name in `distributed.METHODS`, such as apb or cpb.
    rule
        How a projection method stops: certified, on evidence; or paper, which can be wrong.
    tolerance
        The width in bit/s/Hz to which a projection method bisects.
    max_rounds
        The most rounds for each trial.
    epsilon, xi
        The paper's rule: a distance has settled within ε, and is not zero above ξ.

    Returns
    -------
    BoundaryPoint
        The sum rate, its upper bound, and beams that reach it.

    Examples
    --------
    >>> from misobeam.core import Scenario, boundary_point
    >>> round(boundary_point(Scenario.paper().network, [1, 1, 1]).sum_rate, 3)
    16.231
    """
    check_network(network)
    share = checks.shares("profile", profile, network.users)
    search = _search(method, rule, tolerance, max_rounds, epsilon, xi)
    found = _along(network, share[None], search)
    beams = found.beams[0]
    sinr = network.unchecked_sinr(beams)
    return BoundaryPoint(share, float(found.sum_rates[0]), float(found.upper[0]), beams, sinr)


def _through(network: Network, beams: Complexes, weak: Flags) -> Boundary:
    rates = rate_of(network.unchecked_sinr(beams))
    sums = rates.sum(axis=1)
    return Boundary(rates / sums[:, None], sums, sums, beams, weak)


def pareto_boundary(
    network: Network,
    points: int = 64,
    method: str = "exact",
    rule: str = "certified",
    *,
    profiles: ArrayLike | None = None,
    tolerance: float = 0.01,
    max_rounds: int = 10_000,
    epsilon: float = Thresholds.epsilon,
    xi: float = Thresholds.xi,
    progress: Progress = None,
) -> Boundary:
    """The Pareto boundary of the rates.

    Parameters
    ----------
    network
        The channels, power budgets and noise.
    points
        How many. Two users' run from user 1's axis to user 2's, and crowd where it bends.
    method
        exact, or a name in `distributed.METHODS`, such as apb or cpb.
    rule
        How a projection method stops: certified, on evidence; or paper, which can be wrong.
    profiles
        Shares (n, M) to use in place of `points`.
    tolerance
        The width in bit/s/Hz to which a projection method bisects.
    max_rounds
        The most rounds for each trial.
    epsilon, xi
        The paper's rule: a distance has settled within ε, and is not zero above ξ.
    progress
        Called with the number of points just finished.

    Returns
    -------
    Boundary
        The rates, their upper bounds, and beams that reach them.

    Examples
    --------
    >>> from misobeam.core import Scenario, pareto_boundary
    >>> pareto_boundary(Scenario.paper().network, points=10).rates.shape
    (10, 3)
    """
    check_network(network)
    search = _search(method, rule, tolerance, max_rounds, epsilon, xi)
    if not (progress is None or callable(progress)):
        raise ValueError(f"progress must be a function, got {progress!r:.60}")
    most = min(MAX_POINTS, _MAX_BEAM_NUMBERS // network.direct.size)
    if profiles is not None:
        given = checks.finite("profiles", profiles, float)
        if given.ndim != 2 or given.shape[1] != network.users or not 1 <= len(given) <= most:
            raise ValueError(
                f"profiles must have shape (1 to {most}, {network.users}), got {given.shape}"
            )
        rays = np.array([checks.shares("profiles", row, network.users) for row in given])
    elif known := in_closed_form(network, checks.whole("points", points, 1, most)):
        exact = _through(network, *known)
        if search is None:
            if progress:
                progress(len(exact.profiles))
            return exact
        rays = exact.profiles
    else:
        rays = simplex_profiles(network.users, points)
    found = _along(network, rays, search, progress)
    return (
        replace(found, weak=flat_stretches(network, rays))
        if network.users == 2 and network.is_plain
        else found
    )
