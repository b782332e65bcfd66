"""A run with a memory: its verdicts, its trace, and a way back to any round."""

from collections import deque
from collections.abc import Iterator
from copy import copy

import numpy as np
from numpy.typing import ArrayLike

from ..network import Complexes, Network, Reals, Solution, Trace, Verdict, checks, with_count
from ..sets import WeightCertificate, budgets_of, too_weak, weak_reason
from .backhaul import Backhaul, Traffic, check_backhaul
from .driver import Driver, Position
from .history import Thinned, row_of
from .interface import Method
from .methods import check_rule, method_named, rules_for
from .rounds import Round
from .rules import RULES, Stop, Thresholds
from .splitting import why_no_split
from .starts import start_point

TRACE_ROWS = 512
_KEPT_NUMBERS = 1 << 20  # complex numbers held for going back


class Run:
    """One method on one problem. `stops` holds each rule's verdict once it has one.

    If a station is too weak even alone, every rule says infeasible at round 0. The run then has
    no rounds (`can_step` is false), unless it is in the `split` form.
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
        self.network, self.targets = network, checks.sinr_targets(targets, network.users)
        self.method = method if isinstance(method, Method) else method_named(method)
        self.thresholds, self.backhaul = thresholds or Thresholds(), check_backhaul(backhaul)
        self.rules = rules_for(self.method, self.backhaul)
        self.start = start_point(network, start)
        if split and (obstacle := why_no_split(network, self.targets, self.method)):
            raise ValueError(f"split=True cannot run here. {obstacle}")
        self.stops = self._stops_at_start()
        self.can_step = split or not self.stops
        terms = self.thresholds.least_sinr(self.targets), budgets_of(network), self.thresholds
        rules = {name: RULES[name](*terms) for name in self.rules if name not in self.stops}
        self._driver = Driver(
            network, self.targets, self.method, self.start, self.backhaul, split, **rules
        )
        self._rows: Thinned[Reals] = Thinned(TRACE_ROWS)
        blank = np.full(network.users + 1, np.nan)
        self._rows.add(0, np.concatenate(([0], blank, network.sinr(self.start))))
        self._positions: Thinned[Position] = Thinned(min(256, _KEPT_NUMBERS // self.start.size))
        self._positions.add(0, self._driver.position)
        recent = np.clip(_KEPT_NUMBERS // network.links.size, 1, 64)
        self._recent: deque[tuple[Position, Round]] = deque(maxlen=int(recent))

    def _stops_at_start(self) -> dict[str, Stop]:
        """A station that is too weak alone needs no round to know it (the paper's Remark 1)."""
        network, weak = self.network, np.flatnonzero(too_weak(self.network, self.targets))
        if not weak.size:
            return {}
        user = int(weak[0])
        proof = WeightCertificate(np.eye(network.users)[user] / network.noise[user])
        reason = weak_reason(network, user, self.targets[user])
        return dict.fromkeys(self.rules, Stop(0, Verdict.INFEASIBLE, reason, proof))

    def copy(self) -> "Run":
        """A run that goes on from here by itself. It shares the unchanging rounds so far."""
        twin = copy(self)
        twin._driver = self._driver.replay(self._driver.position)
        twin._driver.rules = {name: copy(rule) for name, rule in self._driver.rules.items()}
        twin._rows, twin._positions = self._rows.copy(), self._positions.copy()
        twin.stops, twin._recent = dict(self.stops), self._recent.copy()
        return twin

    @property
    def length(self) -> int:
        """Rounds computed so far."""
        return self._driver.position.round

    def _step(self, driver: Driver) -> Round:
        finished = next(driver)
        self._recent.append((driver.position, finished))
        return finished

    def extend(self) -> None:
        """Compute one more round."""
        finished = self._step(driver := self._driver)
        if self._rows.wants(finished.round):
            self._rows.add(finished.round, row_of(finished))
        if self._positions.wants(finished.round):
            self._positions.add(finished.round, driver.position)
        for name, (feasible, infeasible) in driver.findings.items():
            if feasible or infeasible:
                self.stops[name] = driver.rules.pop(name).stop(finished, feasible)

    def until(self, max_rounds: int, *rules: str) -> Iterator[int]:
        """Go on until these rules all have a verdict, or to `max_rounds`. Yields each round."""
        awaited = set(rules)
        while self.length < max_rounds and not (awaited and awaited <= self.stops.keys()):
            self.extend()
            yield self.length

    def run_to_verdict(self, rule: str, max_rounds: int) -> int:
        """The round of the rule's verdict, or `max_rounds` if it has none by then."""
        check_rule(self.method, rule, self.backhaul)
        deque(self.until(max_rounds, rule), maxlen=0)
        return min(self.stops[rule].round, max_rounds) if rule in self.stops else max_rounds

    def round(self, number: int) -> Round:
        """Round `number` ≥ 1, replayed from the nearest kept position if it is in the past."""
        deque(self.until(number), maxlen=0)
        for position, finished in reversed(self._recent):
            if position.round == number:
                return finished
        known = [*self._positions.items.values(), *(position for position, _ in self._recent)]
        replay = self._driver.replay(
            max((p for p in known if p.round < number), key=lambda p: p[0])
        )
        while replay.position.round < number:
            finished = self._step(replay)
        return finished

    def traffic(self, number: int, turn: int = 0) -> tuple[int, int]:
        """The messages sent in so many rounds and `turn` stations, and the real numbers in them."""
        return self.sent_by(number, turn)[:2]

    def sent_by(self, number: int, turn: int = 0) -> Traffic:
        """The same, with the messages that were lost."""
        whole = self.round(number).traffic if number else Traffic()
        begun = self.round(number + 1).sent if turn else ()
        places = (n if message.about is None else message.about for n, message in enumerate(begun))
        return whole.plus([m for m, place in zip(begun, places, strict=True) if place < turn])

    def beams(self, number: int) -> Complexes:
        return self.round(number).beams if number else self.start

    def trace(self, number: int) -> Trace:
        """The kept rows up to round `number`, and that round itself."""
        last = row_of(self.round(number)) if number else self._rows.items[0]
        return Trace.of([row for n, row in self._rows.items.items() if n < number] + [last])

    def full_trace(self, number: int) -> Trace:
        """Every round up to `number`, with none thinned out."""
        return Trace.of([self._rows.items[0], *(row_of(self.round(n + 1)) for n in range(number))])

    def _undecided(self, number: int) -> Stop:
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
        """How things stand under `rule` at round `number`."""
        beams, trace, traffic = self.beams(number), self.trace(number), self.sent_by(number)
        stop = self.stops.get(rule)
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
