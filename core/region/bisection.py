"""The paper's bisection on the sum rate, with a projection method deciding each trial.

Rays advance together, one round at a time, and each starts its next trial as soon as it is ready.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..distributed import RULES, Driver, Method, Round, Rule, Thresholds
from ..exact import Rays
from ..network import Complexes, Flags, Network, Reals, Verdict
from ..sets import budgets_of

MAX_UNDECIDED = 6  # trials on one ray; by then more of them only cost time


@dataclass(frozen=True, eq=False)
class Trial:
    """One trial at `sum_rate` on ray number `ray`, and the bracket after it.

    The run began at `start`. `beams` are the best so far: under the certified rule they reach
    `lower`, and `upper` is proved. Under the paper's rule the bracket is only its belief.
    """

    ray: int
    sum_rate: float
    targets: Reals
    verdict: Verdict
    rounds: int
    lower: float
    upper: float
    start: Complexes
    beams: Complexes
    last: bool


class Bracket:
    """What is known on one ray, until it is `width` bit/s/Hz wide.

    An undecided trial moves neither end: later trials avoid it.
    """

    def __init__(self, upper: float, width: float) -> None:
        self.lower, self.upper, self.width = 0.0, upper, width
        self.undecided: list[float] = []

    def record(self, rate: float, verdict: Verdict, reached: float) -> None:
        self.lower = max(self.lower, min(reached, self.upper))
        if verdict is Verdict.INFEASIBLE:
            self.upper = max(rate, self.lower)
        elif verdict is Verdict.UNDECIDED:
            self.undecided.append(rate)

    def next_rate(self) -> float | None:
        """The middle of the widest stretch beside an end; None when there is no more to learn."""
        if self.upper - self.lower <= self.width or len(self.undecided) >= MAX_UNDECIDED:
            return None
        ambiguities = [rate for rate in self.undecided if self.lower < rate < self.upper]
        below = self.lower, min(ambiguities, default=self.upper)
        above = max(ambiguities, default=self.lower), self.upper
        low, high = max(below, above, key=lambda ends: ends[1] - ends[0])
        if high - low < self.width / 4:
            return None
        if high - low < 2 * self.width and high == self.upper:
            # Beams tend to lie close to the boundary, so the farthest useful trial is the quickest.
            farthest = min(self.lower + 0.999 * self.width, high - self.width / 8)
            return max((low + high) / 2, farthest)
        return (low + high) / 2


@dataclass(frozen=True)
class BisectionSettings:
    """How to bisect. `width` is the last bracket's, in bit/s/Hz, and `max_rounds` is per trial."""

    method: Method
    rule: str
    width: float
    max_rounds: int
    thresholds: Thresholds


class Bisection:
    """Iterate over it for the trials of all rays, in the order in which they end.

    Its arrays have a row for each ray. The driver has only the rays that are `open`.
    """

    def __init__(self, network: Network, rays: Rays, search: BisectionSettings) -> None:
        self.network, self.rays, self.search = network, rays, search
        self.budgets, self.open = budgets_of(network), np.arange(len(rays))
        limits = rays.covered_by(network.alone)
        self.brackets = [Bracket(limit, search.width) for limit in limits.tolist()]
        self.rates, self.reached = limits / 2, np.zeros(len(rays))
        self.starts, self.best = np.zeros((2, len(rays), *network.beam_shape), complex)
        self.rounds = np.zeros(len(rays), int)

    def _present_trials(self) -> tuple[Rays, Reals, Rule]:
        """The open rays, their targets, and a rule that knows when each trial counts as met."""
        rays, rates, search = self.rays[self.open], self.rates[self.open], self.search
        lower = np.array([self.brackets[ray].lower for ray in self.open])
        enough = rates - np.minimum(search.width / 8, (rates - lower) / 4)  # iterates only approach
        self.held = search.thresholds.least_sinr(rays.held)
        least = np.where(rays.held, self.held, rays.targets(enough)[0])
        rule = RULES[search.rule](least, self.budgets, search.thresholds)
        return rays, rays.targets(rates)[0], rule

    def _keep_best(self, rays: Rays, finished: Round, feasible: Flags) -> None:
        if RULES[self.search.rule].proves:
            # Any sound iterate is a true lower bound, even in a trial that will fail.
            sound = (finished.sinr >= self.held).all(axis=1) & self.budgets.contains(finished.beams)
            reached = rays.covered_by(finished.sinr) * sound
        else:
            reached = self.rates[self.open] * feasible
        if (better := reached > self.reached[self.open]).any():
            rows = self.open[better]
            self.reached[rows], self.best[rows] = reached[better], finished.beams[better]

    def _close(self, ray: int, targets: Reals, verdict: Verdict, beams: Complexes) -> Trial:
        rate, rounds, bracket = float(self.rates[ray]), int(self.rounds[ray]), self.brackets[ray]
        bracket.record(rate, verdict, float(self.reached[ray]))
        start, best, following = self.starts[ray].copy(), self.best[ray].copy(), bracket.next_rate()
        self.rates[ray], self.rounds[ray], self.starts[ray] = following or 0, 0, beams
        ends = bracket.lower, bracket.upper
        return Trial(ray, rate, targets, verdict, rounds, *ends, start, best, following is None)

    def __iter__(self) -> Iterator[Trial]:
        rays, targets, rule = self._present_trials()
        driver = Driver(self.network, targets, self.search.method, self.starts.copy(), rule=rule)
        for finished in driver:
            feasible, infeasible = driver.findings["rule"]
            self.rounds[self.open] += 1
            self._keep_best(rays, finished, feasible)
            ended = feasible | infeasible | (self.rounds[self.open] >= self.search.max_rounds)
            if not ended.any():
                continue
            kept = np.ones_like(ended)
            for row in np.flatnonzero(ended):
                verdict = Verdict.INFEASIBLE if infeasible[row] else Verdict.UNDECIDED
                verdict = Verdict.FEASIBLE if feasible[row] else verdict
                trial = self._close(int(self.open[row]), targets[row], verdict, finished.beams[row])
                yield trial
                kept[row] = not trial.last
            if not kept.any():
                return
            self.open = self.open[kept]
            rays, targets, rule = self._present_trials()
            driver.restart(ended, kept, targets, rule=rule)
