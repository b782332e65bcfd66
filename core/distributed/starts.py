"""Where a run begins."""

import numpy as np
from numpy.typing import ArrayLike

from ..network import Complexes, Network, checks, frozen, into_budgets, unit

STARTS = ("zero", "mrt", "random")


def start_point(network: Network, start: ArrayLike | str | None) -> Complexes:
    """Zero, MRT, a fixed random point at full power, or given beams scaled into the budgets."""
    shape = network.users, network.antennas
    if start is not None and not isinstance(start, str):
        return frozen(into_budgets(network.check_beams(start, "start"), network.power))
    if start is None or checks.one_of("start", start, STARTS) == "zero":
        return frozen(np.zeros(shape, complex))
    if start == "mrt":
        return frozen(network.mrt())
    draw = np.random.default_rng(0).standard_normal((*shape, 2)).view(complex)[..., 0]
    return frozen(unit(draw) * np.sqrt(network.power)[:, None])
