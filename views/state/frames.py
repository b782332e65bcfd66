"""One scenario's run as the page shows it: computed once, and read at any round as a `Frame`."""

import time
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from threading import Lock
from typing import NamedTuple

import numpy as np

from misobeam.core import Scenario, Solution, Trace, Verdict, solve
from misobeam.core.distributed import METHODS, Round, Run, Stop, until_settled, why_no_split
from misobeam.core.network import Complexes, Reals
from misobeam.core.sets import has_no_direct_channel, too_weak

from . import shared
from .jobs import throttled

_RECENT_ROUNDS = 16
_PROGRESS_SECONDS = 0.1  # between provisional frames, while a long run is computed


class Cursor(NamedTuple):
    """A place in a run: after `round` whole rounds, and `turn` stations of the next."""

    round: int
    turn: int = 0


def run_of(scenario: Scenario) -> Run:
    """The scenario's run, in the split form if a station is too weak alone and that form exists."""
    network, targets = scenario.network, scenario.targets
    is_weak = bool(too_weak(network, targets).any())
    obstacle = why_no_split(network, targets, METHODS[scenario.method])
    return scenario.run(split=is_weak and not obstacle)


def best_attempt(scenario: Scenario, exact: Solution) -> Solution:
    """The exact solver's beams, which give every user the same share of its target.

    That share is zero if a user has no direct channel, so such users are left out.
    """
    left_out = has_no_direct_channel(scenario.network, scenario.targets)
    return solve(scenario.network, scenario.targets * ~left_out) if left_out.any() else exact


def rounds_after_verdict(run: Run, rule: str) -> Iterator[int]:
    """After a proof of infeasibility, a run is shown until its distances have settled."""
    stop = run.stops.get(rule)
    if stop and stop.certificate is not None and run.can_step:
        yield from until_settled(run, stop.round)


@dataclass(frozen=True, eq=False)
class Frame:
    """The run after `round` whole rounds and `turn` more stations."""

    scenario: Scenario
    exact: Solution
    best: Solution  # see `best_attempt`
    solution: Solution
    trace: Trace
    turn: int
    beams: Complexes  # those of the best attempt, if the run has no rounds
    latest: Round | None  # the round that holds the last move
    stop: Stop | None  # of the chosen rule, even if that is still ahead of this frame
    paper_stop: Stop | None
    end: int | None  # the round at which the run opens and Play stops; None until it is known
    can_step: bool
    traffic: tuple[int, int, int]  # messages so far, the real numbers in them, and those lost
    recent: tuple[Round, ...]  # the last few, for a method whose rounds are not projections
    whole_run: Trace  # up to the last round that will be shown, so that the axes stay fixed
    provisional: bool = False  # shown while the requested frame is still being computed

    @property
    def round(self) -> int:
        return self.solution.rounds

    @property
    def cursor(self) -> Cursor:
        return Cursor(self.round, self.turn)

    @property
    def sinr(self) -> Reals:
        is_traced = self.can_step and not self.turn
        return self.trace.sinr[-1] if is_traced else self.scenario.network.sinr(self.beams)

    @property
    def sinr_path(self) -> tuple[Reals, Reals]:
        """Round numbers and the SINRs there, with a fraction for a round under way."""
        rounds, sinr = self.trace.rounds.astype(float), self.trace.sinr
        if not self.turn:
            return rounds, sinr
        now = self.round + self.turn / self.scenario.network.users
        return np.append(rounds, now), np.vstack((sinr, self.sinr))

    @property
    def best_sinr(self) -> Reals | None:
        """What the exact solver can give each user, if that falls short of the targets."""
        return self.best.sinr if self.exact.verdict is Verdict.INFEASIBLE else None

    @property
    def proof_round(self) -> int | None:
        """The round that proved the targets infeasible, once this frame has reached it."""
        return self.stop.round if self.stop and self.solution.certificate is not None else None

    @property
    def has_verdict(self) -> bool:
        return self.solution.verdict is not Verdict.UNDECIDED


class RunCache:
    """One scenario's run. The lock keeps a cancelled thread from stepping beside its successor."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self._lock = scenario, Lock()
        self.end: int | None = None  # as in `Frame`
        self.play_until = 0  # the round at which Play stops, if that is not the end
        self._whole_run: Trace | None = None
        # The plateau is found once: a trace that has since been thinned could give another round.
        run, self._answers, self._plateau = shared.results(scenario).get("run", (None, None, None))
        self.run: Run = run.copy() if run else run_of(scenario)

    def _exact_and_best(self) -> tuple[Solution, Solution]:
        if self._answers is None:
            exact = solve(self.scenario.network, self.scenario.targets)
            self._answers = exact, best_attempt(self.scenario, exact)
        return self._answers

    def _whole_run_from(self, cursor: Cursor, trace: Trace) -> Trace:
        shown_until = min(max(self.end or 0, self.play_until), self.run.length)
        last = max(cursor.round + bool(cursor.turn), shown_until)
        if self._whole_run is None or self._whole_run.rounds[-1] != last:
            self._whole_run = trace if last == cursor.round else self.run.trace(last)
        return self._whole_run

    def frame(self, cursor: Cursor) -> Frame:
        run, rule, (number, turn) = self.run, self.scenario.rule, cursor
        with self._lock:
            exact, best = self._exact_and_best()
            latest = run.round(number + bool(turn)) if number or turn else None
            solution = run.solution(rule, number)
            assert solution.trace is not None
            beams = latest.projections[turn - 1] if latest and turn else solution.beams
            recent = range(max(number - _RECENT_ROUNDS, 0) + 1, number + 1)
            return Frame(
                scenario=self.scenario,
                exact=exact,
                best=best,
                solution=solution,
                trace=solution.trace,
                turn=turn,
                beams=beams if run.can_step else best.beams,
                latest=latest,
                stop=run.stops.get(rule),
                paper_stop=run.stops.get("paper"),
                end=self.end,
                can_step=run.can_step,
                traffic=run.sent_by(number, turn),
                recent=() if run.method.projects_beams else tuple(map(run.round, recent)),
                whole_run=self._whole_run_from(cursor, solution.trace),
            )

    def _locked(self, rounds: Iterator[int]) -> Iterator[int]:
        while True:
            with self._lock:
                reached = next(rounds, None)
            if reached is None:
                return
            yield reached

    def _provisional_frame(self, number: int) -> Frame:
        return replace(self.frame(Cursor(number)), provisional=True)

    def to_cursor(self, cursor: Cursor) -> Iterator[Frame]:
        """Yield the frame at `cursor`, after provisional ones if that takes long."""
        for reached in throttled(self._locked(self.run.until(cursor.round)), _PROGRESS_SECONDS):
            if reached < cursor.round:
                yield self._provisional_frame(reached)
        yield self.frame(cursor)

    def _rounds_to_end(self, max_rounds: int) -> Iterator[int]:
        """Compute the run, and yield the round to show meanwhile. The last one is its end."""
        run, rule = self.run, self.scenario.rule

        def verdict_round(otherwise: int) -> int:
            return run.stops[rule].round if rule in run.stops else otherwise

        # The paper's rule is awaited too, so that the page can mark where that stops.
        for reached in run.until(max_rounds, rule, *{"paper"} & {*run.rules}):
            yield verdict_round(reached)
        yield verdict_round(max_rounds)
        if self._plateau is None:
            last = None
            for last in rounds_after_verdict(run, rule):
                yield last
            self._plateau = last
        else:
            yield self._plateau

    def to_end(self, max_rounds: int, cursor: Cursor | None = None) -> Iterator[Frame]:
        """Compute the whole run, giving up on a verdict at `max_rounds`.

        The last frame is at `cursor`, or else at the end of the run.
        """
        is_fresh, self.end = self.run.length == 0, None
        reached, due = 0, time.monotonic() + _PROGRESS_SECONDS
        for reached in self._locked(self._rounds_to_end(max_rounds)):
            if time.monotonic() > due:
                yield self._provisional_frame(reached)
                due = time.monotonic() + _PROGRESS_SECONDS
        self.end = reached
        if self.run.can_step:
            deque(self._locked(self.run.until(self.play_until)), maxlen=0)
        if is_fresh:
            with self._lock:
                kept = self.run.copy(), self._exact_and_best(), self._plateau
                shared.results(self.scenario).setdefault("run", kept)
        yield from self.to_cursor(cursor if cursor and self.run.can_step else Cursor(self.end))
