"""Boxes of powers, for one antenna. No solver is needed.

A user's rate rises with its own power and falls with the others'. So on a box, no rate exceeds its
value at that user's top and the others' bottoms.
"""

import numpy as np

from ...network import LN2, Network, Reals, rate_of, sinr_for, unit, usable_power
from ..incumbent import Incumbent


class PowerBoxes:
    """A row is a box's bottom and top, as shares of the budgets."""

    def __init__(self, best: Incumbent) -> None:
        network, self.best, self.users = best.network, best, best.network.users
        power = usable_power(network.power, network.antenna_power)[network.association.station_of]
        self._loudest = unit(network.direct) * np.sqrt(power)[:, None]
        gains = network.received(self._loudest) / network.noise
        self.own, self.cross = gains.diagonal(), gains * network.association.others
        self.batch = (1 << 15) // self.users

    @staticmethod
    def fits(best: Incumbent) -> bool:
        network: Network = best.network
        return network.antennas == 1 and not (
            network.association.joint or network.association.shares_stations
        )

    def _rates(self, signal: Reals, others: Reals) -> Reals:
        return rate_of(self.own * signal / (1 + others @ self.cross))

    def _offer(self, powers: Reals) -> None:
        worth = self.best.mean(self._rates(powers, powers))
        if worth.max(initial=0) > self.best.value:
            self.best.offer(self._loudest * np.sqrt(powers[[worth.argmax()], :, None]))

    def root(self) -> tuple[Reals, Reals]:
        top = (self.best.mean.weights > 0).astype(float)[None]
        worth = self.best.mean(self._rates(top, 0 * top))
        if self.best.mean.fairness and self.own[top[0] > 0].all():
            worth = np.minimum(worth, self._concave_bound(top[0] > 0))
        return np.hstack((0 * top, top)), worth

    def _concave_bound(self, asks: np.ndarray) -> float:
        """The fair means are concave in x = log power, so a tangent near the summit bounds them."""
        from scipy.optimize import minimize

        mean, top = self.best.mean, 1.0 * asks

        def total(x: Reals) -> tuple[float, Reals]:
            powers = np.exp(x) * asks
            heard = 1 + powers @ self.cross
            sinr = self.own * powers / heard
            pull = mean.slopes(rate_of(sinr)) * sinr / (1 + sinr) / LN2
            return mean.total(rate_of(sinr)), pull - powers * (self.cross @ (pull / heard))

        self._offer(top[None])
        # Any point as good as the best so far gives each user at least so much power.
        needed = sinr_for(mean.least_rates(self._rates(top, 0 * top)[None], self.best.value)[0])
        if not (needed[asks] > 0).all():
            return np.inf
        least = np.log(np.minimum(np.where(asks, needed, 1) / np.where(asks, self.own, 1), 1))
        size = max(abs(total(0 * top)[0]), 1.0) if mean.fairness > 1 else 1.0
        x = minimize(
            lambda x: tuple(-part / size for part in total(x)),
            0 * top,
            jac=True,
            bounds=np.c_[least, 0 * top],
            options={"ftol": 1e-15, "gtol": 1e-10},
        ).x
        self._offer((np.exp(x) * asks)[None])
        value, slopes = total(x)
        tangent = value + np.maximum(slopes * -x, slopes * (least - x)).sum()
        return (
            np.inf
            if mean.fairness > 1 and tangent >= 0
            else float(mean.backward(tangent)) * (1 + 1e-12)
        )

    def split(self, boxes: Reals, enough: float) -> tuple[Reals, Reals]:
        """Across the power whose range leaves the rates least certain, where it halves that."""
        users, mean, rows = self.users, self.best.mean, np.arange(len(boxes))
        low, high = boxes[:, :users], boxes[:, users:]
        heard = 1 + low @ self.cross
        sinr = self.own * high / heard
        slopes = mean.slopes(rates := rate_of(sinr))
        harm = (slopes * sinr / (1 + sinr) / heard) @ self.cross.T
        ambiguity = harm * (high - low)
        own_doubt = slopes * (rates - rate_of(self.own * low / heard))
        side = np.argmax(np.log1p(ambiguity) * own_doubt + 1e-300 * (high - low), axis=1)
        a, b = low[rows, side], high[rows, side]
        floor = heard[rows, side] / (self.own[side] + 1e-300)
        middle = np.clip(
            np.sqrt((a + floor) * (b + floor)) - floor, 0.999 * a + 0.001 * b, (a + b) / 2
        )
        lower, upper = boxes.copy(), boxes.copy()
        lower[rows, users + side] = upper[rows, side] = middle
        boxes = np.vstack((lower, upper))
        # Louder is better for all at once, so at the best point somebody is at full power.
        boxes = boxes[boxes[:, users:].max(axis=1) == 1]
        low, high = boxes[:, :users], boxes[:, users:]
        worth = mean(self._rates(high, low))
        promising = low[worth > enough]
        self._offer(promising / np.maximum(promising.max(axis=1, keepdims=True), 1e-300))
        return boxes, worth
