"""The beams from which a run starts."""

import numpy as np
from numpy.typing import ArrayLike

from ..network import Complexes, Network, checks, read_only
from ..sets import budgets_of

STARTS = ("zero", "mrt", "random")


def start_point(network: Network, start: ArrayLike | str | None) -> Complexes:
    """The first iterate: zero, MRT, or a fixed random point at full power.

    If `start` is an array of beams, it is scaled into the budgets.
    """
    association, budgets = network.association, budgets_of(network)
    if start is not None and not isinstance(start, str):
        beams = budgets.project(association.stack(network.check_beams(start, "start")))
    elif start is None or checks.one_of("start", start, STARTS) == "zero":
        beams = np.zeros(network.beam_shape, complex)
    elif start == "mrt":
        beams = network.mrt()
    else:
        draw = np.random.default_rng(0).standard_normal((*network.direct.shape, 2))
        beams = budgets.support_point(draw.view(complex)[..., 0])
    return read_only(association.unstack(beams))
