"""Where feasibility ends on each target slider and each power slider, given the other settings.

A limit is a position on its slider, in dB. Targets are feasible below theirs, and powers above.
It is infinite if the slider has no effect on the verdict.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from misobeam.core import Scenario, SolverError
from misobeam.core.diagnosis import (
    highest_target,
    least_power_change_db,
    margin_db,
    max_power_change_db,
)
from misobeam.core.network import to_db

from .scaling import change_between, common_rise_db, common_target_rise_db, mean_db

ALL = -1  # the row of the slider that moves every value; other rows count users or stations
Limits = dict[int, float]  # by row
_SEARCHED_DB = 60  # on each side of the present power


def _target_limit(scenario: Scenario, row: int) -> float:
    network, targets = scenario.network, scenario.targets
    if row != ALL:
        return float(to_db(highest_target(network, targets, row) or 0))
    ratios = targets if targets.any() else np.ones_like(targets)
    return mean_db(ratios) + margin_db(network, ratios)


def _power_limit(scenario: Scenario, row: int) -> float:
    network = scenario.network
    stations = slice(None) if row == ALL else slice(row, row + 1)
    now = mean_db(network.power[stations])
    lowest, highest = -_SEARCHED_DB, min(_SEARCHED_DB, max_power_change_db(network))
    return now + least_power_change_db(network, scenario.targets, stations, lowest, highest)


FINDERS = {"targets": _target_limit, "power": _power_limit}


def find_limits(scenario: Scenario, field: str, rows: Sequence[int]) -> Iterator[Limits]:
    """Yield the limits found so far, row by row. A limit that cannot be located is NaN."""
    found: Limits = {}
    for row in rows:
        try:
            limit = FINDERS[field](scenario, row)
        except SolverError:
            limit = np.nan
        yield (found := {**found, row: limit})


def still_valid(limits: Limits, field: str, old: Scenario, new: Scenario) -> Limits:
    """The limits that still hold for `new`: those of the only slider that has moved."""
    change = change_between(old, new)
    if change is None or any(
        rises.any() for name, rises in change._asdict().items() if name != field
    ):
        return {}
    rises = getattr(change, field)
    common = (
        common_rise_db(rises) if field == "power" else common_target_rise_db(change, new.targets)
    )

    def is_valid(row: int) -> bool:
        if row == ALL:
            return common is not None or not rises.any()
        return not np.delete(rises, row).any()

    return {row: limit for row, limit in limits.items() if is_valid(row)}
