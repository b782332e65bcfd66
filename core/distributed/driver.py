"""The one loop: a method's rounds, each read by the stopping rules."""

from collections.abc import Callable
from copy import copy
from typing import Any, NamedTuple

import numpy as np

from ..network import Complexes, Flags, Network, Reals, check_cancelled, read_only
from .backhaul import Backhaul, Message, Traffic, Wire
from .interface import Method
from .momentum import with_momentum
from .rounds import Claims, Round
from .rules import Rule
from .splitting import ending_in_budgets, on_cones_alone


class Position(NamedTuple):
    """All that the next round depends on. The beams are stacked."""

    round: int
    beams: Complexes
    state: Any
    held: dict[Any, Any]  # the last iterate over each link of the backhaul
    traffic: Traffic


def _each_array(change: Callable[..., np.ndarray], *states: Any) -> Any:
    """A state with `change` applied to its arrays, and to those in the same places in others."""
    if not isinstance(first := states[0], tuple | list):
        return change(*states) if isinstance(first, np.ndarray) else first
    parts = [_each_array(change, *same) for same in zip(*states, strict=True)]
    return first._make(parts) if hasattr(first, "_make") else parts


class Driver:
    """Endless rounds. After each, `findings` has every rule's (feasible, infeasible).

    With targets (n, M) and a start (n, M, K), it runs n problems side by side.
    """

    def __init__(
        self,
        network: Network,
        targets: Reals,
        method: Method,
        start: Complexes,
        backhaul: Backhaul | None = None,
        split: bool = False,
        **rules: Rule,
    ) -> None:
        method.check(network)
        start = network.association.stack(start)
        self.network, self.targets, self.rules = network, targets, rules
        self.wire = Wire(backhaul or Backhaul(), start)
        if split:
            method = on_cones_alone(method)
        keeps_budgets = network.is_plain and not split and self.wire.backhaul.bits is None
        if method.projects_beams and not keeps_budgets:
            method = ending_in_budgets(method)
        self.method = with_momentum(method) if method.momentum else method
        self.position = Position(0, start, self.method.start(start), {}, Traffic())
        self.stations = method.stations(network, targets, self.wire)

    def __iter__(self) -> "Driver":
        return self

    def __next__(self) -> Round:
        check_cancelled()
        method, wire = self.method, self.wire
        number, previous, state, held, traffic = self.position
        wire.begin(number, held)
        *moves, state = method.sweep(self.stations, previous, state)
        if not wire.is_used and method.projects_beams:
            unknown = Message(0, 0, None, 2 * self.network.direct.size, False)
            wire.sent += [unknown] * method.messages(self.network.users)
        self.position = Position(number + 1, moves[0], state, wire.held, traffic.plus(wire.sent))
        claims = method.claims and Claims(method.claims(state), self.targets, method.projects_beams)
        beams, inputs, projections = map(self.network.association.unstack, map(read_only, moves))
        talk = wire.sent, self.position.traffic, claims
        finished = Round(number + 1, beams, inputs, projections, previous, self.network, *talk)
        self.findings = {name: rule(finished) for name, rule in self.rules.items()}
        return finished

    @property
    def multipliers(self) -> Reals:
        """Of the last round, for a method that `has_multipliers`: (n, M)."""
        state = self.position.state
        return np.transpose(state.inner if self.method.momentum else state)

    def replay(self, position: Position) -> "Driver":
        """Another driver, which goes on from there without rules."""
        twin = copy(self)
        twin.position, twin.rules = position, {}
        return twin

    def restart(self, again: Flags, kept: Flags, targets: Reals, **fresh: Rule) -> None:
        """Start some problems `again` from their present beams, and drop all but those `kept`.

        `targets` and the `fresh` rules are for the problems kept.
        """

        def merged(old: np.ndarray, new: np.ndarray) -> np.ndarray:
            return np.where(again[kept], new.T, old[kept].T).T

        beams, state = self.position.beams, self.position.state
        self.targets = targets
        state = _each_array(merged, state, self.method.start(beams[kept]))
        self.position = self.position._replace(beams=beams[kept], state=state)
        for name, rule in self.rules.items():
            rule.memory = _each_array(merged, rule.memory, fresh[name].memory)
        for station in self.stations:
            station.aim(targets[:, station.user])
