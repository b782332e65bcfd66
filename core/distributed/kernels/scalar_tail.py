"""Finishes the last few problems of a `BatchedSolver`, one by one in Python floats.

These are the slow problems, near the boundary. Their multipliers change so smoothly that the next
can be extrapolated from the last three. The stopping rule is applied to a block of rounds at once.
The symbols are those of docs/methods.md, "Projections".
"""

from operator import mul

import numpy as np

from ...network import Complexes, Network, Verdict, check_cancelled, squared_norm, unit
from ...sets import Budgets, first_root, kernel_equation, larger, separates, shifts_in_floats
from ..rules import Thresholds

Beams = list[list[complex]]
_FIRST_BLOCK, _MAX_BLOCK = 8, 128  # rounds


class _Projector:
    """Projects onto F_i at unit noise, as `sets/kernels/projection.py` does."""

    def __init__(self, i: int, incoming: Complexes, power: float, target: float) -> None:
        self.i, self.radius, self.g2 = i, power**0.5, squared_norm(incoming).tolist()
        self.u, self.u_h = unit(incoming).tolist(), unit(incoming).conj().tolist()
        self.interferers = [(j, g2) for j, g2 in enumerate(self.g2) if j != i]
        self.c, self.last = (self.g2[i] / target) ** 0.5, (0.0, 0.0, 0.0)

    def __call__(self, y: Beams) -> Beams:
        i, c, (t0, t1, t2) = self.i, self.c, self.last
        a = [sum(map(mul, u_h, w)) for u_h, w in zip(self.u_h, y, strict=False)]
        power = sum(map(mul, y[i], map(complex.conjugate, y[i]))).real
        equation = kernel_equation(c, self.radius, a, i, power, self.interferers, larger)
        t, (a_i, scale) = first_root(equation, max(t0 + 3 * (t2 - t1), t2 / 2), 1 / (c * c))
        self.last, shifts = (t1, t2, t), shifts_in_floats(a, t, self.interferers, i, a_i)
        x = [
            [w + shift * u for w, u in zip(w_j, u_j, strict=False)]
            for w_j, u_j, shift in zip(y, self.u, shifts, strict=False)
        ]
        if scale < 1:
            x[i] = [w * scale for w in x[i]]
        return x


def finish_problem(
    channels: Complexes, power: float, target: float, start: Complexes, cyclic: bool, rounds: int
) -> tuple[Verdict, int]:
    """Continue from `start`, and return the certified verdict with the further rounds it took."""
    network, min_sinr = Network(channels, power), Thresholds().least_sinr(np.array(target))
    users, x, done, block = network.users, start.tolist(), 0, _FIRST_BLOCK
    stations = [_Projector(i, channels[:, i], power, target) for i in range(users)]
    while done < rounds:
        check_cancelled()
        first, points = np.array(x), []
        for _ in range(min(block, rounds - done)):
            if cyclic:
                points += [x := project(x) for project in stations]
            else:
                points += (moved := [project(x) for project in stations])
                x = [
                    [sum(w) / users for w in zip(*same, strict=False)]
                    for same in zip(*moved, strict=False)
                ]
        projections = np.array(points).reshape(-1, users, *first.shape).swapaxes(0, 1)
        beams = projections[-1] if cyclic else projections.mean(axis=0)
        round_inputs = np.concatenate((first[None], beams[:-1]))[None]
        inputs = np.concatenate((round_inputs, projections[:-1])) if cyclic else round_inputs
        refuted = separates(inputs, projections, Budgets(network.power))
        if (ended := refuted | (network.unchecked_sinr(beams) >= min_sinr).all(axis=1)).any():
            last = int(ended.argmax())
            return Verdict.INFEASIBLE if refuted[last] else Verdict.FEASIBLE, done + last + 1
        done, block = done + len(beams), min(2 * block, _MAX_BLOCK)
    return Verdict.UNDECIDED, rounds
