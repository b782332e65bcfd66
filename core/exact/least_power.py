"""The beams of least total power, for targets that are known to be feasible."""

from contextlib import suppress

import numpy as np

from ..network import (
    Complexes,
    Network,
    Reals,
    SolverError,
    beam_power,
    check_cancelled,
    squared_norm,
    unit,
)
from ..sets import minimise
from .accuracy import ACCURACY, TARGET_TOLERANCE
from .conic import ConeProblem
from .scaling import Reduced, Scaled

_MAX_STEPS = 100  # it converges like Newton's method, in about five


def _limits_aside(network: Network, targets: Reals, costs: Reals, beams: Complexes) -> Complexes:
    """The best directions if no limit binds, from feasible beams.

    By turns: the uplink weights λ with which the directions just meet the targets, and the
    directions v_u = (diag(costs) + Σ_{i≠u} λ_i g_ui g_ui^H)⁻¹ g_uu. Σλ is the total power.
    """
    links, cross, total = network.links, network.association.others, np.inf
    for _ in range(_MAX_STEPS):
        check_cancelled()
        heard = network.received(beams)
        coupling = np.diag(heard.diagonal() / targets) - heard * cross
        weights = np.linalg.solve(coupling, squared_norm(beams * np.sqrt(costs)))
        if (weights <= 0).any():
            raise np.linalg.LinAlgError
        if total - (total := weights.sum()) < ACCURACY**2 * total:
            break
        covariance = (links.mT * (weights * cross)[:, None]) @ links.conj()
        covariance += np.where(costs > 0, costs, 1)[..., None] * np.eye(links.shape[2])
        beams = unit(np.linalg.solve(covariance, network.direct[..., None])[..., 0].astype(complex))
    return beams


def _through_clarabel(problem: ConeProblem, targets: Reals, costs: Reals, size: float) -> Complexes:
    """In units of `size`, the norm of beams that will do, so that the optimum is near one."""
    sets = [rows._replace(offsets=rows.offsets / size) for rows in problem.sets(targets)]
    found = minimise(sets, np.zeros(1), costs.repeat(2))
    if not found.is_solved:
        raise SolverError(f"Clarabel ended with status {found.status}")
    return problem.beams_in(size * found.x)


def _cut_down(network: Network, targets: Reals, start: Complexes) -> tuple[Network, Complexes]:
    """Quieter beams that will do, and limits no larger than these need, which keeps the digits."""
    served = targets > 0
    heard = network.received(start)[np.ix_(served, served)].T
    factors, matrix = np.zeros(network.users), -heard
    np.fill_diagonal(matrix, heard.diagonal() / targets[served])
    factors[served] = np.linalg.solve(matrix, network.noise[served]) * (1 + TARGET_TOLERANCE)
    if (factors[served] <= 0).any():
        return network, start
    beams = (start.T * np.sqrt(np.minimum(factors, 1))).T
    return network.replace(power=np.minimum(network.power, 2 * beam_power(beams).sum())), beams


def least_power_beams(network: Network, targets: Reals, start: Complexes) -> Complexes:
    """`start` is beams that meet the targets."""
    with suppress(np.linalg.LinAlgError):
        network, start = _cut_down(network, targets, start)
    served = targets > 0
    scaled, wanted = Scaled(network, served), targets[served]
    reduced = Reduced(scaled)
    problem, own = ConeProblem(reduced.network), reduced.from_original(start)
    costs = reduced.network.association.spread(scaled.costs.repeat(reduced.network.antennas, 1))

    def just_enough(beams: Complexes) -> Complexes | None:
        exact = problem.least_powers(beams, wanted)
        return exact if exact is not None and problem.budgets.contains(exact) else None

    best = None
    if not network.error:
        with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
            best = just_enough(_limits_aside(reduced.network, wanted, costs, own))
    if best is None:
        found = _through_clarabel(problem, wanted, costs, float(np.linalg.norm(own)))
        best = found if (exact := just_enough(found)) is None else exact
    beams = network.association.unstack(reduced.to_original(best))
    if not (network.unchecked_sinr(beams) >= targets * (1 - TARGET_TOLERANCE)).all():
        raise SolverError("The least power could not be located")
    return beams
