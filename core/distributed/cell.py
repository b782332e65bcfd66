"""A station's local problem in ADMM, which is a second-order cone program (SOCP).

The station projects onto the interference levels with which it can serve its own users. See
docs/distributed.md, "ADMM". The dual variables λ, μ and ν are those of docs/exact-solver.md,
"The certificate with prices", and θ and z those of `PriceCertificate`.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ..network import Complexes, Network, Reals, SolverError, usable_power
from ..sets import (
    ConicConstraint,
    Optimum,
    PriceCertificate,
    SinrCone,
    minimise,
    shared_budgets,
    worst_case_signal_row,
)
from .backhaul import Wire

BOUND, ALLOWANCE = 0, 1  # the two copies of a level: the interferer's, and the serving station's


class LocalDuals(NamedTuple):
    """A cell's dual variables, which are its part of a `PriceCertificate`."""

    weights: Reals  # λ, for its users' SINR constraints
    mu: float  # for its power budget
    nu: Reals  # for its antennas' power limits
    theta: Complexes  # θ and z describe the worst case of the CSI error
    z: Complexes
    infeasible_alone: bool = False  # its users cannot be served, whatever the other cells do


class LocalSolution(NamedTuple):
    """The solution of a cell's SOCP: its copies of the levels, its beams and its dual variables."""

    levels: Reals
    beams: Complexes
    duals: LocalDuals | None = None


class Cell:
    """A station of ADMM, which knows only its own outgoing channels.

    `user` lists the station's own users, and `others` the rest. The mask `local`, indexed by
    [user, copy, station], selects the levels of which it has a copy.

    The SOCP is scaled to unit noise and budget. Its variables are the local levels, then a bound n
    on the beam's norm, which only matters under CSI error, and then the beams.
    """

    def __init__(
        self,
        host: int,
        station_of: np.ndarray,
        stations: int,
        outgoing: Complexes,
        noise: Reals,
        power: float,
        antenna_power: Reals | None,
        error: float,
        targets: Reals,
        wire: Wire,
    ) -> None:
        self.host, self.stations, self.wire = host, stations, wire
        self.noise, self.error = noise, error
        self.user = np.flatnonzero(station_of == host)
        self.others = np.flatnonzero(station_of != host)
        self.local = np.zeros((len(station_of), 2, stations), bool)
        self.local[self.others, BOUND, host] = True
        self.local[self.user[:, None], ALLOWANCE, np.unique(station_of[self.others])] = True
        self._level_column = np.cumsum(self.local).reshape(self.local.shape) - 1
        self._norm_column = int(self.local.sum())
        self._beam_column = self._norm_column + 1  # the first of the beams' columns

        antenna_row = None if antenna_power is None else antenna_power[None]
        self._power = float(usable_power(np.array([power]), antenna_row)[0])
        self._channels, self._basis = outgoing * np.sqrt(self._power / noise)[:, None], None
        if antenna_power is None and outgoing.shape[1] > len(station_of):
            # Only the span of the channels matters, so solve in a basis of that span.
            self._basis, reduced = np.linalg.qr(self._channels.T)
            self._channels = np.ascontiguousarray(reduced.T)
        self._own_network = Network(
            self._channels[None, self.user],
            power / self._power,
            antenna_power=None if antenna_power is None else antenna_power / self._power,
            error=error,
        )
        self._budgets = shared_budgets(self._own_network)
        self._power_cones = [rows.shifted(self._beam_column) for rows in self._budgets.rows()]
        # The constraints that do not depend on the targets. `_duals` relies on their order.
        self._fixed_cones = self._power_cones + [
            self._leakage_cone(u) for u in self.others.tolist()
        ]
        if error:  # n ≥ ‖w‖; under CSI error a station has only one beam
            end = self._beam_column + 2 * self._channels.shape[1]
            self._fixed_cones.append(ConicConstraint.variables(np.arange(self._norm_column, end)))
        self.set_target(targets)

    def _amplitude_rows(self, u: int) -> tuple[float, Reals, np.ndarray]:
        """The gain g of the channel to user u, and the rows that give each beam's component a.

        a is the component along that channel. The values and columns are at [beam, Re or Im].
        """
        cone = SinrCone(0, np.tile(self._channels[u], (len(self.user), 1)), 1.0, 0.0)
        values, columns = cone.part_rows()
        return float(cone.g[0]), values, columns + self._beam_column

    def _leakage_cone(self, u: int) -> ConicConstraint:
        """The limit on interference at another cell's user u: bound − ε g n ≥ g ‖a‖."""
        g, values, columns = self._amplitude_rows(u)
        width = values.shape[2]
        bound = ConicConstraint.of(
            np.array([[1.0, -self.error * g]]),
            np.array([[self._level_column[u, BOUND, self.host], self._norm_column]]),
        )
        leakage = ConicConstraint.of((g * values).reshape(-1, width), columns.reshape(-1, width))
        return ConicConstraint.joined(bound, leakage)

    def _sinr_cone(self, own: int, target: float) -> ConicConstraint:
        """The SINR constraint of the cell's user number `own`.

        It is g (Re a − ε n) / √β ≥ ‖(g a of the cell's other beams, the allowances, 1)‖.
        """
        u = self.user[own]
        g, values, columns = self._amplitude_rows(u)
        width = values.shape[2]
        signal = worst_case_signal_row(
            values[own, 0], columns[own, 0], self._norm_column, g, self.error, target
        )
        intra_cell = ConicConstraint.of(
            np.delete(g * values, own, 0).reshape(-1, width),
            np.delete(columns, own, 0).reshape(-1, width),
        )
        inter_cell = ConicConstraint.variables(
            self._level_column[u, ALLOWANCE, self.local[u, ALLOWANCE]]
        )
        return ConicConstraint.joined(signal, intra_cell, inter_cell, ConicConstraint.constant(1.0))

    def set_target(self, targets: Reals) -> None:
        """Set the SINR targets of the cell's users, and forget the cones of the previous ones."""
        self._targets = targets
        self._sinr_cones: dict[Any, list[ConicConstraint]] = {}

    def _to_antennas(self, beams: Complexes) -> Complexes:
        """Convert beams from the reduced basis, if there is one, to antenna weights."""
        return beams if self._basis is None else beams @ self._basis.T

    def initial_solution(self, beams: Complexes) -> LocalSolution:
        """The starting levels: bounds equal to these beams' leakage, and allowances of zero."""
        scaled = (beams if self._basis is None else beams @ self._basis.conj()) / self._power**0.5
        levels = np.zeros(self._norm_column)
        leakage = np.linalg.norm(self._channels[self.others].conj() @ scaled.T, axis=1)
        levels[self._level_column[self.others, BOUND, self.host]] = leakage
        return LocalSolution(levels, beams)

    def project(self, v: Reals, problem: Any, last: LocalSolution) -> LocalSolution:
        """Project v onto the levels with which the cell can serve its users.

        `problem` is the index within a batch. If the SOCP is not solved, the levels and beams of
        `last` are returned.
        """
        targets = self._targets[problem]
        served = np.flatnonzero(targets)
        if problem not in self._sinr_cones:
            self._sinr_cones[problem] = [
                self._sinr_cone(own, targets[own]) for own in served.tolist()
            ]
        cones = self._sinr_cones[problem]
        with suppress(SolverError):
            optimum = minimise(cones + self._fixed_cones, np.append(-v, 0), np.ones(len(v)))
            if optimum.is_solved:
                levels = optimum.x[: len(v)]
                beams = optimum.x[self._beam_column :].copy().view(complex)
                beams = beams.reshape(len(targets), -1) * (targets > 0)[:, None]
                beams = self._to_antennas(self._budgets.project(beams)) * self._power**0.5
                return LocalSolution(levels, beams, self._duals(optimum, served))
        return last._replace(duals=self._infeasibility_duals(served, cones))

    def _duals(self, optimum: Optimum, served: np.ndarray) -> LocalDuals:
        """The SOCP's dual variables, converted back to the network's own units."""
        count = len(served) + len(self._power_cones)
        multipliers, weights = optimum.squared_multipliers(count), np.zeros(len(self.user))
        weights[served] = multipliers[: len(served)]
        theta, z = np.ones(len(self.noise), complex), np.zeros(self._channels.shape[1], complex)
        if self.error:  # the remaining cones are those of the leakage, and then that of the norm
            *leakage, z = (optimum.subgradient(n) for n in range(count, len(optimum.duals)))
            theta[self.others] = np.ravel(leakage)
        z = self._to_antennas(z)
        mu, nu = self._budgets.limits.prices(multipliers[len(served) :])
        return LocalDuals(
            weights=weights / self.noise[self.user],
            mu=mu[0] / self._power,
            nu=np.zeros(len(z)) if nu is None else nu[0] / self._power,
            theta=theta,
            z=z,
        )

    def _infeasibility_duals(
        self, served: np.ndarray, cones: list[ConicConstraint]
    ) -> LocalDuals | None:
        """Dual variables which show that no levels let the cell serve its users, or else None.

        Like the exact solver, this maximises the noise amplitude τ at which the targets can be
        met, here with the levels free. They are infeasible if τ < 1.
        """
        tau = self._beam_column + 2 * self._own_network.direct.size  # the column of τ
        sets = [cone.with_noise(1.0, tau) for cone in cones] + self._fixed_cones
        with suppress(SolverError):
            optimum = minimise(sets, -np.eye(1, tau + 1, tau)[0])
            if optimum.is_solved and optimum.x[tau] < 1:
                return self._duals(optimum, served)._replace(infeasible_alone=True)
        return None


def joint_certificate(
    cells: Sequence[Cell], solutions: Sequence[LocalSolution]
) -> PriceCertificate | None:
    """A candidate certificate of infeasibility, assembled from the cells' dual variables.

    It becomes valid as the run goes on, if the two copies of the levels cannot agree. A cell that
    is infeasible alone supplies the whole certificate.
    """
    parts = [
        (cell, solution.duals)
        for cell, solution in zip(cells, solutions, strict=True)
        if solution.duals
    ]
    if not parts:
        return None
    if decisive := [(cell, duals) for cell, duals in parts if duals.infeasible_alone]:
        parts = decisive[:1]
    users, stations, antennas = len(cells[0].noise), cells[0].stations, len(parts[0][1].z)
    weights, mu, nu = np.zeros(users), np.zeros(stations), np.zeros((stations, antennas))
    theta, z = np.ones((users, users), complex), np.zeros((users, antennas), complex)
    for cell, duals in parts:
        weights[cell.user], mu[cell.host], nu[cell.host] = duals.weights, duals.mu, duals.nu
        theta[cell.user], z[cell.user] = duals.theta, duals.z
    if cells[0].error:
        return PriceCertificate(weights, mu, nu, theta, z)
    return PriceCertificate(weights, mu, nu)
