"""The paper's bisection on the sum rate, with a projection method deciding each trial.

All rays advance together, one round at a time, and each starts its next trial as soon as its last
one ends. See docs/methods.md, "Bisection by projections".
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..distributed import RULES, Driver, Method, Round, Rule, Thresholds
from ..exact import Rays
from ..network import Complexes, Flags, Network, Reals, Verdict
from ..sets import budgets_of

MAX_UNDECIDED = 6  # a ray gives up after this many undecided trials, as more only cost time


@dataclass(frozen=True, eq=False, repr=False)
class Trial:
    """One feasibility test of a bisection and the bracket after it, as `bisect` yields them.

    Attributes
    ----------
    ray
        The index of the trial's rate profile, counted from 0. `bisect` has only profile 0.
    sum_rate
        The sum rate that was tested, in bit/s/Hz.
    targets
        The linear SINR targets that split this sum rate as the profile says, of shape (users,).
    verdict, rounds
        The verdict on those targets, and the number of rounds that the trial took.
    lower, upper
        Bounds on the largest feasible sum rate after this trial, in bit/s/Hz. Under the certified
        rule both are proved. Under the paper's rule they are estimates, which can be wrong.
    start
        The complex beams from which the trial began, of shape (users, K), or (users, stations, K)
        under joint transmission.
    beams
        The best beams so far, of the same shape as `start`. Under the certified rule they reach the
        sum rate `lower`.
    last
        Whether this is the final trial on its ray.

    Examples
    --------
    >>> from misobeam import Scenario, bisect
    >>> first = next(bisect(Scenario.paper().network, profile=[1, 1, 1]))
    >>> print(first.verdict, first.last)
    feasible False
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

    def __repr__(self) -> str:
        return (
            f"<Trial: sum rate {self.sum_rate:.5g} bit/s/Hz is {self.verdict}; "
            f"bracket {self.lower:.5g} to {self.upper:.5g}>"
        )


class Bracket:
    """Bounds on one ray's largest sum rate, which narrow until they are `width` bit/s/Hz apart.

    An undecided trial does not lower the upper bound, and later trials avoid its rate.
    """

    def __init__(self, upper: float, width: float) -> None:
        self.lower, self.upper, self.width = 0.0, upper, width
        self.undecided: list[float] = []

    def record(self, rate: float, verdict: Verdict, reached: float) -> None:
        """Update the bounds after a trial at `rate`. `reached` is the best sum rate so far."""
        self.lower = max(self.lower, min(reached, self.upper))
        if verdict is Verdict.INFEASIBLE:
            self.upper = max(rate, self.lower)
        elif verdict is Verdict.UNDECIDED:
            self.undecided.append(rate)

    def next_rate(self) -> float | None:
        """The sum rate to test next, or None if the bisection is finished.

        It lies in the wider of the two intervals between a bound and the nearest undecided rate.
        """
        if self.upper - self.lower <= self.width or len(self.undecided) >= MAX_UNDECIDED:
            return None
        undecided = [rate for rate in self.undecided if self.lower < rate < self.upper]
        below = self.lower, min(undecided, default=self.upper)
        above = max(undecided, default=self.lower), self.upper
        low, high = max(below, above, key=lambda ends: ends[1] - ends[0])
        if high - low < self.width / 4:
            return None
        if high - low < 2 * self.width and high == self.upper:
            # The lower bound tends to be close to the boundary, so the quickest trial is the
            # highest one whose failure would finish the bisection.
            highest = min(self.lower + 0.999 * self.width, high - self.width / 8)
            return max((low + high) / 2, highest)
        return (low + high) / 2


@dataclass(frozen=True)
class BisectionSettings:
    """The method, the stopping rule and the limits of a bisection.

    `width` is the final bracket's width in bit/s/Hz, and `max_rounds` applies to each trial.
    """

    method: Method
    rule: str
    width: float
    max_rounds: int
    thresholds: Thresholds


class Bisection:
    """A bisection on several rays at once, which yields its trials in the order in which they end.

    Its arrays have a row for each ray. The driver has rows only for the unfinished rays, whose
    indices are in `active`.
    """

    def __init__(self, network: Network, rays: Rays, settings: BisectionSettings) -> None:
        self.network, self.rays, self.settings = network, rays, settings
        self.budgets, self.active = budgets_of(network), np.arange(len(rays))
        limits = rays.max_length_within(network.alone)
        self.brackets = [Bracket(limit, settings.width) for limit in limits.tolist()]
        self.rates, self.reached = limits / 2, np.zeros(len(rays))
        self.starts, self.best = np.zeros((2, len(rays), *network.beam_shape), complex)
        self.rounds = np.zeros(len(rays), int)

    def _current_trials(self) -> tuple[Rays, Reals, Rule]:
        """The active rays, their SINR targets, and the stopping rule for their current trials."""
        rays, rates, settings = self.rays[self.active], self.rates[self.active], self.settings
        lower = np.array([self.brackets[ray].lower for ray in self.active])
        # Iterates reach a target only in the limit, so a slightly lower rate counts as feasible.
        accepted_rates = rates - np.minimum(settings.width / 8, (rates - lower) / 4)
        self.min_held_sinr = settings.thresholds.least_sinr(rays.held)
        min_sinr = np.where(rays.held, self.min_held_sinr, rays.targets(accepted_rates)[0])
        rule = RULES[settings.rule](min_sinr, self.budgets, settings.thresholds)
        return rays, rays.targets(rates)[0], rule

    def _keep_best(self, rays: Rays, finished: Round, feasible: Flags) -> None:
        """Record each ray's iterate if it reaches a higher sum rate than any before it."""
        if RULES[self.settings.rule].proves:
            # An iterate that keeps the budgets and the fixed targets gives a lower bound, even in
            # a trial that will fail.
            valid = (finished.sinr >= self.min_held_sinr).all(axis=1) & self.budgets.contains(
                finished.beams
            )
            reached = rays.max_length_within(finished.sinr) * valid
        else:
            reached = self.rates[self.active] * feasible
        if (better := reached > self.reached[self.active]).any():
            rows = self.active[better]
            self.reached[rows], self.best[rows] = reached[better], finished.beams[better]

    def _end_trial(self, ray: int, targets: Reals, verdict: Verdict, beams: Complexes) -> Trial:
        """End a ray's trial, and set up the next one to start from `beams`."""
        rate, rounds, bracket = float(self.rates[ray]), int(self.rounds[ray]), self.brackets[ray]
        bracket.record(rate, verdict, float(self.reached[ray]))
        next_rate = bracket.next_rate()
        trial = Trial(
            ray=ray,
            sum_rate=rate,
            targets=targets,
            verdict=verdict,
            rounds=rounds,
            lower=bracket.lower,
            upper=bracket.upper,
            start=self.starts[ray].copy(),
            beams=self.best[ray].copy(),
            last=next_rate is None,
        )
        self.rates[ray], self.rounds[ray], self.starts[ray] = next_rate or 0, 0, beams
        return trial

    def __iter__(self) -> Iterator[Trial]:
        rays, targets, rule = self._current_trials()
        driver = Driver(self.network, targets, self.settings.method, self.starts.copy(), rule=rule)
        for finished in driver:
            feasible, infeasible = driver.rule_flags["rule"]
            self.rounds[self.active] += 1
            self._keep_best(rays, finished, feasible)
            ended = feasible | infeasible | (self.rounds[self.active] >= self.settings.max_rounds)
            if not ended.any():
                continue
            kept = np.ones_like(ended)
            for row in np.flatnonzero(ended):
                if feasible[row]:
                    verdict = Verdict.FEASIBLE
                elif infeasible[row]:
                    verdict = Verdict.INFEASIBLE
                else:
                    verdict = Verdict.UNDECIDED
                trial = self._end_trial(
                    int(self.active[row]), targets[row], verdict, finished.beams[row]
                )
                yield trial
                kept[row] = not trial.last
            if not kept.any():
                return
            self.active = self.active[kept]
            rays, targets, rule = self._current_trials()
            driver.restart(ended, kept, targets, rule=rule)
