"""A set as a conic solver wants it, and the call to Clarabel."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..network import Complexes, Reals, SolverError, check_cancelled

SOLVER_GAP = 1e-10  # Clarabel's own tolerances; its default would blur the last digits of a ray
_TINY = 1e-30  # keeps a quotient finite at a cone's tip


class ConeRows(NamedTuple):
    """Numbers z_r = Σ value · x[column] + offsets[r], over the next `widths[r]` entries.

    By default ‖(z_2, z_3, …)‖ ≤ z_1; other `kind`s are Nonnegative and Zero. x starts with the
    beams' real and imaginary parts, as `beams.view(float)` has them.
    """

    values: Reals
    columns: np.ndarray
    widths: np.ndarray
    offsets: Reals
    kind: str = "SecondOrder"

    @classmethod
    def of(cls, values: Reals, columns: np.ndarray, offsets: Any = 0.0) -> "ConeRows":
        """From a row of values, and of their columns, for each z_r."""
        count, width = values.shape
        return cls(values.ravel(), columns.ravel(), np.full(count, width), np.full(count, offsets))

    @classmethod
    def constant(cls, value: float) -> "ConeRows":
        return cls.of(np.empty((1, 0)), np.empty((1, 0), int), value)

    @classmethod
    def variables(cls, columns: np.ndarray) -> "ConeRows":
        return cls.of(np.ones((len(columns), 1)), columns)

    @classmethod
    def ball(cls, columns: np.ndarray, radius: float) -> "ConeRows":
        return cls.joined(cls.constant(radius), cls.variables(columns))

    @classmethod
    def joined(cls, *parts: "ConeRows") -> "ConeRows":
        return cls(*(np.concatenate([part[n] for part in parts]) for n in range(4)))  # type: ignore[arg-type]

    def shifted(self, count: int) -> "ConeRows":
        """For so many other variables before these."""
        return self._replace(columns=self.columns + count)

    def around(self, x: Reals, unit: float) -> "ConeRows":
        """For the step from x, in this unit."""
        rows = np.repeat(np.arange(len(self.widths)), self.widths)
        at_x = np.bincount(rows, self.values * x[self.columns], len(self.widths))
        return self._replace(offsets=(self.offsets + at_x) / unit)

    def with_noise(self, unit: float, column: int) -> "ConeRows":
        """A user's cone over `unit`, with a variable in place of its last row, the noise."""
        rest = ConeRows(self.values / unit, self.columns, self.widths[:-1], self.offsets[:-1])
        return ConeRows.joined(rest, ConeRows.variables(np.array([column])))


class Optimum(NamedTuple):
    """`slacks` are the z of each set, and `duals` their multipliers."""

    x: Reals
    slacks: list[Reals]
    duals: list[Reals]
    status: str

    @property
    def is_solved(self) -> bool:
        return self.status in ("Solved", "AlmostSolved")

    def squared_multipliers(self, count: int) -> Reals:
        """Of the first cones, as if each were written ‖(z_2, …)‖² ≤ z_1²."""
        duals = np.maximum([dual[0] for dual in self.duals[:count]], 0)
        return duals / np.maximum([slack[0] for slack in self.slacks[:count]], _TINY)

    def subgradient(self, cone: int) -> Complexes:
        """Of that cone's norm, by its dual."""
        dual = self.duals[cone]
        return -dual[1:].copy().view(complex) / max(dual[0], _TINY)


def minimise(
    sets: Sequence[ConeRows], linear: Reals, squares: Reals | None = None, dense: bool = False
) -> Optimum:
    """Minimise linear · x + ½ Σ squares · x² over the sets. Short vectors are padded with zeros."""
    import clarabel
    from scipy import sparse

    check_cancelled()
    values, columns, widths, offsets, _ = ConeRows.joined(*sets)
    size = max(columns.max() + 1, len(linear))
    matrix = sparse.csr_matrix(
        (-values, columns, np.append(0, widths.cumsum())), (len(widths), size)
    )
    (matrix := matrix.tocsc()).eliminate_zeros()
    diagonal = np.zeros(0) if squares is None else squares
    starts = np.minimum(np.arange(size + 1), len(diagonal))
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    if dense:  # three times as quick on a few hundred full rows
        settings.direct_solve_method, settings.max_threads = "faer", 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = SOLVER_GAP
    found = clarabel.DefaultSolver(
        sparse.csc_matrix((diagonal, np.arange(len(diagonal)), starts), (size, size)),
        np.append(linear, np.zeros(size - len(linear))),
        matrix,
        offsets,
        [getattr(clarabel, f"{part.kind}ConeT")(len(part.offsets)) for part in sets],
        settings,
    ).solve()
    if not np.isfinite(x := np.array(found.x)).all():
        raise SolverError(f"Clarabel ended with status {found.status}")
    ends = np.cumsum([0, *(len(part.offsets) for part in sets)]).tolist()
    slacks, duals = (
        [whole[first:last] for first, last in pairwise(ends)]
        for whole in (np.array(found.s), np.array(found.z))
    )
    return Optimum(x, slacks, duals, str(found.status))
