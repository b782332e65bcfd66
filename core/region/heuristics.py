"""The usual beamforming heuristics, to hold against the boundary."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..network import Complexes, Network, Reals, Tabular, by_user, check_network, checks, rate_of
from .schemes import NoSuchBeamsError, max_slnr, wmmse, zero_forcing


@dataclass(frozen=True, eq=False)
class Baseline:
    """`rates` is None when the scheme does not exist here, and `note` then says why."""

    label: str
    rates: Reals | None
    beams: Complexes | None = None
    note: str = ""


class Baselines(Tabular, dict[str, Baseline]):
    """Baselines by name: mrt, zf, slnr, tdma and wmmse."""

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
        Of the sum rate that WMMSE raises: one number, or one per user.

    Returns
    -------
    dict
        By name, each with `label`, `rates` and `beams`. One that does not exist here has
        `rates` of None, and a `note` that says why.

    Examples
    --------
    >>> from misobeam.core import Scenario, baselines
    >>> baselines(Scenario.paper().network)["mrt"].rates.round(2)
    array([1.69, 2.92, 1.86])
    """
    check_network(network)
    priority = checks.shares("weights", weights, network.users)

    def reached(label: str, scheme: Callable[[Network], Complexes]) -> Baseline:
        try:
            beams = scheme(network)
        except NoSuchBeamsError as why:
            return Baseline(label, None, note=f"{label} is ruled out: {why}.")
        return Baseline(label, rate_of(network.unchecked_sinr(beams)), beams)

    in_turn = rate_of(network.alone) / network.users
    return Baselines(
        mrt=reached("MRT (Nash)" if network.is_plain else "MRT", Network.mrt),
        zf=reached("Zero forcing", zero_forcing),
        slnr=reached("Max SLNR", max_slnr),
        tdma=Baseline("Time division", in_turn, note="Equal slots, each within its own budget."),
        wmmse=reached("WMMSE", partial(wmmse, priority=priority)),
    )


def time_sharing_hull(rates: ArrayLike) -> Reals:
    """What two users reach by switching between rate pairs.

    Parameters
    ----------
    rates
        The pairs, (n, 2).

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
        raise ValueError(f"rates must have shape (n, 2), got {points.shape}")
    axes = np.diag(points.max(axis=0))
    if not axes.diagonal().all():
        return axes
    points = np.vstack(([0, 0], axes, points))
    corners = points[ConvexHull(points).vertices]
    corners = corners[corners.any(axis=1)]
    return corners[np.argsort(np.arctan2(corners[:, 1], corners[:, 0]))]
