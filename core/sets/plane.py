"""With M = 2 and K = 1 the problem lies in a plane: that of the two beams' amplitudes."""

from copy import copy
from itertools import pairwise

import numpy as np

from ..network import Complexes, InputError, Network, Reals
from .serving import has_no_direct_channel

_SAMPLES = 120
_WINDOW_FACTOR = 1.4  # a cone outside the budgets is shown up to this multiple of its tip


class Plane:
    """The outlines of the sets, in the coordinates (|w_1|, |w_2|).

    The budgets form a box from the origin to the corner `box`.
    """

    def __init__(self, network: Network, targets: Reals) -> None:
        if not self.applies_to(network):
            raise InputError(f"network must have M = 2 and K = 1, got {network.summary()}")
        self.network, self.targets = network, targets
        self.box: Reals = np.sqrt(network.power)
        self._gains = np.abs(network.channels[..., 0]) ** 2 / network.noise

    @staticmethod
    def applies_to(network: Network) -> bool:
        """Whether the network's problem can be drawn in this plane."""
        return (network.users, network.antennas) == (2, 1) and network.is_plain

    def hides_phases(self, beams: Complexes) -> bool:
        """Whether the beams cannot be recovered from their point in the plane."""
        return not np.allclose(self.beams(self.amplitudes(beams)), beams)

    def amplitudes(self, beams: Complexes) -> Reals:
        return np.abs(beams[..., 0])

    def beams(self, amplitudes: Reals) -> Complexes:
        """The point of the box nearest to `amplitudes`, with the phases that a solution has."""
        phases = np.exp(1j * np.angle(self.network.direct))
        return np.clip(amplitudes, 0, self.box)[:, None] * phases

    def _min_own_amplitude(self, user: int, other: Reals) -> Reals:
        """The amplitude that `user` needs against each amplitude of the other station."""
        disturbance = 1 + self._gains[1 - user, user] * other**2
        return np.sqrt(self.targets[user] * disturbance / max(self._gains[user, user], 1e-200))

    def _max_other_amplitude(self, user: int, own: Reals) -> Reals:
        """The other station's greatest amplitude at which `user` meets its target, or else −1."""
        if not self.targets[user]:
            return np.full_like(own, self.box[1 - user])
        max_interference = self._gains[user, user] * own**2 / self.targets[user] - 1
        amplitude = np.sqrt(np.abs(max_interference) / max(self._gains[1 - user, user], 1e-200))
        return np.where(max_interference >= 0, np.minimum(amplitude, self.box[1 - user]), -1)

    def serves(self, user: int) -> Reals:
        """The outline of F_user, (n, 2); it has no points if the set is empty."""
        top = self._max_other_amplitude(user, self.box[[user]])[0]
        if top < 0:
            return np.empty((0, 2))
        other = np.linspace(0, top, _SAMPLES // 3)
        own = np.append(self._min_own_amplitude(user, other), [self.box[user]] * 2)
        return np.column_stack((own, np.append(other, [top, 0])))[:, :: 1 - 2 * user]

    def window(self) -> Reals:
        """The far corner of a box that holds the power box, and the tip of each user's cone."""
        tips = np.array([self._min_own_amplitude(user, np.zeros(1))[0] for user in (0, 1)])
        is_outside = (tips > self.box) & ~has_no_direct_channel(self.network, self.targets)
        return np.where(is_outside, _WINDOW_FACTOR * tips, self.box)

    def cone(self, user: int) -> Reals:
        """The outline of the user's cone within the `window`, whatever power that takes."""
        wider = copy(self)
        wider.box = self.window()
        return wider.serves(user)

    def serves_both(self) -> Reals:
        """The outline of F_1 ∩ F_2, whose corner is where both users just meet their targets."""
        first = self.targets[0] / max(self._gains[0, 0], 1e-200)
        second = self.targets[1] / max(self._gains[1, 1], 1e-200)
        loop_gain = (first * self._gains[1, 0]) * (second * self._gains[0, 1])
        if loop_gain >= 1:
            return np.empty((0, 2))
        corner = np.sqrt(first * (1 + self._gains[1, 0] * second) / (1 - loop_gain))
        x_max = self._max_other_amplitude(1, self.box[[1]])[0]
        if corner > x_max:
            return np.empty((0, 2))
        x = np.linspace(corner, x_max, _SAMPLES)
        low = self._min_own_amplitude(1, x)
        high = np.maximum(self._max_other_amplitude(0, x), low)
        return np.column_stack((np.append(x, x[::-1]), np.append(low, high[::-1])))


def ruled_out(point: Reals, normal: Reals, box: Reals) -> tuple[Reals, Reals]:
    """The part of the box that a cutting plane excludes: where normal · (x − point) > 0.

    Returns the outline of that part, and the two points at which the cut crosses the box's sides.
    """
    corners = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]) * box
    outline, edge = [], []
    for (a, height_a), (b, height_b) in pairwise(
        zip(corners, (corners - point) @ normal, strict=True)
    ):
        if height_a > 0:
            outline.append(a)
        if (height_a > 0) != (height_b > 0):
            edge.append(a + (b - a) * height_a / (height_a - height_b))
            outline.append(edge[-1])
    return np.reshape(outline, (-1, 2)), np.reshape(edge, (-1, 2))
