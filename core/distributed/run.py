"""A run of a method, which records its verdicts and trace and can return to any round."""

from collections import deque
from collections.abc import Iterator
from copy import copy

import numpy as np
from numpy.typing import ArrayLike

from ..network import (
    Complexes,
    InputError,
    Network,
    Reals,
    Solution,
    Trace,
    Verdict,
    check_network,
    checks,
    with_count,
)
from ..sets import WeightCertificate, budgets_of, too_weak, weak_reason
from .backhaul import Backhaul, Traffic, check_backhaul
from .driver import Driver, Position
from .history import SubsampledHistory, trace_row
from .interface import Method
from .methods import check_rule, method_named, rules_for
from .rounds import Round
from .rules import RULES, Stop, Thresholds
from .splitting import why_no_split
from .starts import start_point

TRACE_ROWS = 512
_MAX_STORED_ENTRIES = 1 << 20  # complex numbers stored for revisiting past rounds


class Run:
    """One distributed method on one problem, computed round by round on demand.

    A run applies every stopping rule that suits it, and can return to any past round in bounded
    memory. If a target exceeds its user's single-user SNR, every rule says infeasible at round 0.

    Parameters
    ----------
    network
        The channels, power budgets and noise.
    targets
        The linear SINR targets: one number, or shape (users,). A target of 0 switches a user off.
    method
        The distributed method: a name in `distributed.METHODS`, such as apb or cpb, or a `Method`.
    start
        The first beams: zero (the default), mrt, random, or an array that is scaled into the
        budgets, of shape (users, K), or (users, stations, K) under joint transmission.
    thresholds
        The stopping rules' tolerances. The default is `Thresholds()`.
    backhaul
        A `Backhaul` that loses or quantises messages. By default they all arrive unchanged.
    split
        If true, stations project onto their cones alone, and then onto the budgets; see `iterate`.

    Attributes
    ----------
    rules
        The names of the stopping rules that apply: certified, and perhaps paper.
    stops
        For each rule that has stopped, its `round`, `verdict`, `reason` and `certificate`.
    length
        The number of rounds computed so far.
    can_step
        Whether there are rounds to run. It is false if the targets were proved infeasible at round
        0, unless `split` is true.

    Examples
    --------
    >>> from misobeam import Run, Scenario
    >>> run = Run(Scenario.paper().network, targets=10)
    >>> run.run_to_verdict("certified", max_rounds=1000)
    121
    >>> run
    <Run of APB: 121 rounds so far, feasible at round 121>
    """

    def __init__(
        self,
        network: Network,
        targets: ArrayLike,
        method: str | Method = "apb",
        start: ArrayLike | str | None = None,
        thresholds: Thresholds | None = None,
        backhaul: Backhaul | None = None,
        split: bool = False,
    ) -> None:
        check_network(network)
        self.network, self.targets = network, checks.sinr_targets(targets, network.users)
        self.method = method if isinstance(method, Method) else method_named(method)
        self.thresholds, self.backhaul = thresholds or Thresholds(), check_backhaul(backhaul)
        self.rules = rules_for(self.method, self.backhaul)
        self.start = start_point(network, start)
        if split and (obstacle := why_no_split(network, self.targets, self.method)):
            raise InputError(f"split=True cannot run here. {obstacle}")
        self.stops = self._stops_at_start()
        self.can_step = split or not self.stops
        min_sinr, budgets = self.thresholds.least_sinr(self.targets), budgets_of(network)
        rules = {
            name: RULES[name](min_sinr, budgets, self.thresholds)
            for name in self.rules
            if name not in self.stops
        }
        self._driver = Driver(
            network, self.targets, self.method, self.start, self.backhaul, split, **rules
        )
        self._rows: SubsampledHistory[Reals] = SubsampledHistory(TRACE_ROWS)
        blank = np.full(network.users + 1, np.nan)  # round 0 has no movement or distances
        self._rows.add(0, np.concatenate(([0], blank, network.sinr(self.start))))
        max_positions = min(256, _MAX_STORED_ENTRIES // self.start.size)
        self._positions: SubsampledHistory[Position] = SubsampledHistory(max_positions)
        self._positions.add(0, self._driver.position)
        recent = np.clip(_MAX_STORED_ENTRIES // network.links.size, 1, 64)
        self._recent: deque[tuple[Position, Round]] = deque(maxlen=int(recent))

    def _stops_at_start(self) -> dict[str, Stop]:
        """Verdicts at round 0, if a target exceeds its single-user SNR (the paper's Remark 1)."""
        network, weak = self.network, np.flatnonzero(too_weak(self.network, self.targets))
        if not weak.size:
            return {}
        user = int(weak[0])
        proof = WeightCertificate(np.eye(network.users)[user] / network.noise[user])
        reason = weak_reason(network, user, self.targets[user])
        return dict.fromkeys(self.rules, Stop(0, Verdict.INFEASIBLE, reason, proof))

    def copy(self) -> "Run":
        """Copy the run, so that the two can continue independently.

        Returns
        -------
        Run
            The copy. It shares the rounds computed so far, which never change.

        Examples
        --------
        >>> from misobeam import Run, Scenario
        >>> run = Run(Scenario.paper().network, targets=10)
        >>> other = run.copy()
        >>> other.extend()
        >>> run.length, other.length
        (0, 1)
        """
        duplicate = copy(self)
        duplicate._driver = self._driver.replay(self._driver.position)
        duplicate._driver.rules = {name: copy(rule) for name, rule in self._driver.rules.items()}
        duplicate._rows, duplicate._positions = self._rows.copy(), self._positions.copy()
        duplicate.stops, duplicate._recent = dict(self.stops), self._recent.copy()
        return duplicate

    @property
    def length(self) -> int:
        """The number of rounds computed so far."""
        return self._driver.position.round

    def _step(self, driver: Driver) -> Round:
        finished = next(driver)
        self._recent.append((driver.position, finished))
        return finished

    def extend(self) -> None:
        """Compute one more round, and apply the rules that have not yet stopped.

        Returns
        -------
        None
            The run changes in place. `round(length)` gives the new round.

        Examples
        --------
        >>> from misobeam import Run, Scenario
        >>> run = Run(Scenario.paper().network, targets=10)
        >>> run.extend()
        >>> run.length
        1
        """
        finished = self._step(driver := self._driver)
        if self._rows.wants(finished.round):
            self._rows.add(finished.round, trace_row(finished))
        if self._positions.wants(finished.round):
            self._positions.add(finished.round, driver.position)
        for name, (feasible, infeasible) in driver.rule_flags.items():
            if feasible or infeasible:
                self.stops[name] = driver.rules.pop(name).stop(finished, feasible)

    def until(self, max_rounds: int, *rules: str) -> Iterator[int]:
        """Compute rounds, one per iteration, until the given rules all have a verdict.

        Parameters
        ----------
        max_rounds
            The total number of rounds at which to stop in any case.
        *rules
            Names of stopping rules. With none, the run continues to `max_rounds`.

        Returns
        -------
        iterator
            The number of each new round, counted from 1.

        Examples
        --------
        >>> from misobeam import Run, Scenario
        >>> run = Run(Scenario.paper().network, targets=10)
        >>> list(run.until(3, "certified"))
        [1, 2, 3]
        """
        awaited = set(rules)
        while self.length < max_rounds and not (awaited and awaited <= self.stops.keys()):
            self.extend()
            yield self.length

    def run_to_verdict(self, rule: str, max_rounds: int) -> int:
        """Compute rounds until one rule has a verdict.

        Parameters
        ----------
        rule
            The stopping rule: certified or paper.
        max_rounds
            The total number of rounds at which to stop in any case.

        Returns
        -------
        int
            The round of the verdict, or `max_rounds` if there is none by then.

        Examples
        --------
        >>> from misobeam import Run, Scenario
        >>> run = Run(Scenario.paper().network, targets=10)
        >>> run.run_to_verdict("certified", 50), run.run_to_verdict("certified", 1000)
        (50, 121)
        """
        check_rule(self.method, rule, self.backhaul)
        deque(self.until(max_rounds, rule), maxlen=0)
        return min(self.stops[rule].round, max_rounds) if rule in self.stops else max_rounds

    def round(self, number: int) -> Round:
        """Get any round of the run, and compute the rounds up to it if necessary.

        A past round that is no longer stored is replayed from the nearest snapshot before it.

        Parameters
        ----------
        number
            The round, counted from 1.

        Returns
        -------
        Round
            That round's beams, SINRs, projections and messages.

        Examples
        --------
        >>> from misobeam import Run, Scenario
        >>> run = Run(Scenario.paper().network, targets=10)
        >>> run.round(5).round, run.round(2).round, run.length
        (5, 2, 5)
        """
        deque(self.until(checks.whole("number", number, 1)), maxlen=0)
        for position, finished in reversed(self._recent):
            if position.round == number:
                return finished
        stored = [*self._positions.items.values(), *(position for position, _ in self._recent)]
        replay = self._driver.replay(
            max((p for p in stored if p.round < number), key=lambda p: p.round)
        )
        while replay.position.round < number:
            finished = self._step(replay)
        return finished

    def traffic(self, number: int, turn: int = 0) -> tuple[int, int]:
        """Count the backhaul traffic up to a point in the run.

        Parameters
        ----------
        number
            The number of complete rounds to count.
        turn
            The number of users whose turns in the next round are counted too.

        Returns
        -------
        tuple
            The number of messages sent, and of real numbers in them.

        Examples
        --------
        >>> from misobeam import Run, Scenario
        >>> run = Run(Scenario.paper().network, targets=10)
        >>> run.traffic(2)
        (12, 288)
        """
        return self.sent_by(number, turn)[:2]

    def sent_by(self, number: int, turn: int = 0) -> Traffic:
        """Count the backhaul traffic up to a point in the run, including the messages lost.

        Parameters
        ----------
        number
            The number of complete rounds to count.
        turn
            The number of users whose turns in the next round are counted too.

        Returns
        -------
        Traffic
            The totals of `messages` sent, real `numbers` in them, and `lost` messages.

        Examples
        --------
        >>> from misobeam import Run, Scenario
        >>> run = Run(Scenario.paper().network, targets=10)
        >>> run.sent_by(2)
        Traffic(messages=12, numbers=288, lost=0)
        """
        whole = self.round(number).traffic if number else Traffic()
        begun = self.round(number + 1).sent if turn else ()
        places = (n if message.about is None else message.about for n, message in enumerate(begun))
        return whole.plus([m for m, place in zip(begun, places, strict=True) if place < turn])

    def beams(self, number: int) -> Complexes:
        """Get the beams at the end of a round.

        Parameters
        ----------
        number
            The round. 0 is the start.

        Returns
        -------
        ndarray
            Complex beams in units of √power, of shape (users, K), or (users, stations, K) under
            joint transmission.

        Examples
        --------
        >>> from misobeam import Run, Scenario
        >>> run = Run(Scenario.paper().network, targets=10)
        >>> run.beams(3).shape
        (3, 4)
        """
        return self.round(number).beams if number else self.start

    def trace(self, number: int) -> Trace:
        """Get the movement, distances and SINRs by round, subsampled if the run is long.

        Parameters
        ----------
        number
            The last round to include. 0 is the start.

        Returns
        -------
        Trace
            The stored rows before round `number`, and a row for that round itself.

        Examples
        --------
        >>> from misobeam import Run, Scenario
        >>> run = Run(Scenario.paper().network, targets=10)
        >>> run.trace(3).rounds.tolist()
        [0, 1, 2, 3]
        """
        last = trace_row(self.round(number)) if number else self._rows.items[0]
        return Trace.of([row for n, row in self._rows.items.items() if n < number] + [last])

    def full_trace(self, number: int) -> Trace:
        """Get the movement, distances and SINRs of every round, replayed where necessary.

        Parameters
        ----------
        number
            The last round to include. 0 is the start.

        Returns
        -------
        Trace
            A trace with one row for each round from 0 to `number`.

        Examples
        --------
        >>> from misobeam import Run, Scenario
        >>> run = Run(Scenario.paper().network, targets=10)
        >>> run.full_trace(600).sinr.shape
        (601, 3)
        """
        return Trace.of(
            [self._rows.items[0], *(trace_row(self.round(n + 1)) for n in range(number))]
        )

    def _undecided(self, number: int) -> Stop:
        """The outcome of a run that has no verdict by round `number`, with advice."""
        lead = f"No verdict in {number:,} rounds"
        if not self.backhaul.is_perfect:
            reason = f"{lead}: the backhaul may lose or round too much for targets like these."
        else:
            has_fast_form = self.method.from_paper and not self.method.momentum
            reason = (
                f"{lead}: the targets are near the boundary, or progress is slow. Allow more "
                f"rounds, {'use a fast method, ' if has_fast_form else ''}or ask the exact solver."
            )
        return Stop(number, Verdict.UNDECIDED, reason)

    def solution(self, rule: str, number: int) -> Solution:
        """Get the result that the run would have if it had ended at a given round.

        Parameters
        ----------
        rule
            The stopping rule: certified or paper.
        number
            The round. 0 is the start.

        Returns
        -------
        Solution
            That round's beams, with the rule's verdict, or undecided if it had none by then.

        Examples
        --------
        >>> from misobeam import Run, Scenario
        >>> run = Run(Scenario.paper().network, targets=10)
        >>> print(run.solution("certified", 5).verdict, run.solution("certified", 121).verdict)
        undecided feasible
        """
        beams, trace, traffic = self.beams(number), self.trace(number), self.sent_by(number)
        stop = self.stops.get(checks.one_of("rule", rule, RULES))
        if stop is None or stop.round > number:
            stop = self._undecided(number)
        return Solution(
            verdict=stop.verdict,
            reason=stop.reason,
            targets=self.targets,
            beams=beams,
            sinr=trace.sinr[-1],
            certificate=stop.certificate,
            rounds=number,
            messages=traffic.messages,
            numbers=traffic.numbers,
            lost=traffic.lost,
            trace=trace,
        )

    def __repr__(self) -> str:
        stop = self.stops.get("certified")
        verdict = f"{stop.verdict} at round {stop.round:,}" if stop else "no verdict yet"
        return f"<Run of {self.method.label}: {with_count(self.length, 'round')} so far, {verdict}>"
