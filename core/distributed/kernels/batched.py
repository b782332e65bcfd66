"""A kernel for sweeps: APB or CPB under the certified rule, on many plain networks at once.

Problems lie on the last axis, so that each of NumPy's loops is long. All have equal budgets and
targets within a problem, unit noise, and a start of zero.
"""

from typing import Any

import numpy as np

from ...network import Complexes, Reals, Verdict, check_cancelled
from ...sets import Budgets, first_roots, kernel_equation, separates, shifts_in_arrays
from ..interface import Method
from ..methods import has_multipliers
from ..rules import Thresholds
from .scalar_tail import run_out

_FEW_NUMBERS = 140  # problems × M × K, below which they are quicker one by one
_CARRIED = 0.8  # finished problems ride along until fewer than this share are left


def fits(method: Method) -> bool:
    """Momentum would let rounding, and so a draw's neighbours, change its rounds."""
    return has_multipliers(method) and not method.momentum


def _power(x: Complexes) -> Reals:
    return (x.real**2 + x.imag**2).sum(axis=-2)


class BatchedSolver:
    """`u[i]` is the direction of each h_ji, (M, K, n), and `g2[i]` its gain, (M, n)."""

    def __init__(self, channels: Complexes, power: float, targets: Reals) -> None:
        incoming = np.ascontiguousarray(channels.transpose(2, 1, 3, 0))
        self.power, self.targets, self.g2 = power, targets, _power(incoming)
        self.u = incoming / np.sqrt(np.where(self.g2 > 0, self.g2, 1))[:, :, None]
        self.u_h, self.c = self.u.conj(), np.sqrt(self.g2.diagonal().T / targets)
        self.x, self.t = np.zeros_like(self.u[0]), np.zeros_like(self.c)
        self.drift = np.zeros_like(self.c)  # of t in the last round, which makes a better guess

    def keep(self, rows: Any) -> None:
        for name, array in vars(self).items():
            if isinstance(array, np.ndarray):
                setattr(self, name, np.ascontiguousarray(array[..., rows]))

    def _project(self, i: int, y: Complexes) -> Complexes:
        """As in `sets/kernels/projection.py`."""
        a, g2 = (self.u_h[i] * y).sum(axis=1), self.g2[i]
        leaking = [(j, gain) for j, gain in enumerate(g2) if j != i]
        equation = kernel_equation(
            self.c[i], self.power**0.5, a, i, _power(y[i]), leaking, np.maximum
        )
        guess = np.maximum(self.t[i] + self.drift[i], self.t[i] / 2)
        t, (a_i, fit) = first_roots(equation, guess, self.c[i] ** -2)
        self.t[i], self.drift[i] = t, t - self.t[i]
        x = y + shifts_in_arrays(a, t, g2, i, a_i)[:, None] * self.u[i]
        x[i] *= fit
        return x

    def round(self, cyclic: bool) -> tuple[Any, Any]:
        """One more round, and the rule's (feasible, infeasible)."""
        inputs, points = [], list[Complexes]()
        for i in range(users := len(self.u)):
            inputs.append(points[-1] if cyclic and i else self.x)
            points.append(self._project(i, inputs[-1]))
        moves = [y - x for y, x in zip(inputs, points, strict=True)]
        self.x = points[-1] if cyclic else sum(points[1:], points[0]) / users
        heard = self.g2 * np.abs((self.u_h * self.x).sum(axis=2)) ** 2
        signal = heard.diagonal().T
        disturbance = 1 + (heard * (1 - np.eye(users))[..., None]).sum(axis=1)
        met = (signal >= Thresholds().least_sinr(self.targets) * disturbance).all(axis=0)

        support = np.sqrt(self.power * _power(sum(moves[1:], moves[0]))).sum(axis=0)
        inner = sum(
            (d.view(float) * x.view(float)).sum(axis=(0, 1))
            for d, x in zip(moves, points, strict=True)
        )
        refuted = support + inner[::2] + inner[1::2] < 0  # type: ignore[index]
        if (rows := np.flatnonzero(refuted)).size:  # the rule itself has the last word
            fed, made = (
                np.array([p[..., rows] for p in part]).transpose(0, 3, 1, 2).copy()
                for part in (inputs, points)
            )
            refuted[rows] = separates(fed, made, Budgets(np.full(users, self.power)))
        return met & ~refuted, refuted


def verdicts(
    channels: Complexes, power: float, targets: Reals, method: Method, max_rounds: int
) -> list[tuple[Verdict, int]]:
    """For channels (n, M, M, K) and n positive targets that every station can reach alone."""
    if not len(targets):
        return []
    found = [(Verdict.UNDECIDED, max_rounds)] * len(targets)
    batched, rows, number = BatchedSolver(channels, power, targets), np.arange(len(targets)), 0
    running = np.ones(len(rows), bool)
    while number < max_rounds and running.sum() > max(_FEW_NUMBERS // channels[0, 0].size, 1):
        check_cancelled()
        number += 1
        feasible, infeasible = batched.round(method.cyclic)
        for n in np.flatnonzero((feasible | infeasible) & running).tolist():
            found[rows[n]] = Verdict.FEASIBLE if feasible[n] else Verdict.INFEASIBLE, number
            running[n] = False
        if running.mean() < _CARRIED:
            batched.keep(running)
            rows, running = rows[running], running[running]
    for n in np.flatnonzero(running).tolist():
        problem = channels[rows[n]], power, float(targets[rows[n]]), batched.x[..., n]
        verdict, more = run_out(*problem, method.cyclic, max_rounds - number)
        found[rows[n]] = verdict, number + more
    return found
