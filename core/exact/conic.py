"""The second-order cone program (SOCP), solved by Clarabel at unit noise and budgets.

It is slower than the duality solvers, but more robust. It maximises the noise amplitude τ at which
the targets can still be met. Unlike a pure feasibility problem, this always has a solution.
"""

from typing import NamedTuple

import numpy as np

from ..network import Complexes, Flags, Network, Reals, SolverError
from ..sets import (
    ConicConstraint,
    Optimum,
    PriceCertificate,
    WeightCertificate,
    cone_of,
    minimise,
    shared_budgets,
)
from .accuracy import HELD_TARGET_TOLERANCE
from .certificates import verified_certificates
from .rays import Rays, RaySolution
from .scaling import Reduced, Scaled

_STEP_TOLERANCE = 2e-8  # a smaller relative step ends the search, well within ACCURACY
_MAX_SOLVES = 60  # enough for bisection alone to reach that tolerance
_INITIAL_FRACTION = 0.8  # start below the single-user limit, where the problem has no interior
_ZERO_AMPLITUDE = 1e-6  # below this fraction of its upper bound, Clarabel cannot tell τ from zero
_LIMIT_MARGIN = 1e-9  # this far past the single-user limit, its certificate survives rounding
_CERTIFICATE_CANDIDATES = 4  # only the last solves are tried, as they are nearest to the ray's end


class NoiseMargin(NamedTuple):
    """The solution of the SOCP for one set of targets. They are feasible if τ ≥ 1."""

    amplitude: float  # τ
    beams: Complexes
    certificate: WeightCertificate
    sensitivity: Reals  # −dτ / d log β_i


class NoiseMarginSocp:
    """The SOCP of a scaled network. All targets must be positive.

    The variables are the beams' real and imaginary parts, then any auxiliary variables of the
    cones, and last τ.
    """

    def __init__(self, network: Network) -> None:
        self.network, self.budgets = network, shared_budgets(network)
        self._cones = [cone_of(network, i, 1.0) for i in range(network.users)]
        self._limits, self._norms = self.budgets.rows(), self._cones[0].shared_rows()

    def constraints(self, targets: Reals) -> list[ConicConstraint]:
        """Return each user's cone, then each power limit, then the cones that CSI error adds."""
        cones = [cone.with_target(t).rows() for cone, t in zip(self._cones, targets, strict=True)]
        error_cones = [rows for _, *rest in cones for rows in rest]
        return [*(main for main, *_ in cones), *self._limits, *self._norms, *error_cones]

    def extract_beams(self, x: Reals) -> Complexes:
        """Read the beams from the SOCP's variables, and project them onto the power limits."""
        shape = self.network.direct.shape
        return self.budgets.project(x[: 2 * self.network.direct.size].view(complex).reshape(shape))

    def noise_margin(self, targets: Reals) -> NoiseMargin:
        # τ is solved for in units of its upper bound, so that it lies in [0, 1] at any SNR.
        tau_max, users = float(np.sqrt(np.min(self.network.alone / targets))), len(targets)
        constraints = self.constraints(targets)
        tau_column = max(rows.columns.max() for rows in constraints) + 1
        constraints[:users] = [cone.with_noise(tau_max, tau_column) for cone in constraints[:users]]
        found = minimise(constraints, -np.eye(1, tau_column + 1, tau_column)[0])
        count = users + len(self._limits)
        weights, mu = np.split(found.squared_multipliers(count), [users])
        signals = np.array([slack[0] for slack in found.slacks[:users]])
        return NoiseMargin(
            tau_max * found.x[-1] if found.x[-1] > _ZERO_AMPLITUDE else 0.0,
            self.extract_beams(found.x),
            self._certificate(weights, tau_max**2 * mu, found),
            tau_max * weights * signals**2 / 2,
        )

    def _certificate(self, weights: Reals, mu: Reals, found: Optimum) -> WeightCertificate:
        if self.network.is_plain:
            return WeightCertificate(weights)
        users, turns, blurs = len(weights), None, None
        if self.network.error:
            directions = list(map(found.subgradient, range(users + len(mu), len(found.duals))))
            blurs, turns = np.array(directions[:users]), np.eye(users, dtype=complex)
            turns.T[~np.eye(users, dtype=bool)] = np.ravel(directions[users:])
        return PriceCertificate(weights, *self.budgets.limits.prices(mu), turns, blurs)

    def rescale_to_targets(self, beams: Complexes, targets: Reals) -> Complexes | None:
        """Rescale each beam so that the targets are met exactly, ignoring the budgets.

        Return None if no powers meet the targets with these directions.
        """
        received = self.network.received(beams).T
        matrix = -received
        np.fill_diagonal(matrix, received.diagonal() / targets)
        try:
            factors = np.linalg.solve(matrix, np.ones(len(targets)))
        except np.linalg.LinAlgError:
            return None
        return beams * np.sqrt(factors)[:, None] if (factors > 0).all() else None

    def least_power_factor(self, targets: Reals) -> float | None:
        """Return the least factor on all budgets that makes the targets feasible, or None."""
        found = self.noise_margin(targets)
        beams = self.rescale_to_targets(found.beams, targets) if found.amplitude else None
        return None if beams is None else float(self.budgets.overload(beams))

    def solve_ray(self, ray: Rays) -> RaySolution:
        """Find the length at which τ² = 1, by Newton's method with bisection as a safeguard.

        The derivative comes from the dual variables.
        """
        low, high = 0.0, ray.max_length_within(self.network.alone).item()
        length, tried = _INITIAL_FRACTION * high, []
        for _ in range(_MAX_SOLVES):
            targets, dbeta = (part[0] for part in ray.targets(np.array([length])))
            found = self.noise_margin(targets)
            tried.append((targets, found))
            low, high = (length, high) if found.amplitude >= 1 else (low, length)
            descent = 2 * found.amplitude * (found.sensitivity @ (dbeta / targets))
            step = (found.amplitude**2 - 1) / descent if descent > 0 else -np.inf
            if abs(step) < _STEP_TOLERANCE or high - low < _STEP_TOLERANCE * high:
                break
            newton_length = length * (1 + step)
            length = newton_length if low < newton_length < high else (low + high) / 2
        certificate, ceiling = self._best_certificate(ray, tried)
        proofs = np.array(
            [certificate if isinstance(certificate, PriceCertificate) else None], object
        )
        return RaySolution(
            self._best_beams(ray, tried)[None], certificate.weights[None], ceiling[None], proofs
        )

    def _best_beams(self, ray: Rays, tried: list[tuple[Reals, NoiseMargin]]) -> Complexes:
        """Of all the beams found, return those that reach furthest and meet the held targets."""
        rescaled = [self.rescale_to_targets(found.beams, targets) for targets, found in tried]
        candidates = [found.beams for _, found in tried] + [b for b in rescaled if b is not None]
        beams = self.budgets.project(np.array(candidates))
        sinr = self.network.unchecked_sinr(beams)
        meets_held = (sinr >= ray.held * (1 - HELD_TARGET_TOLERANCE)).all(axis=1)
        if not meets_held.any():
            raise SolverError(
                "Clarabel found no beams that meet the targets of the users who are held fixed. "
                "Lower those targets a little"
            )
        return beams[
            np.argmax(np.where(meets_held, ray[[0] * len(sinr)].max_length_within(sinr), -1))
        ]

    def _best_certificate(
        self, ray: Rays, tried: list[tuple[Reals, NoiseMargin]]
    ) -> tuple[WeightCertificate, Reals]:
        """Return the certificate that refutes the lowest targets, and those targets.

        If no solve gives a better one, it is the certificate of the single-user limit.
        """
        single_user_snr = self.network.alone
        limit = ray.targets(ray.max_length_within(single_user_snr))[0][0] * (1 + _LIMIT_MARGIN)
        weights = np.eye(len(limit))[np.argmax(limit / single_user_snr)]
        candidates = [(WeightCertificate(weights), limit)]
        for targets, found in tried[-_CERTIFICATE_CANDIDATES:]:
            candidates += verified_certificates(self.network, found.certificate, targets)
        return min(candidates, key=lambda pair: ray.covering(pair[1]).item())


def accepts(problem: Scaled, rays: Rays) -> bool:
    return True


def solve(problem: Scaled, rays: Rays) -> tuple[RaySolution, Flags]:
    reduced = Reduced(problem)
    cones = NoiseMarginSocp(reduced.network)
    solutions = [cones.solve_ray(rays[[index]]) for index in range(len(rays))]
    combined = RaySolution(*map(np.concatenate, zip(*solutions, strict=True)))
    return reduced.restore(combined), np.ones(len(rays), bool)
