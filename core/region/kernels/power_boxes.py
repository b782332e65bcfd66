"""A kernel for single-antenna stations: branch and bound over powers, which needs no solver.

A user's rate rises with its own power and falls with the others'. So within a box, its rate is
highest when its own power is at the top corner and all others are at the bottom corner.
"""

import numpy as np

from ...network import LN2, Network, Reals, rate_of, sinr_for, unit, usable_power
from ..incumbent import Incumbent


class PowerBoxes:
    """Boxes of powers. A row holds the bottom and top corners, as fractions of the budgets."""

    def __init__(self, best: Incumbent) -> None:
        network, self.best, self.users = best.network, best, best.network.users
        power = usable_power(network.power, network.antenna_power)[network.association.station_of]
        self._full_power_beams = unit(network.direct) * np.sqrt(power)[:, None]
        gains = network.received(self._full_power_beams) / network.noise
        self.own, self.cross = gains.diagonal(), gains * network.association.others
        self.batch = (1 << 15) // self.users

    @staticmethod
    def supports(best: Incumbent) -> bool:
        network: Network = best.network
        return network.antennas == 1 and not (
            network.association.joint or network.association.shares_stations
        )

    def _rates(self, signal: Reals, others: Reals) -> Reals:
        """The rates when wanted signals have the powers `signal`, and interferers have `others`."""
        return rate_of(self.own * signal / (1 + others @ self.cross))

    def _consider(self, powers: Reals) -> None:
        """Pass the best of these rows of powers to the incumbent, if it is an improvement."""
        values = self.best.mean(self._rates(powers, powers))
        if values.max(initial=0) > self.best.value:
            self.best.consider(self._full_power_beams * np.sqrt(powers[[values.argmax()], :, None]))

    def root(self) -> tuple[Reals, Reals]:
        top = (self.best.mean.weights > 0).astype(float)[None]
        upper_bounds = self.best.mean(self._rates(top, 0 * top))
        if self.best.mean.fairness and self.own[top[0] > 0].all():
            upper_bounds = np.minimum(upper_bounds, self._concave_bound(top[0] > 0))
        return np.hstack((0 * top, top)), upper_bounds

    def _concave_bound(self, active: np.ndarray) -> float:
        """An upper bound on a fair mean, or infinity if none is found.

        The fair means are concave in x = log power, so a tangent near the maximum bounds them.
        `active` marks the users with a positive weight.
        """
        from scipy.optimize import minimize

        mean, top = self.best.mean, 1.0 * active

        def total(x: Reals) -> tuple[float, Reals]:
            powers = np.exp(x) * active
            interference_and_noise = 1 + powers @ self.cross
            sinr = self.own * powers / interference_and_noise
            sensitivity = mean.gradient(rate_of(sinr)) * sinr / (1 + sinr) / LN2
            return mean.total(rate_of(sinr)), sensitivity - powers * (
                self.cross @ (sensitivity / interference_and_noise)
            )

        self._consider(top[None])
        # Any point as good as the best so far must give each user at least this SINR.
        min_sinr = sinr_for(mean.min_rates(self._rates(top, 0 * top)[None], self.best.value)[0])
        if not (min_sinr[active] > 0).all():
            return np.inf
        min_x = np.log(np.minimum(np.where(active, min_sinr, 1) / np.where(active, self.own, 1), 1))
        scale = max(abs(total(0 * top)[0]), 1.0) if mean.fairness > 1 else 1.0
        x = minimize(
            lambda x: tuple(-part / scale for part in total(x)),
            0 * top,
            jac=True,
            bounds=np.c_[min_x, 0 * top],
            options={"ftol": 1e-15, "gtol": 1e-10},
        ).x
        self._consider((np.exp(x) * active)[None])
        value, gradient = total(x)
        tangent = value + np.maximum(gradient * -x, gradient * (min_x - x)).sum()
        if mean.fairness > 1 and tangent >= 0:
            return np.inf
        return float(mean.g_inverse(tangent)) * (1 + 1e-12)

    def split(self, boxes: Reals, threshold: float) -> tuple[Reals, Reals]:
        """Split each box across the power whose range leaves the rates least certain.

        The split point roughly halves the range of that user's rate.
        """
        users, mean, rows = self.users, self.best.mean, np.arange(len(boxes))
        low, high = boxes[:, :users], boxes[:, users:]
        interference_and_noise = 1 + low @ self.cross
        sinr = self.own * high / interference_and_noise
        gradient = mean.gradient(rates := rate_of(sinr))
        interference_cost = (gradient * sinr / (1 + sinr) / interference_and_noise) @ self.cross.T
        cross_spread = interference_cost * (high - low)
        own_spread = gradient * (rates - rate_of(self.own * low / interference_and_noise))
        side = np.argmax(np.log1p(cross_spread) * own_spread + 1e-300 * (high - low), axis=1)
        a, b = low[rows, side], high[rows, side]
        floor = interference_and_noise[rows, side] / (self.own[side] + 1e-300)
        middle = np.clip(
            np.sqrt((a + floor) * (b + floor)) - floor, 0.999 * a + 0.001 * b, (a + b) / 2
        )
        lower_half, upper_half = boxes.copy(), boxes.copy()
        lower_half[rows, users + side] = upper_half[rows, side] = middle
        boxes = np.vstack((lower_half, upper_half))
        # Scaling all powers up raises every rate, so at the optimum some user is at full power.
        boxes = boxes[boxes[:, users:].max(axis=1) == 1]
        low, high = boxes[:, :users], boxes[:, users:]
        upper_bounds = mean(self._rates(high, low))
        promising = low[upper_bounds > threshold]
        self._consider(promising / np.maximum(promising.max(axis=1, keepdims=True), 1e-300))
        return boxes, upper_bounds
