"""Conic constraints as rows of a sparse constraint matrix, and the SOCP solver (Clarabel)."""

from collections.abc import Generator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..network import Complexes, Reals, SolverError, check_cancelled

SOLVER_TOLERANCE = 1e-10  # Clarabel's default would lose the last digits of a boundary point
_TINY = 1e-30  # keeps a quotient finite at a cone's tip


class ConicConstraint(NamedTuple):
    """One conic constraint on z = A x + offsets, with the matrix A stored row by row.

    Row r of A takes the next `widths[r]` entries of `values` and `columns`. The default `kind` is
    the second-order cone (SOC) ‖(z_2, z_3, …)‖ ≤ z_1. The other kinds are "Nonnegative" and "Zero".
    x starts with the beams' real and imaginary parts, in the order of `beams.view(float)`.
    """

    values: Reals
    columns: np.ndarray
    widths: np.ndarray
    offsets: Reals
    kind: str = "SecondOrder"

    @classmethod
    def of(cls, values: Reals, columns: np.ndarray, offsets: Any = 0.0) -> "ConicConstraint":
        """Build the rows from 2-D arrays: row r holds the coefficients of z_r and their columns."""
        count, width = values.shape
        return cls(values.ravel(), columns.ravel(), np.full(count, width), np.full(count, offsets))

    @classmethod
    def constant(cls, value: float) -> "ConicConstraint":
        return cls.of(np.empty((1, 0)), np.empty((1, 0), int), value)

    @classmethod
    def variables(cls, columns: np.ndarray) -> "ConicConstraint":
        return cls.of(np.ones((len(columns), 1)), columns)

    @classmethod
    def ball(cls, columns: np.ndarray, radius: float) -> "ConicConstraint":
        return cls.joined(cls.constant(radius), cls.variables(columns))

    @classmethod
    def joined(cls, *parts: "ConicConstraint") -> "ConicConstraint":
        return cls(*(np.concatenate([part[n] for part in parts]) for n in range(4)))  # type: ignore[arg-type]

    def shifted(self, count: int) -> "ConicConstraint":
        """The same constraint, after `count` other variables are inserted at the start of x."""
        return self._replace(columns=self.columns + count)

    def around(self, x: Reals, unit: float) -> "ConicConstraint":
        """The same constraint on the step d, where the original variable is x + unit · d."""
        rows = np.repeat(np.arange(len(self.widths)), self.widths)
        at_x = np.bincount(rows, self.values * x[self.columns], len(self.widths))
        return self._replace(offsets=(self.offsets + at_x) / unit)

    def with_noise(self, unit: float, column: int) -> "ConicConstraint":
        """A user's cone divided by `unit`, with x[column] in place of its last row, the noise."""
        rest = ConicConstraint(
            self.values / unit, self.columns, self.widths[:-1], self.offsets[:-1]
        )
        return ConicConstraint.joined(rest, ConicConstraint.variables(np.array([column])))


class Optimum(NamedTuple):
    """Clarabel's solution. For each constraint, `slacks` has its z and `duals` its multipliers."""

    x: Reals
    slacks: list[Reals]
    duals: list[Reals]
    status: str

    @property
    def is_solved(self) -> bool:
        return self.status in ("Solved", "AlmostSolved")

    def squared_multipliers(self, count: int) -> Reals:
        """The multipliers of the first `count` cones, if each were written ‖(z_2, …)‖² ≤ z_1²."""
        duals = np.maximum([dual[0] for dual in self.duals[:count]], 0)
        return duals / np.maximum([slack[0] for slack in self.slacks[:count]], _TINY)

    def subgradient(self, cone: int) -> Complexes:
        """A subgradient of the norm in that cone's constraint, taken from its dual variables."""
        dual = self.duals[cone]
        return -dual[1:].copy().view(complex) / max(dual[0], _TINY)


def _solve_interruptibly(solver: Any) -> Any:
    """Let Ctrl-C and `check_cancelled` end the solve after any of its iterations.

    Clarabel swallows what its callback raises. Python raises a pending Ctrl-C on entering a
    function, before any `try`, so the callback is a generator that resumes inside its `try`.
    """
    raised: list[BaseException] = []

    def should_stop() -> Generator[bool, Any, None]:
        try:
            while True:
                yield False
                check_cancelled()
        except GeneratorExit:
            raise
        except BaseException as error:
            raised.append(error)
        yield True

    next(checks := should_stop())
    solver.set_termination_callback(checks.send)
    solution = solver.solve()
    if raised:
        raise raised.pop()
    return solution


def minimise(
    sets: Sequence[ConicConstraint],
    linear: Reals,
    squares: Reals | None = None,
    dense: bool = False,
    tolerance: float = SOLVER_TOLERANCE,
) -> Optimum:
    """Minimise linear · x + ½ Σ squares · x² over the sets. Short vectors are padded with zeros."""
    import clarabel
    from scipy import sparse

    check_cancelled()
    values, columns, widths, offsets, _ = ConicConstraint.joined(*sets)
    size = max(columns.max() + 1, len(linear))
    matrix = sparse.csr_matrix(
        (-values, columns, np.append(0, widths.cumsum())), (len(widths), size)
    )
    (matrix := matrix.tocsc()).eliminate_zeros()
    diagonal = np.zeros(0) if squares is None else squares
    starts = np.minimum(np.arange(size + 1), len(diagonal))
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    if dense:  # this solver is three times as fast on a few hundred dense rows
        settings.direct_solve_method, settings.max_threads = "faer", 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
    solver = clarabel.DefaultSolver(
        sparse.csc_matrix((diagonal, np.arange(len(diagonal)), starts), (size, size)),
        np.append(linear, np.zeros(size - len(linear))),
        matrix,
        offsets,
        [getattr(clarabel, f"{part.kind}ConeT")(len(part.offsets)) for part in sets],
        settings,
    )
    solution = _solve_interruptibly(solver)
    if not np.isfinite(x := np.array(solution.x)).all():
        raise SolverError(f"Clarabel ended with status {solution.status}")
    ends = np.cumsum([0, *(len(part.offsets) for part in sets)]).tolist()
    slacks, duals = (
        [vector[first:last] for first, last in pairwise(ends)]
        for vector in (np.array(solution.s), np.array(solution.z))
    )
    return Optimum(x, slacks, duals, str(solution.status))
