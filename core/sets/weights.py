"""Dual certificates: Lagrange multipliers that prove the targets infeasible.

The multipliers of the SINR constraints are called weights, and those of the power constraints are
called prices. See docs/exact-solver.md, "Its certificate" and "The certificate with prices".
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..network import Complexes, Network, Reals, checks, squared_norm, usable_power, with_count
from .serving import too_weak


def _is_dominated(links: Complexes, signed: Reals, diagonal: Reals) -> bool:
    """Whether every B_j ⪯ diag(diagonal_j), by eigenproblems that are only users × users."""
    if not (diagonal > 0).all():
        return False
    whitened = np.asarray(np.linalg.qr((links / np.sqrt(diagonal)[:, None]).mT, mode="r"))
    largest = np.linalg.eigvalsh((whitened * signed[:, None]) @ whitened.conj().mT)[:, -1]
    magnitude = np.vecdot(np.abs(signed), squared_norm(whitened.mT))
    return bool((largest + 4 * np.finfo(float).eps * magnitude <= 1).all())


def _budget_multipliers(
    links: Complexes, weights: Reals, targets: Reals, diagonal: Reals | None = None
) -> Reals:
    """The multipliers μ_j = max(0, largest eigenvalue of B_j), rounded up.

    B_j = (λ_j/β_j) h_jj h_jj^H − Σ_{i≠j} λ_i h_ji h_ji^H.
    If `diagonal` is given, its row j is subtracted from the diagonal of B_j.
    """
    users, _, antennas = links.shape
    if antennas > users and diagonal is None:
        # The QR factor gives smaller matrices with the same non-zero eigenvalues.
        links = np.asarray(np.linalg.qr(links.mT, mode="r")).mT
    signed = np.tile(-weights, (users, 1))
    np.fill_diagonal(signed, weights / np.where(targets > 0, targets, np.inf))
    if diagonal is not None and antennas > 2 * users and _is_dominated(links, signed, diagonal):
        return np.zeros(users)
    matrices = (links.mT * signed[:, None]) @ links.conj()
    magnitude = (np.abs(signed) * squared_norm(links)).sum(axis=1)
    if diagonal is not None:
        matrices, magnitude = (
            matrices - diagonal[..., None] * np.eye(antennas),
            magnitude + diagonal.max(axis=1),
        )
    largest = np.linalg.eigvalsh(matrices)[:, -1]
    return np.where(weights > 0, np.maximum(largest + 4 * np.finfo(float).eps * magnitude, 0), 0)


@dataclass(frozen=True, eq=False, repr=False)
class WeightCertificate:
    """A proof by duality that no beams meet the SINR targets.

    It consists of multipliers λ ≥ 0 with Σ λ_i σ_i² > Σ μ_j P_j, for the noise powers σ² and the
    budgets P. The budgets' multipliers μ follow from λ, and `prices` computes them. Where users
    share a station, its μ is the largest of theirs. See docs/exact-solver.md, "Its certificate".

    Attributes
    ----------
    weights
        The dual variable λ of each user's SINR constraint, of shape (users,), per unit of the
        network's power.

    Examples
    --------
    >>> from misobeam import Scenario, solve
    >>> solve(Scenario.paper().network, [50, 40, 60]).certificate
    <WeightCertificate: multipliers for 3 users>
    """

    weights: Reals

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: multipliers for {with_count(len(self.weights), 'user')}>"

    def links(self, network: Network) -> Complexes:
        """Get the channels on which the proof holds. For this class, they are the network's own.

        Parameters
        ----------
        network
            The channels, power budgets and noise.

        Returns
        -------
        array
            The complex channels, of shape (users, users, K), or (users, users, stations × K) under
            joint transmission. Entry [u, i] carries user u's beam to user i.

        Examples
        --------
        >>> from misobeam import Scenario, solve
        >>> network = Scenario.paper().network
        >>> certificate = solve(network, [50, 40, 60]).certificate
        >>> certificate.links(network).shape
        (3, 3, 4)
        """
        return network.links

    def prices(self, network: Network, targets: Reals) -> tuple[Reals, Reals]:
        """Compute the dual variables μ of the power budgets that the weights λ imply.

        They are the least for which each B_j ⪯ μ_j I. For the targets β,
        B_j = (λ_j/β_j) h_jj h_jj^H − Σ_{i≠j} λ_i h_ji h_ji^H.

        Parameters
        ----------
        network
            The channels, power budgets and noise.
        targets
            The linear SINR targets, as an array of shape (users,).

        Returns
        -------
        stations, antennas
            The budgets' dual variables μ, of shape (stations,), and the antenna limits' ν, of shape
            (stations, K), both per unit of power. For this class, ν is zero.

        Examples
        --------
        >>> import numpy as np
        >>> from misobeam import Scenario, solve
        >>> network = Scenario.paper().network
        >>> targets = np.array([50, 40, 60])
        >>> certificate = solve(network, targets).certificate
        >>> stations, antennas = certificate.prices(network, targets)
        >>> bool(certificate.weights @ network.noise > stations @ network.power)
        True
        """
        by_user = _budget_multipliers(
            self.links(network), np.where(targets > 0, self.weights, 0), targets
        )
        stations = (by_user[:, None] * network.association.serves).max(axis=0)
        return stations, np.zeros((network.stations, network.antennas))

    def raised(self, factor: float) -> "WeightCertificate":
        """Adapt the proof to targets that are higher by `factor`.

        Parameters
        ----------
        factor
            The linear factor, at least 1, by which all targets rise.

        Returns
        -------
        WeightCertificate
            This certificate itself, since its weights also refute any higher targets.

        Examples
        --------
        >>> from misobeam import Scenario, solve
        >>> network = Scenario.paper().network
        >>> certificate = solve(network, [50, 40, 60]).certificate
        >>> certificate.raised(2).verify(network, [100, 80, 120])
        True
        """
        return self

    def _is_well_formed(self, network: Network) -> bool:
        return self.weights.shape == (network.users,) and bool((self.weights >= 0).all())

    def verify(self, network: Network, targets: ArrayLike) -> bool:
        """Check the proof against the network. This needs only eigenvalues, and no solver.

        Parameters
        ----------
        network
            The channels, power budgets and noise.
        targets
            The linear SINR targets: one number, or shape (users,).

        Returns
        -------
        bool
            True if the certificate proves that no beams meet the targets. False means only that
            it does not prove this, so the targets may still be infeasible.

        Examples
        --------
        >>> from misobeam import Scenario, solve
        >>> network = Scenario.paper().network
        >>> certificate = solve(network, [50, 40, 60]).certificate
        >>> certificate.verify(network, [50, 40, 60]), certificate.verify(network, 1)
        (True, False)
        """
        wanted = checks.sinr_targets(targets, network.users)
        if not self._is_well_formed(network):
            return False
        if np.count_nonzero(self.weights) == 1 and not network.is_plain:
            return bool(too_weak(network, wanted)[self.weights.argmax()])
        stations, antennas = self.prices(network, wanted)
        cost = stations @ network.power
        if network.antenna_power is not None:
            cost += np.sum(antennas * network.antenna_power)
        return bool(np.where(wanted > 0, self.weights, 0) @ network.noise > cost)


@dataclass(frozen=True, eq=False, repr=False)
class PriceCertificate(WeightCertificate):
    """A proof of infeasibility by duality, for networks beyond the paper's problem.

    It consists of multipliers λ, μ and ν ≥ 0, each per unit of power, for which every
    B_u ⪯ diag(μ + ν), and Σ λ σ² > Σ μ P + Σ ν p. Here σ² are the noise powers, P the budgets and p
    the antenna limits. See docs/exact-solver.md, "The certificate with prices", for the matrices
    B_u.

    Under a CSI error ε, B_u is built from channels that are no worse than the worst case:
    h_uu − ε‖h_uu‖ z_u to user u itself, and θ_ui h_ui + ε‖h_ui‖ z_u to each other user i.

    Attributes
    ----------
    weights
        The dual variable λ of each user's SINR constraint, of shape (users,).
    station_prices
        The dual variable μ of each station's power budget, of shape (stations,).
    antenna_prices
        The dual variable ν of each antenna's power limit, of shape (stations, K), or None.
    turns
        The complex factors θ_ui, with |θ_ui| ≤ 1, of shape (users, users). They are None without
        CSI error.
    blurs
        The complex directions z_u of the CSI error, with ‖z_u‖ ≤ 1, of shape (users, K). They are
        None without CSI error.

    Examples
    --------
    >>> from misobeam import Scenario, solve
    >>> solve(Scenario.paper().network.replace(antenna_power=1), 50).certificate
    <PriceCertificate: multipliers for 3 users>
    """

    station_prices: Reals
    antenna_prices: Reals | None = None
    turns: Complexes | None = None
    blurs: Complexes | None = None

    def links(self, network: Network) -> Complexes:
        """Get the channels on which the proof holds.

        Under CSI error, they are built from `turns` and `blurs`, and are no worse for the users
        than the worst case. Otherwise they are the network's own.

        Parameters
        ----------
        network
            The channels, power budgets and noise.

        Returns
        -------
        array
            The complex channels, of shape (users, users, K), or (users, users, stations × K) under
            joint transmission. Entry [u, i] carries user u's beam to user i.

        Examples
        --------
        >>> from misobeam import Scenario, solve
        >>> network = Scenario.paper().network.replace(error=0.1)
        >>> certificate = solve(network, 50).certificate
        >>> bool((certificate.links(network) == network.links).all())
        False
        """
        if self.turns is None or self.blurs is None or not network.error:
            return network.links
        own = np.eye(network.users, dtype=bool)
        theta = np.where(own, 1, self.turns / np.maximum(np.abs(self.turns), 1))
        z = self.blurs / np.sqrt(np.maximum(squared_norm(self.blurs), 1))[:, None]
        radii = network.error * np.sqrt(squared_norm(network.links)) * (1 - 2 * own)
        return theta[..., None] * network.links + radii[..., None] * z[:, None]

    def prices(self, network: Network, targets: Reals) -> tuple[Reals, Reals]:
        """Compute the dual variables of the power limits, with which every B_u ⪯ diag(μ + ν).

        They are the stored ones, increased wherever rounding has left that inequality unmet.
        Without antenna limits or joint transmission, they are computed from the weights alone.

        Parameters
        ----------
        network
            The channels, power budgets and noise.
        targets
            The linear SINR targets, as an array of shape (users,).

        Returns
        -------
        stations, antennas
            The budgets' dual variables μ, of shape (stations,), and the antenna limits' ν, of shape
            (stations, K), both per unit of power.

        Examples
        --------
        >>> import numpy as np
        >>> from misobeam import Scenario, solve
        >>> network = Scenario.paper().network.replace(antenna_power=1)
        >>> certificate = solve(network, 50).certificate
        >>> stations, antennas = certificate.prices(network, np.full(3, 50))
        >>> stations.shape, antennas.shape
        ((3,), (3, 4))
        """
        association, caps = network.association, network.antenna_power
        if caps is None and not association.joint:  # the weights determine the least μ
            return super().prices(network, targets)
        power, antennas = (
            usable_power(network.power, caps),
            np.zeros((network.stations, network.antennas)),
        )
        if self.antenna_prices is not None and caps is not None:
            antennas = self.antenna_prices
        # Work in units of each station's budget, so that one eigenvalue can correct all stations.
        scale = association.per_beam_entry(power[:, None] + 0 * antennas)
        diagonal = association.per_beam_entry(self.station_prices[:, None] + antennas) * scale
        links = self.links(network) * np.sqrt(scale)[:, None]
        deficit = _budget_multipliers(
            links, np.where(targets > 0, self.weights, 0), targets, diagonal
        )
        extra = (deficit[:, None] * association.serves).max(axis=0) / power
        by_antenna = power < network.power
        return self.station_prices + extra * ~by_antenna, antennas + (extra * by_antenna)[:, None]

    def raised(self, factor: float) -> "PriceCertificate":
        """Adapt the proof to targets that are higher by `factor`.

        The higher targets give the proof slack. Scaling the weights by √factor shares that slack
        between the inequality of the sums and the inequalities of the matrices.

        Parameters
        ----------
        factor
            The linear factor, at least 1, by which all targets rise.

        Returns
        -------
        PriceCertificate
            A copy with the scaled weights.

        Examples
        --------
        >>> from misobeam import Scenario, solve
        >>> network = Scenario.paper().network.replace(antenna_power=1)
        >>> certificate = solve(network, 50).certificate
        >>> certificate.raised(1.1).verify(network, 55)
        True
        """
        return replace(self, weights=self.weights * factor**0.5)

    def _is_well_formed(self, network: Network) -> bool:
        users, stations, antennas = network.users, network.stations, network.antennas
        prices = (self.station_prices, (stations,)), (self.antenna_prices, (stations, antennas))
        worst_case = (self.turns, (users, users)), (self.blurs, network.direct.shape)
        return (
            super()._is_well_formed(network)
            and all(part is None or part.shape == shape for part, shape in (*prices, *worst_case))
            and all(part is None or (part >= 0).all() for part, _ in prices)
        )
