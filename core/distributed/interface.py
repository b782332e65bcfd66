"""What a method is. Everything here also works on a leading axis of independent problems."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..network import Complexes
from .station import Station


class Sweep(NamedTuple):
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


def no_multipliers(beams: Complexes) -> list[Any]:
    return [np.zeros(len(beams)) if beams.ndim == 3 else 0.0] * beams.shape[-2]


@dataclass(frozen=True)
class Method:
    """`start(beams)` gives the first state, and `sweep(stations, beams, state)` a round.

    `cyclic` stations form a ring, and others a star. `momentum` wraps the method in Nesterov's.
    `about` ends a sentence that starts with the label.
    """

    label: str
    sweep: Callable[[Sequence[Station], Complexes, Any], Sweep]
    cyclic: bool = False
    momentum: bool = False
    start: Callable[[Complexes], Any] = no_multipliers
    about: str = ""

    def messages(self, users: int) -> int:
        """Iterates sent in a round: once around the ring, or out from the centre and back."""
        return users * (users > 1) if self.cyclic else 2 * users
