"""The usual beamforming heuristics, to hold against the boundary."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..exact import Reduced, Scaled
from ..network import (
    Complexes,
    Network,
    Reals,
    Tabular,
    by_user,
    checkpoint,
    checks,
    into_budgets,
    name_users,
    rate_of,
    squared_norm,
    unit,
)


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


def zero_forcing(network: Network) -> Baseline:
    """Each direct channel, less its part in the span of the station's cross links."""
    directions = np.empty_like(network.direct)
    for j, direct in enumerate(network.direct):
        cross = unit(np.delete(network.channels[j], j, axis=0)).T
        directions[j] = direct - cross @ np.linalg.lstsq(cross, direct, rcond=1e-12)[0]
    blocked = squared_norm(directions) < 1e-20 * squared_norm(network.direct)
    if blocked.any():
        why = (
            f"{name_users(np.flatnonzero(blocked), 'station')} cannot null the others and be heard"
        )
        if network.antennas < network.users:
            why = f"it needs K ≥ M, and here K = {network.antennas} and M = {network.users}"
        return Baseline("Zero forcing", None, note=f"Zero forcing is ruled out: {why}.")
    beams = unit(directions) * np.sqrt(network.power)[:, None]
    return Baseline("Zero forcing", network.rates(beams), beams)


def _covariances(channels: Complexes, weights: Reals) -> tuple[Reals, Complexes]:
    """Eigenvalues and eigenvectors of Σ_i weights_ji h_ji h_ji^H, for each station j."""
    levels, axes = np.linalg.eigh((channels.mT * weights[..., None, :]) @ channels.conj())
    return np.maximum(levels, 0), axes


def _slnr(channels: Complexes) -> Complexes:
    levels, axes = _covariances(channels, 1 - np.eye(len(channels)))
    parts = np.vecdot(axes.mT, channels.diagonal().T[:, None]) / (1 + levels)
    return unit((axes @ parts[..., None])[..., 0])


def max_slnr(network: Network) -> Complexes:
    """Full-power beams of greatest signal over noise plus leakage, each over its hearer's noise."""
    scaled = Scaled(network, np.ones(network.users, bool))
    reduced = Reduced(scaled.channels)
    return scaled.restore_beams(reduced.restore_beams(_slnr(reduced.channels)))


def wmmse(network: Network, weights: ArrayLike = 1.0, max_rounds: int = 500) -> Complexes:
    """A local maximum of the weighted sum rate (Shi, Razaviyayn, Luo and He, 2011), from SLNR."""
    priority = checks.shares("weights", weights, network.users)
    scaled = Scaled(network, np.ones(network.users, bool))
    reduced = Reduced(scaled.channels)
    plain = Network(reduced.channels, 1.0)
    beams, value = _slnr(plain.channels), -np.inf
    for _ in range(max_rounds):
        checkpoint()
        sinr = plain.unchecked_sinr(beams)
        previous, value = value, float(priority @ rate_of(sinr))
        if value - previous <= 1e-7 * value:
            break
        receivers = np.vecdot(plain.direct, beams) / (1 + plain.received(beams).sum(axis=0))
        emphasis = priority * (1 + sinr)
        levels, axes = _covariances(plain.channels, emphasis * np.abs(receivers) ** 2)
        parts = np.vecdot(axes.mT, ((emphasis * receivers)[:, None] * plain.direct)[:, None])
        # Newton's steps on 1/‖w(μ)‖ = 1 rise to the budget's multiplier μ from below.
        price = 1e-12 * levels.max(axis=1, keepdims=True) + 1e-100
        for _ in range(20):
            powers = np.abs(parts / (levels + price)) ** 2
            used = np.maximum(powers.sum(axis=1, keepdims=True), 1)
            if used.max() < 1 + 1e-9:
                break
            slope = (powers / (levels + price)).sum(axis=1, keepdims=True) + 1e-300
            price = price + used * (np.sqrt(used) - 1) / slope
        beams = into_budgets((axes @ (parts / (levels + price))[..., None])[..., 0], plain.power)
    return scaled.restore_beams(reduced.restore_beams(beams))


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

    def reached(label: str, beams: Complexes) -> Baseline:
        return Baseline(label, network.rates(beams), beams)

    in_turn = rate_of(network.link_snr.diagonal()) / network.users
    return Baselines(
        mrt=reached("MRT (Nash)", network.mrt()),
        zf=zero_forcing(network),
        slnr=reached("Max SLNR", max_slnr(network)),
        tdma=Baseline("Time division", in_turn, note="Equal slots, each within its own budget."),
        wmmse=reached("WMMSE", wmmse(network, weights)),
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
