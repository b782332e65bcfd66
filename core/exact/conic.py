"""The cone problem on Clarabel, at unit noise and budgets: slower than duality, and sturdier.

It maximises the noise amplitude τ that the targets survive. Unlike a bare feasibility problem,
this one always has a solution.
"""

from typing import NamedTuple

import numpy as np

from ..network import (
    Complexes,
    Flags,
    Network,
    Reals,
    SolverError,
    checkpoint,
    into_budgets,
    squared_norm,
)
from ..sets import Budgets, ConeRows, SinrCone, WeightCertificate
from .accuracy import HELD
from .rays import Ends, Rays
from .scaling import Reduced, Scaled

_SOLVER_GAP = 1e-10  # Clarabel's own tolerances; its default would blur the last digits of ACCURACY
_LAST_STEP = 2e-8  # relative: a step in length this short ends the search, well within ACCURACY
_MAX_SOLVES = 60  # enough for halving alone to get there
_FIRST_TRY = 0.8  # of the single-user limit, at which the problem would have no interior
_NO_HEADROOM = 1e-6  # of the τ that the hardest user survives alone: less is Clarabel's zero
_NO_SIGNAL = 1e-30  # keeps a weight finite when τ is zero
_PAST_LIMIT = 1e-9  # relative: how far past the single-user limit its proof holds despite rounding
_PROOFS_TRIED = 4  # the last solves, which are those near the end
_EXCESSES = np.geomspace(
    1e-7, 1e-1, 13
)  # by which targets rise until a solve's weights refute them


class Headroom(NamedTuple):
    amplitude: float  # τ
    beams: Complexes
    weights: Reals  # λ
    costs: Reals  # −dτ / d log β_i


class ConeProblem:
    """Variables: each beam's real and imaginary parts, then τ. All targets must be positive."""

    def __init__(self, channels: Complexes) -> None:
        self.network = Network(channels, 1.0)
        self._cones = [SinrCone(i, channels[:, i], 1.0, 1.0) for i in range(len(channels))]
        self._budgets = Budgets(self.network.power).rows(channels.shape[2])

    def headroom(self, targets: Reals) -> Headroom:
        import clarabel
        from scipy import sparse

        checkpoint()
        network = self.network
        # τ is solved for in units of its upper bound, so that it lies in [0, 1] at any SNR.
        unit = float(np.sqrt(np.min(network.link_snr.diagonal() / targets)))
        cones = [cone.with_target(t).rows() for cone, t in zip(self._cones, targets, strict=True)]
        values, columns, bounds = map(np.concatenate, zip(*cones, strict=True))
        size, signals = 2 * network.direct.size + 1, np.arange(len(cones)) * len(cones[0].offsets)
        # Clarabel wants b − A (x, τ) in the cones, and τ stands in for the noise.
        values, noises = values / unit, bounds > 0
        values[noises, 0], columns[noises, 0], bounds[noises] = 1, size - 1, 0
        parts = [ConeRows(values, columns, bounds), *self._budgets]
        values, columns, bounds = (np.concatenate(p, axis=None) for p in zip(*parts, strict=True))
        widths = np.concatenate([np.full(len(p.offsets), p.values.shape[1]) for p in parts])
        matrix = sparse.csr_matrix((-values, columns, np.append(0, widths.cumsum()))).tocsc()
        matrix.eliminate_zeros()
        kinds = [clarabel.SecondOrderConeT(len(part.offsets)) for part in cones + self._budgets]
        settings = clarabel.DefaultSettings()
        settings.verbose = False
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = _SOLVER_GAP
        found = clarabel.DefaultSolver(
            sparse.csc_matrix((size, size)),
            -np.eye(1, size, size - 1)[0],
            matrix,
            bounds,
            kinds,
            settings,
        ).solve()
        point = np.array(found.x)
        if not np.isfinite(point).all():
            raise SolverError(f"Clarabel ended with status {found.status}")
        beams = into_budgets(point[:-1].view(complex).reshape(network.users, -1), network.power)
        duals = np.maximum(np.array(found.z)[signals], 0)
        levels = np.maximum(np.array(found.s)[signals], _NO_SIGNAL)
        amplitude = unit * point[-1] if point[-1] > _NO_HEADROOM else 0.0
        return Headroom(amplitude, beams, duals / levels, unit * duals * levels / 2)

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
        found = self.headroom(targets)
        beams = self.least_powers(found.beams, targets) if found.amplitude else None
        return None if beams is None else float(squared_norm(beams).max())

    def solve_ray(self, ray: Rays) -> Ends:
        """Safeguarded Newton steps on τ² = 1, with the slope from the duals."""
        low, high = 0.0, ray.covered_by(self.network.link_snr.diagonal()).item()
        length, tried = _FIRST_TRY * high, []
        for _ in range(_MAX_SOLVES):
            targets, growth = (part[0] for part in ray.targets(np.array([length])))
            found = self.headroom(targets)
            tried.append((targets, found))
            low, high = (length, high) if found.amplitude >= 1 else (low, length)
            fall = 2 * found.amplitude * (found.costs @ (growth / targets))
            step = (found.amplitude**2 - 1) / fall if fall > 0 else -np.inf
            if abs(step) < _LAST_STEP or high - low < _LAST_STEP * high:
                break
            ahead = length * (1 + step)
            length = ahead if low < ahead < high else (low + high) / 2
        return Ends(self._best_beams(ray, tried)[None], *self._best_proof(ray, tried))

    def _best_beams(self, ray: Rays, tried: list[tuple[Reals, Headroom]]) -> Complexes:
        rescaled = [self.least_powers(found.beams, targets) for targets, found in tried]
        options = [found.beams for _, found in tried] + [b for b in rescaled if b is not None]
        beams = into_budgets(np.array(options), self.network.power)
        sinr = self.network.unchecked_sinr(beams)
        holds = (sinr >= ray.held * (1 - HELD)).all(axis=1)
        if not holds.any():
            raise SolverError("Clarabel found no beams that keep the held users at their targets")
        return beams[np.argmax(np.where(holds, ray[[0] * len(sinr)].covered_by(sinr), -1))]

    def _best_proof(self, ray: Rays, tried: list[tuple[Reals, Headroom]]) -> tuple[Reals, Reals]:
        """The lowest targets that some solve's weights refute; at worst, the single-user limit."""
        alone = self.network.link_snr.diagonal()
        limit = ray.targets(ray.covered_by(alone))[0][0] * (1 + _PAST_LIMIT)
        proofs = [(np.eye(len(alone))[np.argmax(limit / alone)], limit)]
        for targets, found in tried[-_PROOFS_TRIED:]:
            proof = WeightCertificate(found.weights)
            raised = (targets * (1 + excess) for excess in _EXCESSES)
            ceiling = next((c for c in raised if proof.verify(self.network, c)), None)
            if ceiling is not None:
                proofs.append((found.weights, ceiling))
        weights, ceiling = min(proofs, key=lambda proof: ray.beyond(proof[1]).item())
        return weights[None], ceiling[None]


def accepts(problem: Scaled, rays: Rays) -> bool:
    return True


def solve(problem: Scaled, rays: Rays) -> tuple[Ends, Flags]:
    reduced = Reduced(problem.channels)
    cones = ConeProblem(reduced.channels)
    ends = [cones.solve_ray(rays[[index]]) for index in range(len(rays))]
    together = Ends(*map(np.concatenate, zip(*ends, strict=True)))
    return reduced.restore(together), np.ones(len(rays), bool)
