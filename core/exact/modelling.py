"""The beamforming problem in CVXPY, so that users can add a constraint or an objective."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..network import Network, check_network, checks, squared_norm, usable_power, with_count


class _ModelParts(NamedTuple):
    beams: Any
    cones: list[list[Any]]
    limits: list[Any]
    root_targets: Any


class CvxpyModel(_ModelParts):
    """A beamforming problem as CVXPY expressions and constraints, which `as_cvxpy` returns.

    Attributes
    ----------
    beams
        A complex expression in units of √power, of shape (users, K), or (users, stations, K) under
        joint transmission. After a solve, `beams.value` holds the beams.
    cones
        For each user, the list of constraints that give it its SINR target: a second-order cone
        (SOC) constraint, and an equality that makes its signal real.
    limits
        The constraints on the power of each station and, if it is limited, of each antenna.
    root_targets
        The CVXPY parameter √β, the square roots of the linear SINR targets, of shape (users,). To
        try other targets without building the model again, set its `value`.
    constraints
        All of `cones` and `limits` in one list, to pass to `cvxpy.Problem`.
    scaled_power, power_unit
        The total power, in the unit of the network's `power`, is the scalar expression
        `scaled_power` times the number `power_unit`. Minimise `scaled_power`, which is near one,
        and not `sum_squares(beams)`: if that is as small as the solver's absolute tolerance, the
        solver calls a poor answer optimal.

    Examples
    --------
    >>> from misobeam import Scenario, as_cvxpy
    >>> import cvxpy as cp
    >>> network = Scenario.paper().network
    >>> model = as_cvxpy(network, 10)
    >>> model
    <CvxpyModel: 3 users, beams of shape (3, 4), 9 constraints>
    >>> least = cp.Problem(cp.Minimize(model.scaled_power), model.constraints).solve()
    >>> round(float(least * model.power_unit), 2)
    10.65
    >>> network.sinr(model.beams.value).round(2)
    array([10., 10., 10.])
    """

    # These are not among the tuple's fields, which programs may unpack.
    scaled_power: Any = None
    power_unit: float = 1.0

    @property
    def constraints(self) -> list[Any]:
        return [*(constraint for cone in self.cones for constraint in cone), *self.limits]

    def __repr__(self) -> str:
        return (
            f"<CvxpyModel: {with_count(len(self.cones), 'user')}, "
            f"beams of shape {self.beams.shape}, {len(self.constraints)} constraints>"
        )


def as_cvxpy(network: Network, targets: ArrayLike, *, noise_factor: Any = 1.0) -> CvxpyModel:
    """Express the SINR targets and power limits as CVXPY constraints, to which you add your own.

    They are scaled to unit noise and budgets, so channels in watts need no care. An objective of
    your own does: scale it to be near one, as the model's `scaled_power` is.

    Parameters
    ----------
    network
        The channels, power budgets and noise.
    targets
        The linear SINR targets: one number, or shape (users,).
    noise_factor
        A linear factor on every noise amplitude: one number, or a scalar CVXPY variable.

    Returns
    -------
    CvxpyModel
        The model, with the list of `constraints` and the complex expression `beams`, of shape
        (users, K), or (users, stations, K) under joint transmission. The constraints make each
        user's signal real. To try other targets without building the model again, set
        `root_targets.value` to their square roots.

    Examples
    --------
    >>> from misobeam import Scenario, as_cvxpy
    >>> import cvxpy as cp
    >>> model = as_cvxpy(Scenario.paper().network, 10)
    >>> peak = cp.max(cp.abs(model.beams))
    >>> round(float(cp.Problem(cp.Minimize(peak), model.constraints).solve()), 2)
    1.18
    """
    import cvxpy as cp

    check_network(network)
    beta, association = checks.sinr_targets(targets, network.users), network.association
    users, stations, antennas = network.users, network.stations, network.antennas
    power = usable_power(network.power, network.antenna_power)
    amplitudes = association.per_beam_entry(np.sqrt(power)[:, None].repeat(antennas, axis=1))
    x = cp.Variable(amplitudes.shape, complex=True)  # the stacked beams, scaled to unit budgets
    root_targets = cp.Parameter(users, nonneg=True, value=np.sqrt(beta))

    cones = []
    for i in range(users):
        incoming = network.links[:, i] * amplitudes / np.sqrt(network.noise[i])
        received = [incoming[u].conj() @ x[u] for u in range(users)]
        is_real, signal = cp.imag(received[i]) == 0, cp.real(received[i])
        if network.error:
            radii = network.error * np.sqrt(squared_norm(incoming))
            error_terms = [radius * cp.norm(x[u]) for u, radius in enumerate(radii)]
            signal -= error_terms[i]
            received = [
                cp.abs(part) + term for part, term in zip(received, error_terms, strict=True)
            ]
        interference_and_noise = cp.norm(
            cp.hstack([*received[:i], *received[i + 1 :], noise_factor])
        )
        cones.append([root_targets[i] * interference_and_noise <= signal, is_real])

    limits = []
    for s in np.flatnonzero(association.serves.any(axis=0)):
        its_users, first = (
            np.flatnonzero(association.serves[:, s]),
            s * antennas * association.joint,
        )
        sent = x[its_users, first : first + antennas]
        limits.append(cp.norm(cp.vec(sent, order="C")) <= 1)
        if network.antenna_power is not None:
            caps = np.sqrt(network.antenna_power[s] / power[s])
            limits += [cp.norm(sent[:, k]) <= cap for k, cap in enumerate(caps)]
    beams: Any = cp.multiply(amplitudes, x)
    if association.joint:
        beams = cp.reshape(beams, (users, stations, antennas), order="C")
    model = CvxpyModel(beams, cones, limits, root_targets)
    # The power that the targets would need if there were no interference.
    gains = squared_norm(network.direct) / network.noise
    model.power_unit = float(np.sum(beta[gains > 0] / gains[gains > 0]) or power.sum())
    model.scaled_power = cp.sum_squares(cp.multiply(amplitudes / model.power_unit**0.5, x))
    return model
