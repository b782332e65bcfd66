"""The tests' oracle: the paper's problems on `as_cvxpy`, which shares no code with the solvers.

Each problem is built once, with parameters. Do not share one between threads.
"""

import warnings

import cvxpy as cp
import numpy as np

from misobeam.core import SolverError, as_cvxpy
from misobeam.core.network import checks, rate_of, sinr_for


def _solve(problem):
    with warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "Solution may be inaccurate|The problem has an expression"
        )
        problem.solve(solver=cp.CLARABEL)
    if problem.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        raise SolverError(f"CVXPY ended with status {problem.status}")
    return float(problem.value)


class Projection:
    """One station's subproblem: minimise ‖x − y‖ over F_user, or over its cone alone."""

    def __init__(self, network, user, target, limited=True):
        model = as_cvxpy(network, target)
        self._beams, self._point = model.beams, cp.Parameter(network.beam_shape, complex=True)
        self._problem = cp.Problem(
            cp.Minimize(cp.norm(cp.vec(self._beams - self._point, order="C"))),
            model.cones[user] + model.limits * limited,
        )

    def __call__(self, point):
        self._point.value = point
        _solve(self._problem)
        return self._beams.value


def least_total_power(network, targets):
    model = as_cvxpy(network, targets)
    share = cp.norm(cp.vec(model.beams, order="C")) / network.power.max() ** 0.5
    return _solve(cp.Problem(cp.Minimize(share), model.constraints)) ** 2 * network.power.max()


class Feasibility:
    """The cone problem, with the noise amplitude τ maximised so that it always has a solution.

    The targets are feasible when τ ≥ 1.
    """

    def __init__(self, network):
        self._network, noise = network, cp.Variable(nonneg=True)
        self._model = as_cvxpy(network, 1, noise_factor=noise)
        self._problem = cp.Problem(cp.Maximize(noise), self._model.constraints)

    def noise_margin(self, targets):
        wanted = checks.sinr_targets(targets, self._network.users)
        if not wanted.any():
            return np.inf
        self._model.root_targets.value = np.sqrt(wanted)
        return _solve(self._problem)

    def sum_rate(self, profile, tolerance=1e-4):
        """The paper's bisection on the sum rate along a rate profile."""
        share = checks.shares("profile", profile, self._network.users)
        alone = rate_of(self._network.alone)
        low, high = 0.0, float(np.min(alone[share > 0] / share[share > 0]))
        while high - low > tolerance:
            middle = (low + high) / 2
            if self.noise_margin(sinr_for(share * middle)) >= 1:
                low = middle
            else:
                high = middle
        return (low + high) / 2
