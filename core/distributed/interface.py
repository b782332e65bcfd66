"""The interface that a distributed method implements. See docs/adding-a-method.md.

Every array may have an extra first axis, for a batch of independent problems.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..network import Certificate, Complexes, Network, Reals
from .backhaul import Wire
from .station import projecting_stations


class StepResult(NamedTuple):
    """The result of one round of a method.

    Station i projected `inputs[i]` and obtained `projections[i]`, and `beams` is the new iterate.
    `state` is passed to the method's next round: arrays, in tuples or lists at any depth.
    """

    beams: Complexes
    inputs: Complexes
    projections: Complexes
    state: Any

    @property
    def multipliers(self) -> Any:
        """The state of APB and CPB: the multiplier t of each station's last projection."""
        return self.state


def problem_indices(beams: Complexes) -> Iterator[tuple[int, ...]]:
    """The index of each problem in a batch. A single problem has the index ()."""
    return np.ndindex(beams.shape[:-2])


def zero_multipliers(beams: Complexes) -> list[Any]:
    """The initial state of APB and CPB: a multiplier of zero for each station."""
    return [np.zeros(len(beams)) if beams.ndim == 3 else 0.0] * beams.shape[-2]


@dataclass(frozen=True)
class Method:
    """The definition of a distributed method. Those like APB and CPB need no field after `knows`.

    Parameters
    ----------
    label
        The name shown on the page.
    sweep
        `sweep(stations, beams, state)` runs one round.
    cyclic
        Whether the stations form a ring. Otherwise they form a star around the centre.
    momentum
        Whether the driver adds Nesterov's momentum.
    start
        `start(beams)` returns the initial state.
    about
        The rest of a sentence that starts with the label and describes the method.
    knows
        A sentence that says what a station must know.
    from_paper
        Whether the paper's stopping rule applies.
    claims
        `claims(state)` returns, for each problem, a candidate certificate of infeasibility or None.
        The certified rule verifies it.
    projects_beams
        Whether the stations project the beams. If not, the method needs its own `stations`, and the
        inputs and projections of a round are only for display.
    stations
        `stations(network, targets, wire)` builds the stations.
    check
        `check(network)` raises a ValueError that names the method, if it does not apply.
    """

    label: str
    sweep: Callable[[Sequence[Any], Complexes, Any], StepResult]
    cyclic: bool = False
    momentum: bool = False
    start: Callable[[Complexes], Any] = zero_multipliers
    about: str = ""
    knows: str = "The channels into its user, and all the budgets."
    from_paper: bool = True
    claims: Callable[[Any], Sequence[Certificate | None]] | None = None
    projects_beams: bool = True
    stations: Callable[[Network, Reals, Wire], Sequence[Any]] = projecting_stations
    check: Callable[[Network], None] = lambda network: None

    def messages(self, users: int) -> int:
        """The number of messages to count for a round whose `sweep` does not use the wire."""
        if not self.cyclic:
            return 2 * users
        return users if users > 1 else 0
