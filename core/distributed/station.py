"""A station in a run of projections."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..network import Complexes, Network, Reals
from ..sets import AnyBudgets, Budgets, SinrCone, budgets_of, cone_of, kernel_for, shared_budgets
from .backhaul import CENTRE, Wire


class Station:
    """It knows one user's cone and the budgets, and so nothing of the channels into other users.

    `host` is the station that does this for the user. With n targets it projects n points, of
    shape (n, M, K), at once.
    """

    def __init__(
        self, cone: SinrCone, budgets: AnyBudgets, target: Any, host: int, wire: Wire
    ) -> None:
        self.user, self.budgets, self.power = cone.user, budgets, budgets.power
        self.host, self.wire = host, wire
        self._kernel = kernel_for(cone, budgets, many=bool(np.ndim(target)))
        self.aim(target)

    def aim(self, target: Any) -> None:
        self._kernel.aim(target)

    def hear(self, sender: int, iterate: Complexes, about: int | None = None) -> Complexes:
        """The iterate as it arrives, put back within the budgets, where the kernel is quick."""
        heard = self.wire.relay(sender, self.host, iterate, about)
        is_rounded = self.wire.backhaul.bits and isinstance(self.budgets, Budgets)
        return self.budgets.project(heard) if is_rounded else heard

    def project(self, beams: Complexes, guess: Any) -> tuple[Complexes, Any]:
        """The point of F_i nearest to `beams`, and its multiplier: a good guess for the next.

        In the split form, it is the nearest point of the cone alone.
        """
        return self._kernel(beams, guess)


def projecting_stations(
    network: Network, targets: Reals, wire: Wire, split: bool = False
) -> list[Station]:
    """A station for each user. With `split`, each projects onto its cone instead of onto F_i."""
    budgets = shared_budgets(network) if split else budgets_of(network)
    hosts = network.association.hosts
    return [
        Station(cone_of(network, i, 0.0), budgets, target, hosts[i], wire)
        for i, target in enumerate(targets.T)
    ]


def broadcast(stations: Sequence[Station], iterate: Complexes) -> list[Complexes]:
    """The centre's iterate as each station has it. One message serves all of a host's users."""
    heard: dict[int, Complexes] = {}
    for station in stations:
        if station.host not in heard:
            heard[station.host] = station.hear(CENTRE, iterate)
    return [heard[station.host] for station in stations]
