"""The centre of the cutting-plane method, which stores cuts and projects onto them.

The centre knows no channels. See docs/distributed.md, "Cuts".
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..network import Complexes, Reals, SolverError, inner
from ..sets import AnyBudgets, ConicConstraint, CutsCertificate, minimise

MAX_IDLE_ROUNDS = 30  # a cut is then dropped; keeping only the last 8 rounds' cuts is not enough
_IDLE_FRACTION = 1e-6  # a cut is idle if its multiplier is below this fraction of the largest
_MIN_MOVE = 1e-8  # relative to ‖y‖; a shorter move is rounding error, and its direction is noise
_MIN_UNIT = 1e-6  # relative to the budgets' radius; a smaller unit would scale them too badly


class Cut(NamedTuple):
    """The half-space that results when the station of `user` projects y to y − d."""

    user: int
    y: Complexes
    d: Complexes


def _normals_and_violations(cuts: list[Cut], x: Complexes) -> tuple[Reals, Reals]:
    """Each half-space's unit normal in the real variables, and how far x lies outside it."""
    y, d = np.array([cut.y for cut in cuts]), np.array([cut.d for cut in cuts])
    lengths = np.sqrt(inner(d, d))
    return d.reshape(len(d), -1).view(float) / lengths[:, None], inner(d, x - y) / lengths + lengths


def _half_spaces(normals: Reals, violations: Reals) -> ConicConstraint:
    """The linear constraints normals · step + violations ≤ 0."""
    columns = np.broadcast_to(np.arange(normals.shape[1]), normals.shape)
    return ConicConstraint.of(-normals, columns, -violations)._replace(kind="Nonnegative")


@dataclass(frozen=True)
class Centre:
    """The centre's state between rounds.

    `idle` counts the rounds for which each cut has been inactive. `proof` is a candidate
    certificate of infeasibility, set when no point satisfies all the cuts and the budgets.
    """

    cuts: tuple[Cut, ...] = ()
    idle: tuple[int, ...] = ()
    proof: CutsCertificate | None = None

    def step(
        self, new_cuts: list[Cut], x: Complexes, budgets: AnyBudgets, from_origin: bool
    ) -> tuple[Complexes, "Centre"]:
        """Add the new cuts, and return the next iterate with the centre's next state.

        The iterate is the projection of x, or of the origin, onto the cuts and the budgets.
        """
        new_cuts = [cut for cut in new_cuts if self._is_informative(cut)]
        cuts, idle = [*self.cuts, *new_cuts], np.array([*self.idle, *[0] * len(new_cuts)])
        if not new_cuts:
            return x, self
        base = 0 * x if from_origin else x
        normals, violations = _normals_and_violations(cuts, base)
        # To scale the problem, measure the step from `base` in units of a lower bound on its norm.
        unit = max(violations.max(), 0.0 if from_origin else _MIN_UNIT * budgets.total**0.5)
        if unit <= 0:
            return x, Centre(tuple(cuts), tuple(idle))
        limits = [rows.around(base.view(float).ravel(), unit) for rows in budgets.rows(x.shape)]
        size, proof = normals.shape[1], None
        try:
            optimum = minimise(
                [_half_spaces(normals, violations / unit), *limits],
                np.zeros(1),
                np.ones(size),
                dense=True,
            )
            if not optimum.is_solved:  # minimise the largest violation instead
                relaxed = _half_spaces(np.c_[normals, -np.ones(len(cuts))], violations / unit)
                optimum = minimise([relaxed, *limits], np.eye(1, size + 1, size)[0], dense=True)
                proof = _certificate(cuts, optimum.duals[0]) if optimum.x[-1] > 0 else None
        except SolverError:
            optimum = None
        if optimum is None or not optimum.is_solved:  # drop all cuts, and take APB's step
            return budgets.project(x - np.mean([cut.d for cut in new_cuts], axis=0)), Centre()
        idle = np.where(optimum.duals[0] > _IDLE_FRACTION * optimum.duals[0].max(), 0, idle + 1)
        # After a verdict few cuts go idle, so cap their number too. Keep the least idle and newest.
        ranked = np.lexsort((-np.arange(len(idle)), idle))[: size + MAX_IDLE_ROUNDS * len(x)]
        kept = np.sort(ranked[idle[ranked] < MAX_IDLE_ROUNDS])
        point = budgets.project(base + unit * optimum.x[:size].view(complex).reshape(x.shape))
        return point, Centre(tuple(cuts[n] for n in kept), tuple(idle[kept]), proof)

    def _is_informative(self, cut: Cut) -> bool:
        """Whether the station moved its input, and that input differs from its last cut's.

        A station whose incoming message was lost repeats its previous reply.
        """
        last = next((old for old in reversed(self.cuts) if old.user == cut.user), None)
        moved = np.linalg.norm(cut.d) > _MIN_MOVE * np.linalg.norm(cut.y)
        return bool(moved) and not (last and np.array_equal(last.y, cut.y))


def _certificate(cuts: list[Cut], duals: Reals) -> CutsCertificate:
    """A candidate certificate of infeasibility: the cuts, weighted by their dual variables."""
    used = np.flatnonzero(duals > _IDLE_FRACTION**2 * duals.max())
    users, inputs, moves = map(np.array, zip(*(cuts[n] for n in used), strict=True))
    return CutsCertificate(users, inputs, duals[used] / np.sqrt(inner(moves, moves)))
