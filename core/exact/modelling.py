"""The problem in CVXPY, for a limit or an objective of one's own."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..network import Network, check_network, checks, squared_norm, usable_power


class CvxpyModel(NamedTuple):
    """`cones` has a list of constraints for each user. `root_targets` is the parameter √β."""

    beams: Any
    cones: list[list[Any]]
    limits: list[Any]
    root_targets: Any

    @property
    def constraints(self) -> list[Any]:
        return [*(constraint for cone in self.cones for constraint in cone), *self.limits]


def as_cvxpy(network: Network, targets: ArrayLike, *, noise_factor: Any = 1.0) -> CvxpyModel:
    """The targets and limits as CVXPY constraints, to which you add your own.

    They are scaled to unit noise and budgets, so channels in watts need no care.

    Parameters
    ----------
    network
        The channels, power budgets and noise.
    targets
        Linear SINRs: one number, or one per user.
    noise_factor
        Multiplies every noise amplitude. It may be a CVXPY variable.

    Returns
    -------
    model
        `beams` is a complex expression of the network's `beam_shape`, in your units, and
        `constraints` a list. Each user's signal is real in them. To try other targets without
        building anew, give `root_targets.value` their square roots.

    Examples
    --------
    >>> from misobeam.core import Scenario, as_cvxpy
    >>> import cvxpy as cp
    >>> model = as_cvxpy(Scenario.paper().network, 10)
    >>> peak = cp.max(cp.abs(model.beams))
    >>> round(float(cp.Problem(cp.Minimize(peak), model.constraints).solve()), 2)
    1.18
    """
    import cvxpy as cp

    check_network(network)
    wanted, association = checks.sinr_targets(targets, network.users), network.association
    users, stations, antennas = network.users, network.stations, network.antennas
    power = usable_power(network.power, network.antenna_power)
    amplitudes = association.spread(np.sqrt(power)[:, None].repeat(antennas, axis=1))
    x = cp.Variable(amplitudes.shape, complex=True)  # the stacked beams, over their budgets' roots
    root_targets = cp.Parameter(users, nonneg=True, value=np.sqrt(wanted))

    cones = []
    for i in range(users):
        incoming = network.links[:, i] * amplitudes / np.sqrt(network.noise[i])
        heard = [incoming[u].conj() @ x[u] for u in range(users)]
        is_real, signal = cp.imag(heard[i]) == 0, cp.real(heard[i])
        if network.error:
            radii = network.error * np.sqrt(squared_norm(incoming))
            blurs = [radius * cp.norm(x[u]) for u, radius in enumerate(radii)]
            signal -= blurs[i]
            heard = [cp.abs(part) + blur for part, blur in zip(heard, blurs, strict=True)]
        disturbance = cp.norm(cp.hstack([*heard[:i], *heard[i + 1 :], noise_factor]))
        cones.append([root_targets[i] * disturbance <= signal, is_real])

    limits = []
    for s in np.flatnonzero(association.serves.any(axis=0)):
        own, first = np.flatnonzero(association.serves[:, s]), s * antennas * association.joint
        sent = x[own, first : first + antennas]
        limits.append(cp.norm(cp.vec(sent, order="C")) <= 1)
        if network.antenna_power is not None:
            caps = np.sqrt(network.antenna_power[s] / power[s])
            limits += [cp.norm(sent[:, k]) <= cap for k, cap in enumerate(caps)]
    beams: Any = cp.multiply(amplitudes, x)
    if association.joint:
        beams = cp.reshape(beams, (users, stations, antennas), order="C")
    return CvxpyModel(beams, cones, limits, root_targets)
