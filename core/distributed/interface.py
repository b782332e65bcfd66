"""What a method is. Everything here also works on a leading axis of independent problems."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..network import Certificate, Complexes, Network, Reals
from .backhaul import Wire
from .station import projecting_stations


class StepResult(NamedTuple):
    """One round: station i moved `inputs[i]` to `projections[i]`, and `beams` came of it.

    `state` is the method's own, for its next round: arrays, in tuples or lists at any depth.
    """

    beams: Complexes
    inputs: Complexes
    projections: Complexes
    state: Any

    @property
    def multipliers(self) -> Any:
        """The state of APB and CPB: the t of each station's last projection."""
        return self.state


def each_problem(beams: Complexes) -> Iterator[tuple[int, ...]]:
    """The index of each independent problem: just () where there is one."""
    return np.ndindex(beams.shape[:-2])


def no_multipliers(beams: Complexes) -> list[Any]:
    return [np.zeros(len(beams)) if beams.ndim == 3 else 0.0] * beams.shape[-2]


@dataclass(frozen=True)
class Method:
    """`start(beams)` gives the first state, and `sweep(stations, beams, state)` a round.

    `cyclic` stations form a ring, and others a star. `momentum` wraps the method in Nesterov's.
    `about` ends a sentence that starts with the label, and `knows` says what a station must know.

    The rest is for methods unlike the paper's, to which its stopping rule does not apply.
    `claims(state)` offers a proof or None for each problem, which the certified rule verifies.
    Unless it `projects_beams`, a method has `stations` of its own kind, and its sweep's inputs and
    projections are only for show. `check` refuses a network by name.
    """

    label: str
    sweep: Callable[[Sequence[Any], Complexes, Any], StepResult]
    cyclic: bool = False
    momentum: bool = False
    start: Callable[[Complexes], Any] = no_multipliers
    about: str = ""
    knows: str = "The channels into its user, and all the budgets."
    from_paper: bool = True
    claims: Callable[[Any], Sequence[Certificate | None]] | None = None
    projects_beams: bool = True
    stations: Callable[[Network, Reals, Wire], Sequence[Any]] = projecting_stations
    check: Callable[[Network], None] = lambda network: None

    def messages(self, users: int) -> int:
        """The iterates that a round is taken to send, if its sweep does not use the wire."""
        return users * (users > 1) if self.cyclic else 2 * users
