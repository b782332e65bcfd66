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
    InputError,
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
    """The point where a rate profile's ray leaves the region, as `boundary_point` returns it.

    Attributes
    ----------
    profile
        Each user's share of the sum rate, of shape (users,). The shares sum to one.
    sum_rate, upper
        Lower and upper bounds on the largest sum rate, in bit/s/Hz. Under the paper's rule they
        are estimates, which can be wrong.
    rates
        Each user's rate in bit/s/Hz, `sum_rate × profile`, of shape (users,).
    beams
        Complex beams that reach `rates`, of shape (users, K), or (users, stations, K) under joint
        transmission.
    sinr
        Each user's linear SINR with these beams, of shape (users,). A user that is not a bottleneck
        may get more than its rate needs.

    Examples
    --------
    >>> from misobeam import Scenario, boundary_point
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
        """The lower bound on the largest sum rate, in bit/s/Hz. It is the same as `sum_rate`."""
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
    """A set of n points on the Pareto boundary, as `pareto_boundary` returns them.

    Attributes
    ----------
    profiles, rates
        Each user's share of the sum rate, and its rate in bit/s/Hz. Both have shape (n, users).
    sum_rates, upper
        Lower and upper bounds on the largest sum rate along each profile, in bit/s/Hz. Both have
        shape (n,).
    beams
        The complex beams that reach each point's `rates`, of shape (n, users, K), or
        (n, users, stations, K) under joint transmission.
    weak
        Booleans of shape (n,) that mark the points that are only weakly Pareto optimal: they lie on
        a flat stretch, where one user could gain at no cost to the other. It is None except in the
        paper's problem with two users.

    Examples
    --------
    >>> from misobeam import Network, pareto_boundary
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


def _bisection_settings(
    method: str, rule: str, width: float, max_rounds: int, epsilon: float, xi: float
) -> BisectionSettings | None:
    """Check the arguments, and return the bisection settings, or None for the exact solver."""
    check_choices(method, rule, max_rounds)
    checks.positive("tolerance", width)
    thresholds = Thresholds(epsilon=epsilon, xi=xi)
    if method == "exact":
        return None
    return BisectionSettings(method_named(method), rule, width, max_rounds, thresholds)


def _boundary_along(
    network: Network, profiles: Reals, settings: BisectionSettings | None, progress: Progress = None
) -> Boundary:
    """The boundary point of each profile: by bisection, or exactly if `settings` is None."""
    rays = Rays.of_rates(profiles)
    if settings is None:
        bounds = ray_bounds(network, rays, progress).require_tight()
        return Boundary(profiles, bounds.lower, bounds.upper, bounds.beams)
    lower, upper = np.zeros(len(rays)), np.full(len(rays), np.inf)
    beams = np.zeros((len(rays), *network.beam_shape), complex)
    if target_search.supports(network, rays, settings):
        lower, upper, beams = target_search.search_targets(network, rays, settings, progress)
    unfinished = np.flatnonzero(upper - lower > settings.width)
    trials = Bisection(network, rays[unfinished], settings) if unfinished.size else ()
    for trial in trials:
        if trial.last:
            ray = unfinished[trial.ray]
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
    """Run the paper's bisection on the sum rate along a profile, one warm-started trial at a time.

    Parameters
    ----------
    network
        The channels, power budgets and noise.
    profile
        Each user's share of the sum rate, of shape (users,). It is scaled to sum to one.
    method
        The distributed method: a name in `distributed.METHODS`, such as apb or cpb.
    rule
        The stopping rule: certified, which proves its verdicts, or paper, which can be wrong.
    tolerance
        Bisection stops when its bounds on the sum rate are this close, in bit/s/Hz.
    max_rounds
        The maximum number of rounds in each trial.
    epsilon, xi
        The thresholds of the paper's rule, in units of √power. A projection distance has settled
        once it changes by less than ε, and counts as non-zero if it exceeds ξ.

    Returns
    -------
    iterator
        A `Trial` for each sum rate tested, with its verdict, the bracket from `lower` to `upper`
        after it in bit/s/Hz, and the best `beams` so far.

    Examples
    --------
    >>> from misobeam import Scenario, bisect
    >>> *_, last = bisect(Scenario.paper().network, profile=[1, 1, 1])
    >>> round(last.lower, 1), last.upper - last.lower <= 0.01
    (16.2, True)
    """
    check_network(network)
    method_named(method)
    settings = _bisection_settings(method, rule, tolerance, max_rounds, epsilon, xi)
    assert settings is not None
    ray = Rays.of_rates(checks.shares("profile", profile, network.users))
    return iter(Bisection(network, ray, settings))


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
    """Find the largest sum rate that can be split among the users in given shares.

    Parameters
    ----------
    network
        The channels, power budgets and noise.
    profile
        Each user's share of the sum rate, of shape (users,). It is scaled to sum to one.
    method
        The solver: exact, or a distributed method in `distributed.METHODS`, such as apb or cpb.
    rule
        The stopping rule: certified, which proves its verdicts, or paper, which can be wrong.
    tolerance
        Bisection stops when its bounds on the sum rate are this close, in bit/s/Hz.
    max_rounds
        The maximum number of rounds in each trial.
    epsilon, xi
        The thresholds of the paper's rule, in units of √power. A projection distance has settled
        once it changes by less than ε, and counts as non-zero if it exceeds ξ.

    Returns
    -------
    BoundaryPoint
        The sum rate and its upper bound in bit/s/Hz, and beams that reach it.

    Examples
    --------
    >>> from misobeam import Scenario, boundary_point
    >>> round(boundary_point(Scenario.paper().network, [1, 1, 1]).sum_rate, 3)
    16.231
    """
    check_network(network)
    share = checks.shares("profile", profile, network.users)
    settings = _bisection_settings(method, rule, tolerance, max_rounds, epsilon, xi)
    boundary = _boundary_along(network, share[None], settings)
    beams = boundary.beams[0]
    sinr = network.unchecked_sinr(beams)
    return BoundaryPoint(share, float(boundary.sum_rates[0]), float(boundary.upper[0]), beams, sinr)


def _boundary_through(network: Network, beams: Complexes, weak: Flags) -> Boundary:
    """The boundary through the rates of these beams, which must already lie on it."""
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
    """Compute points on the Pareto boundary of the rate region.

    Parameters
    ----------
    network
        The channels, power budgets and noise.
    points
        The number of points, n. With two users they run from the first user's axis to the second's,
        and are denser where the boundary bends.
    method
        The solver: exact, or a distributed method in `distributed.METHODS`, such as apb or cpb.
    rule
        The stopping rule: certified, which proves its verdicts, or paper, which can be wrong.
    profiles
        Each user's share of the sum rate at each point, of shape (n, users), to use in place of
        `points`. Each row is scaled to sum to one.
    tolerance
        Bisection stops when its bounds on the sum rate are this close, in bit/s/Hz.
    max_rounds
        The maximum number of rounds in each trial.
    epsilon, xi
        The thresholds of the paper's rule, in units of √power. A projection distance has settled
        once it changes by less than ε, and counts as non-zero if it exceeds ξ.
    progress
        A function that is called with the number of points just finished.

    Returns
    -------
    Boundary
        The `rates` in bit/s/Hz, of shape (n, users), with upper bounds on their sums and beams that
        reach them.

    Examples
    --------
    >>> from misobeam import Scenario, pareto_boundary
    >>> pareto_boundary(Scenario.paper().network, points=10).rates.shape
    (10, 3)
    """
    check_network(network)
    settings = _bisection_settings(method, rule, tolerance, max_rounds, epsilon, xi)
    if not (progress is None or callable(progress)):
        raise InputError(f"progress must be a function, got {progress!r:.60}")
    max_points = min(MAX_POINTS, _MAX_BEAM_NUMBERS // network.direct.size)
    if profiles is not None:
        given = checks.finite("profiles", profiles, float)
        if given.ndim != 2 or given.shape[1] != network.users or not 1 <= len(given) <= max_points:
            raise InputError(
                f"profiles must have shape (1 to {max_points}, {network.users}), got {given.shape}"
            )
        shares = np.array([checks.shares("profiles", row, network.users) for row in given])
    elif closed_form := in_closed_form(network, checks.whole("points", points, 1, max_points)):
        exact = _boundary_through(network, *closed_form)
        if settings is None:
            if progress:
                progress(len(exact.profiles))
            return exact
        shares = exact.profiles
    else:
        shares = simplex_profiles(network.users, points)
    boundary = _boundary_along(network, shares, settings, progress)
    if network.users == 2 and network.is_plain:
        return replace(boundary, weak=flat_stretches(network, shares))
    return boundary
