"""The main loop, which runs a round of a method and then applies each stopping rule."""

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
from .splitting import with_budget_projection, with_cone_projections


class Position(NamedTuple):
    """A snapshot of everything that the next round depends on. The beams are stacked."""

    round: int
    beams: Complexes
    state: Any
    last_received: dict[Any, Any]  # iterates, by (sender, receiver, user)
    traffic: Traffic


def _map_arrays(change: Callable[..., np.ndarray], *states: Any) -> Any:
    """Apply `change` to the corresponding arrays of nested states, and keep the nesting."""
    if not isinstance(first := states[0], tuple | list):
        return change(*states) if isinstance(first, np.ndarray) else first
    parts = [_map_arrays(change, *same) for same in zip(*states, strict=True)]
    return first._make(parts) if hasattr(first, "_make") else parts


class Driver:
    """An endless iterator over a method's rounds.

    After each round, `rule_flags` maps each rule's name to its (feasible, infeasible) flags.
    With targets (n, M) and a start (n, M, K), the driver runs a batch of n independent problems.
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
            method = with_cone_projections(method)
        keeps_budgets = network.is_plain and not split and self.wire.backhaul.bits is None
        if method.projects_beams and not keeps_budgets:
            method = with_budget_projection(method)
        self.method = with_momentum(method) if method.momentum else method
        self.position = Position(0, start, self.method.start(start), {}, Traffic())
        self.stations = method.stations(network, targets, self.wire)

    def __iter__(self) -> "Driver":
        return self

    def __next__(self) -> Round:
        check_cancelled()
        method, wire = self.method, self.wire
        number, previous, state, last_received, traffic = self.position
        wire.begin(number, last_received)
        beams, inputs, projections, state = method.sweep(self.stations, previous, state)
        if not wire.is_used and method.projects_beams:
            # The method bypassed the wire, so count the usual messages of a ring or a star.
            size = 2 * self.network.direct.size
            assumed = Message(sender=0, receiver=0, about=None, numbers=size, lost=False)
            wire.sent += [assumed] * method.messages(self.network.users)
        traffic = traffic.plus(wire.sent)
        self.position = Position(number + 1, beams, state, wire.last_received, traffic)
        claims = None
        if method.claims:
            claims = Claims(method.claims(state), self.targets, method.projects_beams)
        unstack = self.network.association.unstack
        finished = Round(
            number + 1,
            unstack(read_only(beams)),
            unstack(read_only(inputs)),
            unstack(read_only(projections)),
            previous,
            self.network,
            wire.sent,
            traffic,
            claims,
        )
        self.rule_flags = {name: rule(finished) for name, rule in self.rules.items()}
        return finished

    @property
    def multipliers(self) -> Reals:
        """The last round's multipliers, of shape (n, M), for a method that `has_multipliers`."""
        state = self.position.state
        return np.transpose(state.wrapped if self.method.momentum else state)

    def replay(self, position: Position) -> "Driver":
        """A copy of this driver that continues from `position`, with no stopping rules."""
        driver = copy(self)
        driver.position, driver.rules = position, {}
        return driver

    def restart(
        self, restart_mask: Flags, keep_mask: Flags, targets: Reals, **new_rules: Rule
    ) -> None:
        """Restart some problems of a batch from their current beams, and drop others.

        `restart_mask` selects the problems to restart, and `keep_mask` those that stay.
        `targets` and `new_rules` cover only the problems that stay.
        """

        def merged(old: np.ndarray, new: np.ndarray) -> np.ndarray:
            return np.where(restart_mask[keep_mask], new.T, old[keep_mask].T).T

        beams, state = self.position.beams, self.position.state
        self.targets = targets
        state = _map_arrays(merged, state, self.method.start(beams[keep_mask]))
        self.position = self.position._replace(beams=beams[keep_mask], state=state)
        for name, rule in self.rules.items():
            rule.memory = _map_arrays(merged, rule.memory, new_rules[name].memory)
        for station in self.stations:
            station.set_target(targets[:, station.user])
