"""Budgets that several beams share, and limits on antennas, as a set."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..network import (
    Association,
    Complexes,
    Flags,
    Network,
    Reals,
    fit_to_limits,
    inner,
    usable_power,
)
from .budgets import ROUNDING, Budgets
from .rows import ConeRows


class Limits(NamedTuple):
    """Limit c holds the power on the antennas `covers[c]`, (stations, K), to `sizes[c]`."""

    covers: Flags
    sizes: Reals
    of_station: Flags  # the others are one antenna's

    def prices(self, each: Reals) -> tuple[Reals, Reals | None]:
        """From a price for each limit to μ for each station, and any ν for each antenna."""
        on_antennas = self.covers * each[:, None, None]
        antennas = None if self.of_station.all() else on_antennas[~self.of_station].sum(axis=0)
        return on_antennas[self.of_station].sum(axis=0)[:, 0], antennas


class SharedBudgets:
    """The beams that keep each station's budget P_s and each antenna's limit p_k.

    Points are stacked beams, and leading axes are independent points.
    """

    def __init__(self, association: Association, power: Reals, caps: Reals | None) -> None:
        self.association, self.power, self.caps = association, power, caps
        self.total = float(usable_power(power, caps).sum())

    def contains(self, x: Complexes) -> Any:
        load = self.association.load(x) / (1 + ROUNDING)
        within = (load.sum(axis=-1) <= self.power).all(axis=-1)
        return within if self.caps is None else within & (load <= self.caps).all(axis=(-2, -1))

    def project(self, y: Complexes) -> Complexes:
        """The norm r_k on antenna k becomes min(√p_k, c r_k), for the largest c ≤ 1 within P_s."""
        return fit_to_limits(y, self.association, self.power, self.caps, 1.0)

    def farthest(self, d: Complexes) -> Complexes:
        """The point with the greatest Re⟨d, x⟩: the same formula, with no bound on c."""
        return fit_to_limits(d, self.association, self.power, self.caps, np.inf)

    def support(self, d: Complexes) -> Any:
        return inner(d, self.farthest(d))

    def overload(self, x: Complexes) -> Any:
        """The greatest share of any limit that x takes."""
        load = np.einsum("...sk,csk->...c", self.association.load(x), self.limits.covers)
        return (load / self.limits.sizes).max(axis=-1)

    @cached_property
    def limits(self) -> Limits:
        """Without those of idle stations, and those that the others imply."""
        stations, antennas = self.association.stations, self.association.antennas
        busy = self.association.serves.sum(axis=0) > 0
        caps = np.full((stations, antennas), np.inf) if self.caps is None else self.caps
        whole = np.flatnonzero(busy & (self.power < caps.sum(axis=1)))
        can_bind = (caps < self.power[:, None]) | (antennas == 1) & (caps <= self.power[:, None])
        station, antenna = np.nonzero(busy[:, None] & can_bind)
        covers = np.zeros((len(whole) + len(station), stations, antennas), bool)
        covers[np.arange(len(whole)), whole] = True
        covers[len(whole) + np.arange(len(station)), station, antenna] = True
        sizes = np.append(self.power[whole], caps[station, antenna])
        return Limits(covers, sizes, np.arange(len(sizes)) < len(whole))

    def rows(self, shape: tuple[int, ...] = ()) -> list[ConeRows]:
        """For each limit, its root and then the entries that it covers."""
        covered = self.association.spread(self.limits.covers).repeat(2, axis=-1)
        return [
            ConeRows.ball(np.flatnonzero(entries), size**0.5)
            for entries, size in zip(covered, self.limits.sizes, strict=True)
        ]


AnyBudgets = Budgets | SharedBudgets


def shared_budgets(network: Network) -> SharedBudgets:
    return SharedBudgets(network.association, network.power, network.antenna_power)


def budgets_of(network: Network) -> AnyBudgets:
    return Budgets(network.power) if network.is_plain else shared_budgets(network)
