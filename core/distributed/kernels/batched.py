"""A batched solver for sweeps: APB or CPB under the certified rule, on many networks at once.

Each problem is the paper's, with equal budgets, equal targets, unit noise and a start of zero.
The problems lie on the last axis, so that NumPy's inner loops are long. The symbols are those of
docs/methods.md, "Projections" and "Stopping rules".
"""

from typing import Any

import numpy as np

from ...network import Complexes, Reals, Verdict, check_cancelled
from ...sets import Budgets, first_roots, kernel_equation, separates, shifts_in_arrays
from ..interface import Method
from ..methods import has_multipliers
from ..rules import Thresholds
from .scalar_tail import finish_problem

_MIN_BATCH_ENTRIES = 140  # problems × M × K, below which solving one by one is quicker
_MIN_RUNNING_FRACTION = 0.8  # below this, the finished problems are removed from the batch


def supports(method: Method) -> bool:
    """Whether the batched solver can run this method: APB or CPB without momentum.

    Momentum amplifies rounding errors, so a draw's rounds would depend on the rest of its batch.
    """
    return has_multipliers(method) and not method.momentum


def _power(x: Complexes) -> Reals:
    """The squared norm of each beam, whose antennas are on the last axis but one."""
    return (x.real**2 + x.imag**2).sum(axis=-2)


class BatchedSolver:
    """The iterates x and multipliers t of n problems, which advance one round at a time.

    `u[i]` has the direction of each h_ji, with shape (M, K, n), and `g2[i]` its power gain, with
    shape (M, n). `c[i]` is g_i / √β_i.
    """

    def __init__(self, channels: Complexes, power: float, targets: Reals) -> None:
        incoming = np.ascontiguousarray(channels.transpose(2, 1, 3, 0))
        self.power, self.targets, self.g2 = power, targets, _power(incoming)
        self.u = incoming / np.sqrt(np.where(self.g2 > 0, self.g2, 1))[:, :, None]
        self.u_h, self.c = self.u.conj(), np.sqrt(self.g2.diagonal().T / targets)
        self.x, self.t = np.zeros_like(self.u[0]), np.zeros_like(self.c)
        self.drift = np.zeros_like(self.c)  # t's last change, used to predict the next t

    def keep(self, rows: Any) -> None:
        """Drop every problem but those that `rows` selects."""
        for name, array in vars(self).items():
            if isinstance(array, np.ndarray):
                setattr(self, name, np.ascontiguousarray(array[..., rows]))

    def _project(self, i: int, y: Complexes) -> Complexes:
        """Project y onto F_i in every problem, as `sets/kernels/projection.py` does."""
        a, g2 = (self.u_h[i] * y).sum(axis=1), self.g2[i]
        interferers = [(j, gain) for j, gain in enumerate(g2) if j != i]
        equation = kernel_equation(
            self.c[i], self.power**0.5, a, i, _power(y[i]), interferers, np.maximum
        )
        guess = np.maximum(self.t[i] + self.drift[i], self.t[i] / 2)
        t, (a_i, scale) = first_roots(equation, guess, self.c[i] ** -2)
        self.t[i], self.drift[i] = t, t - self.t[i]
        x = y + shifts_in_arrays(a, t, g2, i, a_i)[:, None] * self.u[i]
        x[i] *= scale
        return x

    def round(self, cyclic: bool) -> tuple[Any, Any]:
        """Run one round, and return the certified rule's flags (feasible, infeasible)."""
        inputs, points = [], list[Complexes]()
        for i in range(users := len(self.u)):
            inputs.append(points[-1] if cyclic and i else self.x)
            points.append(self._project(i, inputs[-1]))
        moves = [y - x for y, x in zip(inputs, points, strict=True)]
        self.x = points[-1] if cyclic else sum(points[1:], points[0]) / users
        received = self.g2 * np.abs((self.u_h * self.x).sum(axis=2)) ** 2
        signal = received.diagonal().T
        disturbance = 1 + (received * (1 - np.eye(users))[..., None]).sum(axis=1)
        met = (signal >= Thresholds().least_sinr(self.targets) * disturbance).all(axis=0)

        support = np.sqrt(self.power * _power(sum(moves[1:], moves[0]))).sum(axis=0)
        inner = sum(
            (d.view(float) * x.view(float)).sum(axis=(0, 1))
            for d, x in zip(moves, points, strict=True)
        )
        refuted = support + inner[::2] + inner[1::2] < 0  # type: ignore[index]
        if (rows := np.flatnonzero(refuted)).size:  # confirm with the rule's own test
            y_rows, x_rows = (
                np.array([p[..., rows] for p in part]).transpose(0, 3, 1, 2).copy()
                for part in (inputs, points)
            )
            refuted[rows] = separates(y_rows, x_rows, Budgets(np.full(users, self.power)))
        return met & ~refuted, refuted


def verdicts(
    channels: Complexes, power: float, targets: Reals, method: Method, max_rounds: int
) -> list[tuple[Verdict, int]]:
    """Each problem's verdict, and the number of rounds that it took.

    `channels` has shape (n, M, M, K). Each of the n targets must be positive, and within every
    user's single-user SNR.
    """
    if not len(targets):
        return []
    results = [(Verdict.UNDECIDED, max_rounds)] * len(targets)
    batched, rows, number = BatchedSolver(channels, power, targets), np.arange(len(targets)), 0
    running = np.ones(len(rows), bool)
    while number < max_rounds and running.sum() > max(_MIN_BATCH_ENTRIES // channels[0, 0].size, 1):
        check_cancelled()
        number += 1
        feasible, infeasible = batched.round(method.cyclic)
        for n in np.flatnonzero((feasible | infeasible) & running).tolist():
            results[rows[n]] = Verdict.FEASIBLE if feasible[n] else Verdict.INFEASIBLE, number
            running[n] = False
        if running.mean() < _MIN_RUNNING_FRACTION:
            batched.keep(running)
            rows, running = rows[running], running[running]
    for n in np.flatnonzero(running).tolist():
        verdict, more = finish_problem(
            channels[rows[n]],
            power,
            float(targets[rows[n]]),
            start=batched.x[..., n],
            cyclic=method.cyclic,
            rounds=max_rounds - number,
        )
        results[rows[n]] = verdict, number + more
    return results
