"""A station of `admm`: the levels of interference with which it can serve its own users."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ..network import Complexes, Network, Reals, SolverError, usable_power
from ..sets import ConeRows, Optimum, PriceCertificate, SinrCone, minimise, shared_budgets
from .backhaul import Wire

BOUND, ALLOWANCE = 0, 1  # the two copies of a level


class Prices(NamedTuple):
    """A cell's part of a `PriceCertificate`: λ for its users, its μ and ν, and its worst case."""

    weights: Reals
    station: float
    antennas: Reals
    turns: Complexes
    blur: Complexes
    suffices: bool = False  # its own users cannot be served, whatever the others do


class LocalSolution(NamedTuple):
    levels: Reals  # those that the cell holds
    beams: Complexes
    prices: Prices | None = None


class Cell:
    """`user` lists its own users, and `held` says which of all the levels it has a copy of.

    It solves at unit noise and budget. Its variables are those levels, then a bound n on its
    beam's norm for channel error, and then its beams.
    """

    def __init__(
        self,
        host: int,
        homes: np.ndarray,
        stations: int,
        outgoing: Complexes,
        noise: Reals,
        limits: tuple[float, Reals | None, float],
        targets: Reals,
        wire: Wire,
    ) -> None:
        self.host, self.stations, self.wire, self.noise = host, stations, wire, noise
        power, caps, self.error = limits
        self.user, self.others = np.flatnonzero(homes == host), np.flatnonzero(homes != host)
        self.held = np.zeros((len(homes), 2, stations), bool)
        self.held[self.others, BOUND, host] = True
        self.held[self.user[:, None], ALLOWANCE, np.unique(homes[self.others])] = True
        self._place = np.cumsum(self.held).reshape(self.held.shape) - 1  # among the variables
        self._norm = int(self.held.sum())

        self._power = float(
            usable_power(np.array([power]), None if caps is None else caps[None])[0]
        )
        self._channels, self._basis = outgoing * np.sqrt(self._power / noise)[:, None], None
        if caps is None and outgoing.shape[1] > len(homes):
            self._basis, reduced = np.linalg.qr(self._channels.T)
            self._channels = np.ascontiguousarray(reduced.T)
        self._alone = Network(
            self._channels[None, self.user],
            power / self._power,
            antenna_power=None if caps is None else caps / self._power,
            error=self.error,
        )
        self._budgets = shared_budgets(self._alone)
        self._limits = [rows.shifted(self._norm + 1) for rows in self._budgets.rows()]
        self._leaks = [self._leak(u) for u in self.others.tolist()]
        first = self._norm + 1
        self._norms = [
            ConeRows.variables(np.arange(first - 1, first + 2 * self._channels.shape[1]))
        ] * bool(self.error)
        self.aim(targets)

    def _heard(self, u: int) -> tuple[float, Reals, np.ndarray]:
        """User u's gain g, and the rows for Re and Im of each own beam's part along its channel."""
        cone = SinrCone(0, np.tile(self._channels[u], (len(self.user), 1)), 1.0, 0.0)
        values, columns = cone.part_rows()
        return float(cone.g[0]), values, columns + self._norm + 1

    def _leak(self, u: int) -> ConeRows:
        """bound − ε g n ≥ g ‖what u hears of each beam‖."""
        g, values, columns = self._heard(u)
        bound = [[1.0, -self.error * g]], [[self._place[u, BOUND, self.host], self._norm]]
        parts = (part.reshape(-1, part.shape[2]) for part in (g * values, columns))
        return ConeRows.joined(ConeRows.of(*map(np.array, bound)), ConeRows.of(*parts))

    def _serves(self, own: int, target: float) -> ConeRows:
        """g (Re a − ε n) / √β ≥ ‖(its other users' beams, its allowances, 1)‖."""
        g, values, columns = self._heard(u := self.user[own])
        signal = np.append(values[own, 0], -self.error), np.append(columns[own, 0], self._norm)
        rest = (
            np.delete(part, own, 0).reshape(-1, part.shape[2]) for part in (g * values, columns)
        )
        return ConeRows.joined(
            ConeRows.of(signal[0][None] * g / target**0.5, signal[1][None]),
            ConeRows.of(*rest),
            ConeRows.variables(self._place[u, ALLOWANCE, self.held[u, ALLOWANCE]]),
            ConeRows.constant(1.0),
        )

    def aim(self, targets: Reals) -> None:
        self._targets, self._cones = targets, dict[Any, list[ConeRows]]()

    def _restore(self, beams: Complexes) -> Complexes:
        return beams if self._basis is None else beams @ self._basis.T

    def first_offer(self, beams: Complexes) -> LocalSolution:
        """Its bounds are what these beams leak, and it allows nothing."""
        scaled = (beams if self._basis is None else beams @ self._basis.conj()) / self._power**0.5
        levels = np.zeros(self._norm)
        leaks = np.linalg.norm(self._channels[self.others].conj() @ scaled.T, axis=1)
        levels[self._place[self.others, BOUND, self.host]] = leaks
        return LocalSolution(levels, beams)

    def project(self, v: Reals, problem: Any, last: LocalSolution) -> LocalSolution:
        """The nearest levels to v, with their beams. If the solver fails, the last ones stand."""
        targets = self._targets[problem]
        served = np.flatnonzero(targets)
        if problem not in self._cones:
            self._cones[problem] = [self._serves(own, targets[own]) for own in served.tolist()]
        sets = [*self._cones[problem], *self._limits, *self._leaks, *self._norms]
        with suppress(SolverError):
            found = minimise(sets, np.append(-v, 0), np.ones(len(v)))
            if found.is_solved:
                beams = found.x[self._norm + 1 :].copy().view(complex).reshape(len(targets), -1)
                beams = self._restore(self._budgets.project(beams * (targets > 0)[:, None]))
                return LocalSolution(
                    found.x[: len(v)], beams * self._power**0.5, self._prices(found, served)
                )
        return last._replace(prices=self._own_proof(served, self._cones[problem]))

    def _prices(self, found: Optimum, served: np.ndarray) -> Prices:
        count = len(served) + len(self._limits)
        each, weights = found.squared_multipliers(count), np.zeros(len(self.user))
        weights[served] = each[: len(served)]
        turns, blur = np.ones(len(self.noise), complex), np.zeros(self._channels.shape[1], complex)
        if self.error:
            *leaks, blur = (found.subgradient(n) for n in range(count, len(found.duals)))
            turns[self.others] = np.ravel(leaks)
        return self._in_callers_units(
            weights, *self._budgets.limits.prices(each[len(served) :]), turns, blur
        )

    def _in_callers_units(
        self,
        weights: Reals,
        station: Reals,
        antennas: Reals | None,
        turns: Complexes,
        blur: Complexes,
    ) -> Prices:
        blur = self._restore(blur)
        each = np.zeros(len(blur)) if antennas is None else antennas[0] / self._power
        return Prices(weights / self.noise[self.user], station[0] / self._power, each, turns, blur)

    def _own_proof(self, served: np.ndarray, cones: list[ConeRows]) -> Prices | None:
        """With no levels to meet, maximise the noise that its users survive, as `exact` does."""
        tau = self._norm + 1 + 2 * self._alone.direct.size
        sets = [
            *(cone.with_noise(1.0, tau) for cone in cones),
            *self._limits,
            *self._leaks,
            *self._norms,
        ]
        with suppress(SolverError):
            found = minimise(sets, -np.eye(1, tau + 1, tau)[0])
            if found.is_solved and found.x[tau] < 1:
                return self._prices(found, served)._replace(suffices=True)
        return None


def joined_proof(cells: Sequence[Cell], offers: Sequence[LocalSolution]) -> PriceCertificate | None:
    """The cells' multipliers side by side. Once the two copies cannot meet, they are a proof."""
    parts = [
        (cell, offer.prices) for cell, offer in zip(cells, offers, strict=True) if offer.prices
    ]
    parts = [part for part in parts if part[1].suffices][:1] or parts
    if not parts:
        return None
    users, stations, antennas = len(cells[0].noise), cells[0].stations, len(parts[0][1].blur)
    proof = np.zeros(users), np.zeros(stations), np.zeros((stations, antennas))
    worst = np.ones((users, users), complex), np.zeros((users, antennas), complex)
    for cell, prices in parts:
        proof[0][cell.user], proof[1][cell.host], proof[2][cell.host] = prices[:3]
        worst[0][cell.user], worst[1][cell.user] = prices.turns, prices.blur
    return PriceCertificate(*proof, *(worst if cells[0].error else (None, None)))
