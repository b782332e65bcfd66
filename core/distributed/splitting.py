"""The split form of a projection method. See docs/methods.md, "The split form".

Each station projects only onto its user's SINR cone, and a round ends with a projection onto the
budgets. Networks in which beams share a power limit always run this way. The paper's problem can
too, which gives it a run even when a target exceeds the single-user SNR, so that F_i is empty.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..network import Complexes, Network, Reals, name_users
from ..sets import has_no_direct_channel
from .interface import Method, StepResult
from .station import Station, projecting_stations


def with_budget_projection(method: Method) -> Method:
    """The method with each round followed by a projection onto the budgets."""

    def sweep(stations: Sequence[Station], x: Complexes, state: Any) -> StepResult:
        result = method.sweep(stations, x, state)
        return result._replace(beams=stations[0].budgets.project(result.beams))

    return replace(method, sweep=sweep)


def with_cone_projections(method: Method) -> Method:
    """The method with stations that ignore the budgets when they project."""
    return replace(method, stations=partial(projecting_stations, split=True))


def why_no_split(network: Network, targets: Reals, method: Method) -> str:
    """A sentence that says why the split form cannot run, or an empty string if it can."""
    if (users := np.flatnonzero(has_no_direct_channel(network, targets))).size:
        who, has = name_users(users).capitalize(), "have" if users.size > 1 else "has"
        return f"{who} {has} a direct channel of zero, so there is no cone to project onto."
    if method.stations is not projecting_stations:
        return f"{method.label} has no split form, since its stations do not project the beams."
    return ""
