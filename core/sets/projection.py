"""The public projection, with its arguments checked."""

from numpy.typing import ArrayLike

from ..network import Complexes, Network, checks
from .kernels import FloatKernel
from .serving import ServingSet, too_weak, weak_reason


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
        Any complex (M, K).

    Returns
    -------
    array
        Complex (M, K).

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
    user = checks.whole("user", user, 0, network.users - 1)
    wanted = checks.sinr_targets(checks.number("target", target), network.users)
    point = network.check_beams(beams)
    if too_weak(network, wanted)[user]:
        raise ValueError(f"target leaves F_i empty. {weak_reason(network, user, target)}")
    return FloatKernel(ServingSet.of(network, user)).aim(wanted[user])(point, 0.0)[0]
