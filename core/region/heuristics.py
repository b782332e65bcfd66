"""Baselines: the usual beamforming heuristics, for comparison with the Pareto boundary."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..network import (
    Complexes,
    InputError,
    Network,
    Reals,
    Tabular,
    by_user,
    check_network,
    checks,
    rate_of,
)
from .schemes import NoSuchBeamsError, max_slnr, wmmse, zero_forcing


@dataclass(frozen=True, eq=False, repr=False)
class Baseline:
    """The result of one beamforming heuristic, as an entry of `Baselines`.

    Attributes
    ----------
    label
        The scheme's name, as tables and plots show it.
    rates
        Each user's rate in bit/s/Hz, or None if the scheme does not exist on this network.
    beams
        The beams that give these rates. None if the scheme does not exist, and for time division,
        which has different beams in each slot.
    note
        A remark on the scheme. If the scheme does not exist, this says why.

    Examples
    --------
    >>> from misobeam.core import Scenario, baselines
    >>> baselines(Scenario.paper().network)["mrt"]
    <Baseline: MRT (Nash), sum rate 6.48 bit/s/Hz>
    """

    label: str
    rates: Reals | None
    beams: Complexes | None = None
    note: str = ""

    def __repr__(self) -> str:
        if self.rates is None:
            return f"<Baseline: {self.note}>"
        return f"<Baseline: {self.label}, sum rate {self.rates.sum():.3g} bit/s/Hz>"


class Baselines(Tabular, dict[str, Baseline]):
    """A dict of each heuristic's `Baseline` by name, as `baselines` returns it.

    The keys are mrt (maximum ratio transmission), zf (zero forcing), slnr (maximum
    signal-to-leakage-plus-noise ratio), tdma (time division) and wmmse (weighted minimum mean
    square error). Its table has a row for each scheme that exists on the network.

    Parameters
    ----------
    *args, **kwargs
        The entries, as for `dict`.

    Examples
    --------
    >>> from misobeam.core import Scenario, baselines
    >>> list(baselines(Scenario.paper().network))
    ['mrt', 'zf', 'slnr', 'tdma', 'wmmse']
    """

    def summary(self) -> str:
        return " ".join(["Rates in bit/s/Hz.", *(b.note for b in self.values() if b.rates is None)])

    def columns(self) -> dict[str, Any]:
        rates = {b.label: b.rates for b in self.values() if b.rates is not None}
        table = np.array(list(rates.values()))
        return {"baseline": list(rates), **by_user("rate", table), "sum_rate": table.sum(axis=1)}


def baselines(network: Network, weights: ArrayLike = 1.0) -> Baselines:
    """The usual heuristics: MRT, zero forcing, maximum SLNR, time division and WMMSE.

    Parameters
    ----------
    network
        The channels, power budgets and noise.
    weights
        The weights of the sum rate that WMMSE maximises: one number, or one per user.

    Returns
    -------
    Baselines
        A dict with a `Baseline` for each scheme. If a scheme does not exist on this network, its
        `rates` are None and its `note` says why.

    Examples
    --------
    >>> from misobeam.core import Scenario, baselines
    >>> baselines(Scenario.paper().network)["mrt"].rates.round(2)
    array([1.69, 2.92, 1.86])
    """
    check_network(network)
    shares = checks.shares("weights", weights, network.users)

    def evaluate(label: str, scheme: Callable[[Network], Complexes]) -> Baseline:
        try:
            beams = scheme(network)
        except NoSuchBeamsError as reason:
            return Baseline(label, None, note=f"{label} is ruled out: {reason}.")
        return Baseline(label, rate_of(network.unchecked_sinr(beams)), beams)

    tdma_rates = rate_of(network.alone) / network.users
    return Baselines(
        mrt=evaluate("MRT (Nash)" if network.is_plain else "MRT", Network.mrt),
        zf=evaluate("Zero forcing", zero_forcing),
        slnr=evaluate("Max SLNR", max_slnr),
        tdma=Baseline("Time division", tdma_rates, note="Equal slots, each within its own budget."),
        wmmse=evaluate("WMMSE", partial(wmmse, weights=shares)),
    )


def time_sharing_hull(rates: ArrayLike) -> Reals:
    """The rates that two users can reach by time sharing between given rate pairs.

    Parameters
    ----------
    rates
        The rate pairs, of shape (n, 2).

    Returns
    -------
    array
        The corners of their convex hull, from user 1's axis to user 2's.

    Examples
    --------
    >>> from misobeam.core import time_sharing_hull
    >>> time_sharing_hull([[2, 0], [0.5, 0.5], [0, 2]]).tolist()
    [[2.0, 0.0], [0.0, 2.0]]
    """
    from scipy.spatial import ConvexHull

    points = checks.finite("rates", rates, float)
    if points.ndim != 2 or points.shape[1] != 2 or not len(points):
        raise InputError(f"rates must have shape (n, 2), got {points.shape}")
    axes = np.diag(points.max(axis=0))
    if not axes.diagonal().all():
        return axes
    points = np.vstack(([0, 0], axes, points))
    corners = points[ConvexHull(points).vertices]
    corners = corners[corners.any(axis=1)]
    return corners[np.argsort(np.arctan2(corners[:, 1], corners[:, 0]))]
