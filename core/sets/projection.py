"""The public projection, with its arguments checked."""

import numpy as np
from numpy.typing import ArrayLike

from ..network import Complexes, Network, SolverError, check_network, checks
from .kernels.projection import FloatKernel
from .robust_cone import cone_of
from .rows import ConeRows, minimise
from .serving import ServingSet, too_weak, weak_reason
from .shared_budgets import shared_budgets


def _through_clarabel(network: Network, user: int, target: float, point: Complexes) -> Complexes:
    """Once beams share a budget, F_i has no short formula."""
    association, total = network.association, shared_budgets(network).total
    # A lone beam turned down is in F_i, so the answer lies within this radius at any budget.
    reach = (
        2 * np.linalg.norm(point) + (total * target / network.alone[user] if target else 0) ** 0.5
    )
    size = min(total**0.5, float(reach)) or 1.0
    caps = None if network.antenna_power is None else network.antenna_power / size**2
    power = np.minimum(network.power / size**2, 4)
    scaled = network.replace(power=power, antenna_power=caps, noise=network.noise / size**2)
    budgets, cone = shared_budgets(scaled), cone_of(scaled, user, target)
    values, columns = cone.part_rows()
    real, imaginary = (ConeRows.of(values[user, [n]], columns[user, [n]]) for n in (0, 1))
    sets = [*budgets.rows(), imaginary._replace(kind="Zero")]
    sets += [*cone.rows(), *cone.shared_rows()] if target else [real]
    y = (association.stack(point) / size).view(float).ravel()
    found = minimise(sets, -y, np.ones(len(y)))
    if not found.is_solved:
        raise SolverError(f"Clarabel ended with status {found.status}")
    return size * budgets.project(found.x[: len(y)].view(complex).reshape(network.users, -1))


def project(network: Network, user: int, target: float, beams: ArrayLike) -> Complexes:
    """The nearest beams that serve one user within every budget: the projection onto F_i.

    Parameters
    ----------
    network
        The channels, power budgets and noise.
    user
        i, counted from 0.
    target
        That user's linear SINR.
    beams
        Any complex array of the network's `beam_shape`: (M, K) in the paper.

    Returns
    -------
    array
        Of the same shape. Beyond the paper's problem it comes from Clarabel, to about five digits.

    Raises
    ------
    ValueError
        If the station is too weak even alone, so that F_i is empty.

    Examples
    --------
    >>> from misobeam.core import Network, project
    >>> network = Network([[[1], [0]], [[0], [1]]], power=10)
    >>> project(network, user=0, target=4, beams=[[0], [1]]).real.round(6)
    array([[2.],
           [1.]])
    """
    check_network(network)
    user = checks.whole("user", user, 0, network.users - 1)
    wanted = checks.sinr_targets(checks.number("target", target), network.users)
    point = network.check_beams(beams)
    if too_weak(network, wanted)[user]:
        raise ValueError(f"target leaves F_i empty. {weak_reason(network, user, target)}")
    if not network.is_plain:
        return network.association.unstack(_through_clarabel(network, user, wanted[user], point))
    return FloatKernel(ServingSet.of(network, user)).aim(wanted[user])(point, 0.0)[0]
