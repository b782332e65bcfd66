"""The split form: each station projects onto its user's cone, and a round ends in the budgets.

Networks in which beams share limits always run this way. The paper's problem can too, which
gives it a run even when a station is too weak alone and its set F_i is empty.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..network import Complexes, Network, Reals, name_users
from ..sets import unlinked
from .interface import Method, StepResult
from .station import Station, projecting_stations


def ending_in_budgets(method: Method) -> Method:
    def sweep(stations: Sequence[Station], feed: Complexes, state: Any) -> StepResult:
        done = method.sweep(stations, feed, state)
        return done._replace(beams=stations[0].budgets.project(done.beams))

    return replace(method, sweep=sweep)


def on_cones_alone(method: Method) -> Method:
    """The method with stations that ignore the budgets when they project."""
    return replace(method, stations=partial(projecting_stations, split=True))


def why_no_split(network: Network, targets: Reals, method: Method) -> str:
    """A sentence on why the split form cannot run, or an empty string if it can."""
    if (users := np.flatnonzero(unlinked(network, targets))).size:
        who, has = name_users(users).capitalize(), "have" if users.size > 1 else "has"
        return f"{who} {has} a direct channel of zero, so there is no cone to project onto."
    if method.stations is not projecting_stations:
        return f"{method.label} has no split form, since its stations do not project the beams."
    return ""
