"""The paper's F_i: the beams that serve user i and keep every budget."""

from typing import NamedTuple

import numpy as np

from ..network import Complexes, Flags, Network, Reals, name_users, squared_norm
from .budgets import Budgets
from .cone import SinrCone, least_multiplier

DEAD_SNR = 1e-30  # a direct link with a lower SNR counts as no link
_SNR_TOLERANCE = 1e-14  # relative: a target equal to the single-user SNR is still feasible


class ServingSet(NamedTuple):
    """F_i, which is user i's cone within the budgets."""

    cone: SinrCone
    budgets: Budgets

    @classmethod
    def of(cls, network: Network, user: int, target: float = 0.0) -> "ServingSet":
        """Build F_i from the channels into this user, its noise and target, and the budgets."""
        cone = SinrCone(user, network.channels[:, user], network.noise[user], target)
        return cls(cone, Budgets(network.power))

    def contains(self, x: Complexes) -> bool:
        return self.cone.contains(x) and bool(self.budgets.contains(x))

    def project(self, y: Complexes) -> Complexes:
        """Project as onto the cone, with the least multipliers ν_j that keep ‖w_j‖² ≤ P_j.

        For w_i, this amounts to scaling it into its budget. If y is within the budgets, all other
        ν_j are zero, because those beams only shrink. See docs/methods.md, "Projections".
        """
        cone, power = self.cone, self.budgets.power
        along = np.abs(cone.components(y)) ** 2
        across = np.maximum(squared_norm(y) - along, 0)

        def least_nu(j: int, t: float) -> float:
            def excess(nu: float) -> float:
                beam_power = along[j] / (1 + nu + t * cone.g2[j]) ** 2 + across[j] / (1 + nu) ** 2
                return beam_power - power[j]

            return 0.0 if j == cone.user else least_multiplier(excess, 1.0)

        def point(t: float) -> Complexes:
            nu = np.array([least_nu(j, t) for j in range(len(y))])
            return self.budgets.project(cone.lagrangian_minimiser(y, t, nu))

        return cone.first_feasible(point)


def too_weak(network: Network, targets: Reals) -> Flags:
    """The users whose F_i is empty: P_i ‖h_ii‖² < β_i σ_i² (the paper's Remark 1)."""
    return network.alone * (1 + _SNR_TOLERANCE) < targets


def has_no_direct_channel(network: Network, targets: Reals) -> Flags:
    """The users who have a target and no direct channel. Even their cone is empty."""
    return (network.alone < DEAD_SNR) & (targets > 0)


def name_weak(network: Network, targets: Reals) -> str:
    """The start of a sentence that names every station that is too weak even alone."""
    weak = np.flatnonzero(too_weak(network, targets))
    verb = "are" if weak.size > 1 else "is"
    if network.association.is_one_to_one:
        return f"{name_users(weak, 'station').capitalize()} {verb} too weak even alone"
    return f"{name_users(weak).capitalize()} {verb} out of reach even alone"


def weak_reason(network: Network, user: int, target: float) -> str:
    """A sentence that compares the user's single-user SNR with the target that exceeds it."""
    shortfall = f"gets SINR {network.alone[user]:.4g}, short of the target {target:.4g}."
    power = "at full power" if network.antenna_power is None else "within the antennas' limits"
    if network.association.is_one_to_one:
        opening = f"Station {user + 1} is too weak even alone"
        return f"{opening}: {power} and with no interference its user {shortfall}"
    opening = f"User {user + 1} is out of reach even alone"
    return f"{opening}: {power} and with no interference it {shortfall}"


def weak_summary(network: Network, targets: Reals) -> str:
    """Text that names every station that is too weak, with the figures of the weakest."""
    weak = np.flatnonzero(too_weak(network, targets))
    user = int(weak[np.argmin(network.alone[weak] / targets[weak])])
    if weak.size == 1:
        return weak_reason(network, user, targets[user])
    return (
        f"{name_weak(network, targets)}. User {user + 1} is furthest from its target of "
        f"{targets[user]:.4g}: with no interference it gets an SINR of {network.alone[user]:.4g}."
    )
