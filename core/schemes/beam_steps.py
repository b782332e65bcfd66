"""The beam step of WMMSE, at unit noise and budgets.

    w_u = b_u (Σ_i c_i g_i g_i^H + diag(μ + ν))⁻¹ g_u,   on user u's antennas.

The multipliers μ of the budgets and ν of the antennas' limits are found in one of three ways, by
the kind of network. `kernels/power_control.py` has a fourth, for stations with one antenna.
"""

from copy import copy
from typing import Any, Self

import numpy as np

from ..network import Complexes, Reals, squared_norm
from .clusters import Clusters, signal_and_interference
from .linear import at_full_power, rzf_directions, slnr_beams

_HIGH_SINR, _START_NOISE = 100, 4.0
_TINY = 1e-100
_MIN_SHARES = 1e-6  # of all multipliers together, so that a slack limit can soon bind again
_MIN_EXPONENT, _MAX_EXPONENT, _EXPONENT_GROWTH = 0.5, 50.0, 1.3
# A run this long is likely in a cycle, with multipliers that lag behind the beams.
_CYCLING_AFTER, _CAREFUL_UPDATES = 2000, 25


class BeamStep:
    """What the steps have in common.

    `slackness` is the fraction of the limits, weighted by their multipliers, that each draw's last
    beams left unused. It is zero once the multipliers are right.
    """

    per_draw: tuple[str, ...] = ("clusters", "slackness")  # the attributes that indexing selects

    def __init__(self, clusters: Clusters) -> None:
        self.clusters, self.slackness = clusters, np.zeros(len(clusters.rows))

    def __getitem__(self, draws: Any) -> Self:
        part = copy(self)
        vars(part).update({name: getattr(self, name)[draws] for name in self.per_draw})
        return part

    def signal_and_interference(self, beams: Complexes) -> tuple[Reals, Reals]:
        return signal_and_interference(self.clusters.received(beams))

    def start(self) -> Complexes:
        """Regularised zero forcing, with the powers that WMMSE does best from.

        At high SINR those are equal. Otherwise, users who share a station get more if their SINRs
        are higher, and the regularisation is stronger. On random channels, each of these leads to
        slightly better local maxima.
        """
        clusters, equal = self.clusters, slnr_beams(self.clusters)
        if clusters.index.members.shape[1] == 1:
            return equal
        signal, interference = self.signal_and_interference(equal)
        is_high = (signal / (1 + interference)).min(axis=1) > _HIGH_SINR
        beams = at_full_power(clusters, rzf_directions(clusters, _START_NOISE))
        signal, interference = self.signal_and_interference(beams)
        beams *= clusters.by_cluster(np.sqrt(signal / (1 + interference)))[..., None]
        return np.where(is_high[:, None, None, None], equal, at_full_power(clusters, beams))

    def beams(self, c: Reals, b: Reals) -> Complexes:
        """The next beams in cluster form, within the limits. `c` and `b` are (draws, users)."""
        raise NotImplementedError


class SeparateBudgets(BeamStep):
    """Each beam is under just one budget. Each station then finds its own μ exactly."""

    def beams(self, c: Reals, b: Reals) -> Complexes:
        clusters, rows = self.clusters, self.clusters.rows
        eigenvalues, vectors = np.linalg.eigh((rows.conj().mT * c[:, None, None]) @ rows)
        eigenvalues = np.maximum(eigenvalues, 0)
        coordinates = (clusters.own_columns(rows) @ vectors).conj() * clusters.by_cluster(b)[
            ..., None
        ]
        squares = squared_norm(coordinates.mT)
        mu = 1e-12 * eigenvalues[..., -1:] + _TINY
        for _ in range(20):  # Newton's method on 1/‖w(μ)‖ = 1, which converges from below
            powers = squares / (shifted := eigenvalues + mu) ** 2
            used = np.maximum(np.einsum("nqk->nq", powers), 1)[..., None]
            if used.max() < 1 + 1e-9:
                break
            slope = np.vecdot(powers, 1 / shifted)[..., None] + _TINY
            mu = mu + used * (np.sqrt(used) - 1) / slope
        return (coordinates / (shifted * np.sqrt(used))[:, :, None]) @ vectors.mT


class OneBudget(BeamStep):
    """One station, with no other limit. Then μ = Σ c_i, and the beams are scaled to the budget."""

    def beams(self, c: Reals, b: Reals) -> Complexes:
        mu = np.einsum("nu->n", c)[:, None, None] + _TINY
        directions = self.clusters.regularised_inverse(c[:, None] / mu, np.ones(1))
        total = np.vecdot(squared_norm(directions[:, 0]), b**2)[:, None] + _TINY**2
        return directions * (b / np.sqrt(total))[:, None, :, None]


class CoupledLimits(BeamStep):
    """Joint transmission or antenna limits, where one beam is under several limits.

    The multipliers sum to Σ c_i, as they do at a stationary point. Twice in a round, each is
    multiplied by a power of its limit's relative load. They need not converge within the round,
    because the beams are then scaled into the limits.
    """

    per_draw = (*BeamStep.per_draw, "limits", "shares", "exponents", "excess")

    def __init__(self, clusters: Clusters) -> None:
        super().__init__(clusters)
        # For each station: its budget, and then the limit of each antenna if there are any.
        self.limits = clusters.power[..., None]
        if clusters.antenna_power is not None:
            self.limits = np.concatenate((self.limits, clusters.antenna_power), axis=2)
        # Each limit times its multiplier, as a share of their sum.
        self.shares = np.full(self.limits.shape, 1 / self.limits[0].size)
        self.exponents = np.full(self.limits.shape, _MIN_EXPONENT)
        self.excess, self.rounds = np.zeros(self.limits.shape), 0

    def _diagonal(self) -> Reals:
        """μ + ν for each entry of the beams."""
        multipliers = self.shares / self.limits
        mu, nu = multipliers[..., :1], multipliers[..., 1:]
        return self.clusters.per_entry(mu + (nu if nu.size else np.zeros(self.clusters.antennas)))

    def _relative_load(self, beams: Complexes) -> Reals:
        load = self.clusters.load(beams)
        loads = np.concatenate((load.sum(axis=2, keepdims=True), load), axis=2)
        return loads[..., : self.limits.shape[2]] / self.limits + _TINY**2

    def _update_multipliers(self, excess: Reals) -> None:
        """`excess` is the log of each load over their weighted mean.

        Some loads barely respond to their multipliers, so an exponent grows while its excess keeps
        its sign, and shrinks when that changes.
        """
        factors = np.where(excess * self.excess > 0, _EXPONENT_GROWTH, 0.5)
        self.exponents = np.clip(self.exponents * factors, _MIN_EXPONENT, _MAX_EXPONENT)
        self.excess = excess
        shares = self.shares * np.exp(np.clip(self.exponents * excess, -2, 2))
        self.shares = shares / shares.sum(axis=(1, 2), keepdims=True) + _MIN_SHARES / shares[0].size

    def beams(self, c: Reals, b: Reals) -> Complexes:
        weights = (c / (c.sum(axis=1, keepdims=True) + _TINY))[:, None]
        amplitudes = self.clusters.by_cluster(b / (b.max(axis=1, keepdims=True) + _TINY))[..., None]
        self.rounds += 1
        for _ in range(2 if self.rounds < _CYCLING_AFTER else _CAREFUL_UPDATES):
            beams = self.clusters.regularised_inverse(weights, self._diagonal()) * amplitudes
            load = self._relative_load(beams)
            mean = np.sum(self.shares * load, axis=(1, 2), keepdims=True)
            self._update_multipliers(np.log(load / mean))
        peak = load.max(axis=(1, 2), keepdims=True)
        self.slackness = 1 - (mean / peak).ravel()
        return beams / np.sqrt(peak)[..., None]
