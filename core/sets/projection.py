"""The public projection, with its arguments checked."""

import numpy as np
from numpy.typing import ArrayLike

from ..network import Complexes, InputError, Network, SolverError, check_network, checks
from .kernels.projection import FloatKernel
from .robust_cone import cone_of
from .rows import ConicConstraint, minimise
from .serving import ServingSet, too_weak, weak_reason
from .shared_budgets import shared_budgets


def _project_with_clarabel(
    network: Network, user: int, target: float, point: Complexes
) -> Complexes:
    """Project by solving an SOCP, since there is no short formula once beams share a budget."""
    association, total = network.association, shared_budgets(network).total
    # F_i contains the user's single-user beam, scaled down to just meet the target. So the
    # projection lies within this radius, however large the budgets are.
    radius = (
        2 * np.linalg.norm(point) + (total * target / network.alone[user] if target else 0) ** 0.5
    )
    scale = min(total**0.5, float(radius)) or 1.0
    antenna_power = None if network.antenna_power is None else network.antenna_power / scale**2
    power = np.minimum(network.power / scale**2, 4)
    scaled = network.replace(
        power=power, antenna_power=antenna_power, noise=network.noise / scale**2
    )
    budgets, cone = shared_budgets(scaled), cone_of(scaled, user, target)
    values, columns = cone.part_rows()
    real, imaginary = (ConicConstraint.of(values[user, [n]], columns[user, [n]]) for n in (0, 1))
    constraints = [*budgets.rows(), imaginary._replace(kind="Zero")]
    constraints += [*cone.rows(), *cone.shared_rows()] if target else [real]
    y = (association.stack(point) / scale).view(float).ravel()
    optimum = minimise(constraints, -y, np.ones(len(y)))
    if not optimum.is_solved:
        raise SolverError(f"Clarabel ended with status {optimum.status}")
    return scale * budgets.project(optimum.x[: len(y)].view(complex).reshape(network.users, -1))


def project(network: Network, user: int, target: float, beams: ArrayLike) -> Complexes:
    """Find the nearest beams that meet one user's SINR target within every power limit.

    This is the projection onto that user's feasible set, the paper's F_i.

    Parameters
    ----------
    network
        The channels, power budgets and noise.
    user
        The user's index i, counted from 0.
    target
        That user's SINR target, in linear units.
    beams
        The point to project: any complex array of shape (users, K), or (users, stations, K) under
        joint transmission.

    Returns
    -------
    array
        The projected beams, of the same shape as `beams`. For networks beyond the paper's problem,
        Clarabel computes them to about five digits.

    Raises
    ------
    ValueError
        If the target exceeds the user's single-user SNR, so that F_i is empty.

    Examples
    --------
    >>> from misobeam import Network, project
    >>> network = Network([[[1], [0]], [[0], [1]]], power=10)
    >>> project(network, user=0, target=4, beams=[[0], [1]]).real.round(6)
    array([[2.],
           [1.]])
    """
    check_network(network)
    user = checks.whole("user", user, 0, network.users - 1)
    targets = checks.sinr_targets(checks.number("target", target), network.users)
    point = network.check_beams(beams)
    if too_weak(network, targets)[user]:
        raise InputError(
            "No beams within the power limits meet this target, so there is nothing to project "
            f"onto. {weak_reason(network, user, target)} Lower the target or raise the power."
        )
    if not network.is_plain:
        return network.association.unstack(
            _project_with_clarabel(network, user, targets[user], point)
        )
    return FloatKernel(ServingSet.of(network, user)).set_target(targets[user])(point, 0.0)[0]
