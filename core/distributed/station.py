"""A base station in a projection method. See docs/methods.md, "Projections"."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..network import Complexes, Network, Reals
from ..sets import AnyBudgets, Budgets, SinrCone, budgets_of, cone_of, kernel_for, shared_budgets
from .backhaul import CENTRE, Wire


class Station:
    """Projects the iterate onto one user's feasible set F_i.

    A station holds only that user's SINR cone and the budgets, so it knows nothing of the channels
    into other users. There is one for each user, and `host` is the base station on which it runs.
    Given n targets, it projects a batch of n points, of shape (n, M, K).
    """

    def __init__(
        self, cone: SinrCone, budgets: AnyBudgets, target: Any, host: int, wire: Wire
    ) -> None:
        self.user, self.budgets, self.power = cone.user, budgets, budgets.power
        self.host, self.wire = host, wire
        self._kernel = kernel_for(cone, budgets, many=bool(np.ndim(target)))
        self.set_target(target)

    def set_target(self, target: Any) -> None:
        """Set the SINR target, or one target for each problem of a batch."""
        self._kernel.set_target(target)

    def receive(self, sender: int, iterate: Complexes, about: int | None = None) -> Complexes:
        """The iterate from `sender`, as it arrives over the backhaul.

        Quantisation can push it outside the budgets, where the projection kernel is slower, so it
        is scaled back into them.
        """
        received = self.wire.relay(sender, self.host, iterate, about)
        is_quantised = self.wire.backhaul.bits and isinstance(self.budgets, Budgets)
        return self.budgets.project(received) if is_quantised else received

    def project(self, beams: Complexes, guess: Any) -> tuple[Complexes, Any]:
        """The projection of `beams` onto F_i, and its multiplier t.

        `guess` is a starting value for t, for which the previous call's t is a good choice. In the
        split form, the projection is onto the SINR cone only.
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
    """Send the centre's iterate to every station, and return what each received.

    One message serves all the users of a host.
    """
    received: dict[int, Complexes] = {}
    for station in stations:
        if station.host not in received:
            received[station.host] = station.receive(CENTRE, iterate)
    return [received[station.host] for station in stations]
