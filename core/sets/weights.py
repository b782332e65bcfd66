"""The dual certificates: weights on the targets, and prices on the limits, that refute them."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..network import Complexes, Network, Reals, checks, squared_norm, usable_power
from .serving import too_weak


def budget_prices(
    links: Complexes, weights: Reals, targets: Reals, paid: Reals | None = None
) -> Reals:
    """μ_j = max(0, largest eigenvalue of B_j), rounded up.

    B_j = (λ_j/β_j) h_jj h_jj^H − Σ_{i≠j} λ_i h_ji h_ji^H, less any diagonal that is `paid`.
    """
    users, _, antennas = links.shape
    if antennas > users and paid is None:  # the same non-zero eigenvalues, from smaller matrices
        links = np.asarray(np.linalg.qr(links.mT, mode="r")).mT
    signed = np.tile(-weights, (users, 1))
    np.fill_diagonal(signed, weights / np.where(targets > 0, targets, np.inf))
    matrices = (links.mT * signed[:, None]) @ links.conj()
    size = (np.abs(signed) * squared_norm(links)).sum(axis=1)
    if paid is not None:
        matrices, size = matrices - paid[..., None] * np.eye(antennas), size + paid.max(axis=1)
    largest = np.linalg.eigvalsh(matrices)[:, -1]
    return np.where(weights > 0, np.maximum(largest + 4 * np.finfo(float).eps * size, 0), 0)


@dataclass(frozen=True, eq=False)
class WeightCertificate:
    """Weights λ ≥ 0 with Σ λ_i σ_i² > Σ μ_j P_j, in the caller's units.

    Where users share a station, its μ is the largest of theirs.
    """

    weights: Reals

    def links(self, network: Network) -> Complexes:
        return network.links

    def prices(self, network: Network, targets: Reals) -> tuple[Reals, Reals]:
        """μ for each station and ν for each antenna, which cover every user's B."""
        each = budget_prices(self.links(network), np.where(targets > 0, self.weights, 0), targets)
        stations = (each[:, None] * network.association.serves).max(axis=0)
        return stations, np.zeros((network.stations, network.antennas))

    def raised(self, factor: float) -> "WeightCertificate":
        """The same proof, for targets that are higher by this factor."""
        return self

    def _fits(self, network: Network) -> bool:
        return self.weights.shape == (network.users,) and bool((self.weights >= 0).all())

    def verify(self, network: Network, targets: ArrayLike) -> bool:
        wanted = checks.sinr_targets(targets, network.users)
        if not self._fits(network):
            return False
        if np.count_nonzero(self.weights) == 1 and not network.is_plain:
            return bool(too_weak(network, wanted)[self.weights.argmax()])
        stations, antennas = self.prices(network, wanted)
        cost = stations @ network.power
        if network.antenna_power is not None:
            cost += np.sum(antennas * network.antenna_power)
        return bool(np.where(wanted > 0, self.weights, 0) @ network.noise > cost)


@dataclass(frozen=True, eq=False)
class PriceCertificate(WeightCertificate):
    """λ, μ and ν ≥ 0 with every B_u ⪯ diag(μ + ν), and Σ λ σ² > Σ μ P + Σ ν p.

    Under channel error, B_u is that of links which are no worse than the worst case:
    h_uu − ε‖h_uu‖ z_u, and θ_ui h_ui + ε‖h_ui‖ z_u, for `turns` |θ| ≤ 1 and `blurs` ‖z‖ ≤ 1.
    """

    station_prices: Reals
    antenna_prices: Reals | None = None
    turns: Complexes | None = None
    blurs: Complexes | None = None

    def links(self, network: Network) -> Complexes:
        if self.turns is None or self.blurs is None or not network.error:
            return network.links
        own = np.eye(network.users, dtype=bool)
        theta = np.where(own, 1, self.turns / np.maximum(np.abs(self.turns), 1))
        z = self.blurs / np.sqrt(np.maximum(squared_norm(self.blurs), 1))[:, None]
        radii = network.error * np.sqrt(squared_norm(network.links)) * (1 - 2 * own)
        return theta[..., None] * network.links + radii[..., None] * z[:, None]

    def prices(self, network: Network, targets: Reals) -> tuple[Reals, Reals]:
        """The certificate's own, raised by whatever rounding leaves uncovered."""
        association, caps = network.association, network.antenna_power
        if caps is None and not association.joint:  # the weights alone give the least
            return super().prices(network, targets)
        power, antennas = (
            usable_power(network.power, caps),
            np.zeros((network.stations, network.antennas)),
        )
        if self.antenna_prices is not None and caps is not None:
            antennas = self.antenna_prices
        # In units of each station's budget, so that one eigenvalue suits them all.
        scale = association.spread(power[:, None] + 0 * antennas)
        paid = association.spread(self.station_prices[:, None] + antennas) * scale
        links = self.links(network) * np.sqrt(scale)[:, None]
        lacking = budget_prices(links, np.where(targets > 0, self.weights, 0), targets, paid)
        extra = (lacking[:, None] * association.serves).max(axis=0) / power
        by_antenna = power < network.power
        return self.station_prices + extra * ~by_antenna, antennas + (extra * by_antenna)[:, None]

    def raised(self, factor: float) -> "PriceCertificate":
        """Half of the room goes to the sums, and half to the matrices."""
        return replace(self, weights=self.weights * factor**0.5)

    def _fits(self, network: Network) -> bool:
        users, stations, antennas = network.users, network.stations, network.antennas
        prices = (self.station_prices, (stations,)), (self.antenna_prices, (stations, antennas))
        worst = (self.turns, (users, users)), (self.blurs, network.direct.shape)
        return (
            super()._fits(network)
            and all(part is None or part.shape == shape for part, shape in (*prices, *worst))
            and all(part is None or (part >= 0).all() for part, _ in prices)
        )
