"""The set of beams within per-station budgets, which beams may share, and per-antenna limits."""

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
from .rows import ConicConstraint


class PowerLimits(NamedTuple):
    """The power constraints as one list.

    Constraint c limits the total power on the antennas in the mask `covers[c]`, of shape
    (stations, K), to `sizes[c]`.
    """

    covers: Flags
    sizes: Reals
    of_station: Flags  # true for a station's budget, and false for one antenna's limit

    def prices(self, duals: Reals) -> tuple[Reals, Reals | None]:
        """Split the constraints' dual variables into μ for each station and ν for each antenna.

        ν is None if no constraint is an antenna's.
        """
        on_antennas = self.covers * duals[:, None, None]
        antennas = None if self.of_station.all() else on_antennas[~self.of_station].sum(axis=0)
        return on_antennas[self.of_station].sum(axis=0)[:, 0], antennas


class SharedBudgets:
    """The beams that keep each station's budget P_s and each antenna's limit p_k.

    Points are stacked beams, and leading axes are independent points.
    """

    def __init__(self, association: Association, power: Reals, antenna_power: Reals | None) -> None:
        self.association, self.power, self.antenna_power = association, power, antenna_power
        self.total = float(usable_power(power, antenna_power).sum())

    def contains(self, x: Complexes) -> Any:
        load = self.association.load(x) / (1 + ROUNDING)
        within = (load.sum(axis=-1) <= self.power).all(axis=-1)
        return (
            within
            if self.antenna_power is None
            else within & (load <= self.antenna_power).all(axis=(-2, -1))
        )

    def project(self, y: Complexes) -> Complexes:
        """The norm r_k on antenna k becomes min(√p_k, c r_k), for the largest c ≤ 1 within P_s."""
        return fit_to_limits(y, self.association, self.power, self.antenna_power, 1.0)

    def support_point(self, d: Complexes) -> Complexes:
        """The point that maximises Re⟨d, x⟩. It is `project`'s formula, with no bound on c."""
        return fit_to_limits(d, self.association, self.power, self.antenna_power, np.inf)

    def support(self, d: Complexes) -> Any:
        return inner(d, self.support_point(d))

    def overload(self, x: Complexes) -> Any:
        """The greatest ratio of the power that x uses to the limit, over all constraints."""
        load = np.einsum("...sk,csk->...c", self.association.load(x), self.limits.covers)
        return (load / self.limits.sizes).max(axis=-1)

    @cached_property
    def limits(self) -> PowerLimits:
        """The power constraints, except for redundant ones and those of idle stations."""
        stations, antennas = self.association.stations, self.association.antennas
        active = self.association.serves.sum(axis=0) > 0
        antenna_power = (
            np.full((stations, antennas), np.inf)
            if self.antenna_power is None
            else self.antenna_power
        )
        limited_stations = np.flatnonzero(active & (self.power < antenna_power.sum(axis=1)))
        can_bind = (antenna_power < self.power[:, None]) | (antennas == 1) & (
            antenna_power <= self.power[:, None]
        )
        station, antenna = np.nonzero(active[:, None] & can_bind)
        covers = np.zeros((len(limited_stations) + len(station), stations, antennas), bool)
        covers[np.arange(len(limited_stations)), limited_stations] = True
        covers[len(limited_stations) + np.arange(len(station)), station, antenna] = True
        sizes = np.append(self.power[limited_stations], antenna_power[station, antenna])
        return PowerLimits(covers, sizes, np.arange(len(sizes)) < len(limited_stations))

    def rows(self, shape: tuple[int, ...] = ()) -> list[ConicConstraint]:
        """An SOC constraint for each limit: the entries that it covers have norm ≤ √limit."""
        covered = self.association.per_beam_entry(self.limits.covers).repeat(2, axis=-1)
        return [
            ConicConstraint.ball(np.flatnonzero(entries), size**0.5)
            for entries, size in zip(covered, self.limits.sizes, strict=True)
        ]


AnyBudgets = Budgets | SharedBudgets


def shared_budgets(network: Network) -> SharedBudgets:
    return SharedBudgets(network.association, network.power, network.antenna_power)


def budgets_of(network: Network) -> AnyBudgets:
    return Budgets(network.power) if network.is_plain else shared_budgets(network)
