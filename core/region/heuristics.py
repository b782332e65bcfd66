"""Baselines: the usual beamforming heuristics, for comparison with the Pareto boundary."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import schemes
from ..network import (
    Complexes,
    Flags,
    InputError,
    Network,
    NetworkBatch,
    Reals,
    Tabular,
    by_user,
    check_network,
    checks,
    name_users,
    rate_of,
)

BASELINES = ("mrt", "zf", "slnr", "tdma", "wmmse")
NOT_CONVERGED = "WMMSE did not converge, so a local maximum may lie higher."


@dataclass(frozen=True, eq=False, repr=False)
class Baseline:
    """The result of one beamforming heuristic, as an entry of `Baselines`.

    Attributes
    ----------
    label
        The scheme's name, as tables and plots show it.
    rates
        Each user's rate in bit/s/Hz, of shape (users,), or None if the scheme does not exist on
        this network.
    beams
        The complex beams that give these rates, of shape (users, K), or (users, stations, K) under
        joint transmission. They are None if the scheme does not exist, and for time division, which
        has different beams in each slot.
    note
        A remark on the scheme. It says why if the scheme does not exist, and says so if WMMSE
        did not converge.

    Examples
    --------
    >>> from misobeam import Scenario, baselines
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
    >>> from misobeam import Scenario, baselines
    >>> list(baselines(Scenario.paper().network))
    ['mrt', 'zf', 'slnr', 'tdma', 'wmmse']
    """

    def summary(self) -> str:
        notes = (b.note for b in self.values() if b.rates is None or b.note == NOT_CONVERGED)
        return " ".join(["Rates in bit/s/Hz.", *notes])

    def columns(self) -> dict[str, Any]:
        rates = {b.label: b.rates for b in self.values() if b.rates is not None}
        table = np.array(list(rates.values()))
        return {"baseline": list(rates), **by_user("rate", table), "sum_rate": table.sum(axis=1)}


def baselines(network: Network, weights: ArrayLike = 1.0) -> Baselines:
    """Run the usual heuristics: MRT, zero forcing, maximum SLNR, time division and WMMSE.

    Parameters
    ----------
    network
        The channels, power budgets and noise.
    weights
        The weights of the sum rate that WMMSE maximises: one number, or shape (users,).

    Returns
    -------
    Baselines
        A dict with a `Baseline` for each scheme. If a scheme does not exist on this network, its
        `rates` are None and its `note` says why.

    Examples
    --------
    >>> from misobeam import Scenario, baselines
    >>> baselines(Scenario.paper().network)["mrt"].rates.round(2)
    array([1.69, 2.92, 1.86])
    """
    check_network(network)
    shares = checks.shares("weights", weights, network.users)
    return batch_baselines([network], shares)[0]


def _why_no_zero_forcing(network: Network, blocked: Flags) -> str:
    antennas, users = network.antennas, network.users
    min_antennas = antennas * network.association.serves.sum(axis=1).min()
    if min_antennas >= users:
        noun = "station" if network.association.is_one_to_one else "beam"
        who = name_users(np.flatnonzero(blocked), noun)
        return f"{who} cannot null the interference without also nulling the wanted signal"
    if network.association.joint:
        return (
            f"it needs each beam to use at least {users} antennas, one for each user, "
            f"and here a beam has only {min_antennas}"
        )
    return f"it needs K ≥ M, and here K = {antennas} and M = {users}"


def batch_baselines(
    networks: Sequence[Network], weights: Reals, names: Collection[str] = BASELINES
) -> list[Baselines]:
    """The named baselines of networks that differ only in their channels, power and noise.

    Under CSI error, the schemes take the channel estimates for true, and get worst-case rates.
    """
    batch, found = NetworkBatch.of(*networks), [Baselines() for _ in networks]

    def add(name: str, label: str, stacked: Complexes) -> None:
        for entries, network, beams in zip(found, networks, stacked, strict=True):
            beams = network.association.unstack(beams)
            entries[name] = Baseline(label, rate_of(network.unchecked_sinr(beams)), beams)

    if "mrt" in names:
        add("mrt", "MRT (Nash)" if networks[0].is_plain else "MRT", schemes.mrt(batch))
    if "zf" in names:
        beams, blocked = schemes.zero_forcing(batch)
        add("zf", "Zero forcing", beams)
        for draw in np.flatnonzero(blocked.any(axis=1)).tolist():
            note = (
                f"Zero forcing is ruled out: {_why_no_zero_forcing(networks[draw], blocked[draw])}."
            )
            found[draw]["zf"] = Baseline("Zero forcing", None, note=note)
    if "slnr" in names:
        add("slnr", "Max SLNR", schemes.max_slnr(batch))
    for entries, network in zip(found, networks, strict=True) if "tdma" in names else ():
        rates, note = (
            rate_of(network.alone) / network.users,
            "Equal slots, each within its own budget.",
        )
        entries["tdma"] = Baseline("Time division", rates, note=note)
    if "wmmse" in names:
        result = schemes.wmmse(batch, np.tile(weights, (len(batch), 1)))
        add("wmmse", "WMMSE", result.beams)
        for draw in np.flatnonzero(~result.converged).tolist():
            found[draw]["wmmse"] = replace(found[draw]["wmmse"], note=NOT_CONVERGED)
    return found


def time_sharing_hull(rates: ArrayLike) -> Reals:
    """Find the rates that two users can reach by time sharing between given rate pairs.

    Parameters
    ----------
    rates
        The rate pairs in bit/s/Hz, of shape (n, 2).

    Returns
    -------
    array
        The corners of the pairs' convex hull in bit/s/Hz, of shape (corners, 2). They run from the
        first user's axis to the second's.

    Examples
    --------
    >>> from misobeam import time_sharing_hull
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
