"""The cone problem on Clarabel, at unit noise and budgets: slower than duality, and sturdier.

It maximises the noise amplitude τ that the targets survive. Unlike a bare feasibility problem,
this one always has a solution.
"""

from typing import NamedTuple

import numpy as np

from ..network import Complexes, Flags, Network, Reals, SolverError
from ..sets import (
    ConeRows,
    Optimum,
    PriceCertificate,
    WeightCertificate,
    cone_of,
    minimise,
    shared_budgets,
)
from .accuracy import HELD_TARGET_TOLERANCE
from .certificates import verified_certificates
from .rays import RaySolution, Rays
from .scaling import Reduced, Scaled

_LAST_STEP = 2e-8  # relative: a step in length this short ends the search, well within ACCURACY
_MAX_SOLVES = 60  # enough for halving alone to get there
_FIRST_TRY = 0.8  # of the single-user limit, at which the problem would have no interior
_NO_HEADROOM = 1e-6  # of the τ that the hardest user survives alone: less is Clarabel's zero
_PAST_LIMIT = 1e-9  # relative: how far past the single-user limit its proof holds despite rounding
_PROOFS_TRIED = 4  # the last solves, which are those near the end


class NoiseMargin(NamedTuple):
    amplitude: float  # τ
    beams: Complexes
    proof: WeightCertificate
    costs: Reals  # −dτ / d log β_i


class ConeProblem:
    """Variables: the beams' real and imaginary parts, any that the cones add, and then τ.

    All targets must be positive.
    """

    def __init__(self, network: Network) -> None:
        self.network, self.budgets = network, shared_budgets(network)
        self._cones = [cone_of(network, i, 1.0) for i in range(network.users)]
        self._limits, self._norms = self.budgets.rows(), self._cones[0].shared_rows()

    def sets(self, targets: Reals) -> list[ConeRows]:
        """Each user's cone, then each limit, and then the cones that channel error adds."""
        cones = [cone.with_target(t).rows() for cone, t in zip(self._cones, targets, strict=True)]
        leaks = [rows for _, *rest in cones for rows in rest]
        return [*(main for main, *_ in cones), *self._limits, *self._norms, *leaks]

    def beams_in(self, x: Reals) -> Complexes:
        shape = self.network.direct.shape
        return self.budgets.project(x[: 2 * self.network.direct.size].view(complex).reshape(shape))

    def noise_margin(self, targets: Reals) -> NoiseMargin:
        # τ is solved for in units of its upper bound, so that it lies in [0, 1] at any SNR.
        unit, users = float(np.sqrt(np.min(self.network.alone / targets))), len(targets)
        sets = self.sets(targets)
        tau = max(rows.columns.max() for rows in sets) + 1
        sets[:users] = [cone.with_noise(unit, tau) for cone in sets[:users]]
        found = minimise(sets, -np.eye(1, tau + 1, tau)[0])
        count = users + len(self._limits)
        weights, prices = np.split(found.squared_multipliers(count), [users])
        signals = np.array([slack[0] for slack in found.slacks[:users]])
        return NoiseMargin(
            unit * found.x[-1] if found.x[-1] > _NO_HEADROOM else 0.0,
            self.beams_in(found.x),
            self._proof(weights, unit**2 * prices, found),
            unit * weights * signals**2 / 2,
        )

    def _proof(self, weights: Reals, prices: Reals, found: Optimum) -> WeightCertificate:
        if self.network.is_plain:
            return WeightCertificate(weights)
        users, turns, blurs = len(weights), None, None
        if self.network.error:
            directions = list(map(found.subgradient, range(users + len(prices), len(found.duals))))
            blurs, turns = np.array(directions[:users]), np.eye(users, dtype=complex)
            turns.T[~np.eye(users, dtype=bool)] = np.ravel(directions[users:])
        return PriceCertificate(weights, *self.budgets.limits.prices(prices), turns, blurs)

    def least_powers(self, beams: Complexes, targets: Reals) -> Complexes | None:
        """The beams rescaled to meet the targets exactly, budgets aside; None if no powers do."""
        heard = self.network.received(beams).T
        matrix = -heard
        np.fill_diagonal(matrix, heard.diagonal() / targets)
        try:
            factors = np.linalg.solve(matrix, np.ones(len(targets)))
        except np.linalg.LinAlgError:
            return None
        return beams * np.sqrt(factors)[:, None] if (factors > 0).all() else None

    def least_power_factor(self, targets: Reals) -> float | None:
        """The least factor on all budgets that meets the targets; None if none does."""
        found = self.noise_margin(targets)
        beams = self.least_powers(found.beams, targets) if found.amplitude else None
        return None if beams is None else float(self.budgets.overload(beams))

    def solve_ray(self, ray: Rays) -> RaySolution:
        """Safeguarded Newton steps on τ² = 1, with the slope from the duals."""
        low, high = 0.0, ray.covered_by(self.network.alone).item()
        length, tried = _FIRST_TRY * high, []
        for _ in range(_MAX_SOLVES):
            targets, growth = (part[0] for part in ray.targets(np.array([length])))
            found = self.noise_margin(targets)
            tried.append((targets, found))
            low, high = (length, high) if found.amplitude >= 1 else (low, length)
            fall = 2 * found.amplitude * (found.costs @ (growth / targets))
            step = (found.amplitude**2 - 1) / fall if fall > 0 else -np.inf
            if abs(step) < _LAST_STEP or high - low < _LAST_STEP * high:
                break
            ahead = length * (1 + step)
            length = ahead if low < ahead < high else (low + high) / 2
        proof, ceiling = self._best_proof(ray, tried)
        whole = np.array([proof if isinstance(proof, PriceCertificate) else None], object)
        return RaySolution(
            self._best_beams(ray, tried)[None], proof.weights[None], ceiling[None], whole
        )

    def _best_beams(self, ray: Rays, tried: list[tuple[Reals, NoiseMargin]]) -> Complexes:
        rescaled = [self.least_powers(found.beams, targets) for targets, found in tried]
        options = [found.beams for _, found in tried] + [b for b in rescaled if b is not None]
        beams = self.budgets.project(np.array(options))
        sinr = self.network.unchecked_sinr(beams)
        holds = (sinr >= ray.held * (1 - HELD_TARGET_TOLERANCE)).all(axis=1)
        if not holds.any():
            raise SolverError("Clarabel found no beams that keep the held users at their targets")
        return beams[np.argmax(np.where(holds, ray[[0] * len(sinr)].covered_by(sinr), -1))]

    def _best_proof(
        self, ray: Rays, tried: list[tuple[Reals, NoiseMargin]]
    ) -> tuple[WeightCertificate, Reals]:
        """The lowest targets that some solve's weights refute; at worst, the single-user limit."""
        alone = self.network.alone
        limit = ray.targets(ray.covered_by(alone))[0][0] * (1 + _PAST_LIMIT)
        proofs = [(WeightCertificate(np.eye(len(alone))[np.argmax(limit / alone)]), limit)]
        for targets, found in tried[-_PROOFS_TRIED:]:
            proofs += verified_certificates(self.network, found.proof, targets)
        return min(proofs, key=lambda proof: ray.covering(proof[1]).item())


def accepts(problem: Scaled, rays: Rays) -> bool:
    return True


def solve(problem: Scaled, rays: Rays) -> tuple[RaySolution, Flags]:
    reduced = Reduced(problem)
    cones = ConeProblem(reduced.network)
    solution = [cones.solve_ray(rays[[index]]) for index in range(len(rays))]
    together = RaySolution(*map(np.concatenate, zip(*solution, strict=True)))
    return reduced.restore(together), np.ones(len(rays), bool)
