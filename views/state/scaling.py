"""How one scenario's powers and targets differ from another's, where nothing else does."""

from typing import NamedTuple

import numpy as np

from misobeam.core import Scenario
from misobeam.core.network import Reals, from_db, to_db

_SAME_RATIO_DB = 1e-3  # the All sliders round each value to five digits


class Change(NamedTuple):
    """The rise of each value, in dB. `antenna_power` is empty if there are no such limits."""

    power: Reals
    antenna_power: Reals
    targets: Reals


def _rise_db(old: Reals, new: Reals) -> Reals:
    """A value that stays at zero has not risen."""
    with np.errstate(invalid="ignore"):
        return np.where(old == new, 0, to_db(new) - to_db(old)).ravel()


def change_between(old: Scenario, new: Scenario) -> Change | None:
    """None if the channels, the noise or the kind of network differ too."""
    first, second = old.network, new.network
    is_alike = (
        first.channels is second.channels
        and np.array_equal(first.noise, second.noise)
        and (first.serving, first.error) == (second.serving, second.error)
        and (first.antenna_power is None) == (second.antenna_power is None)
    )
    if not is_alike:
        return None
    limits = (np.empty(0) if n.antenna_power is None else n.antenna_power for n in (first, second))
    return Change(
        _rise_db(first.power, second.power), _rise_db(*limits), _rise_db(old.targets, new.targets)
    )


def common_rise_db(rises: Reals) -> float | None:
    """The one amount by which all the values rose, or None if they did not keep their ratios."""
    is_common = rises.size and np.isfinite(rises).all() and np.ptp(rises) < _SAME_RATIO_DB
    return float(rises.mean()) if is_common else None


def common_target_rise_db(change: Change, targets: Reals) -> float | None:
    """The same for the new `targets`, among which those that stayed switched off do not count."""
    return common_rise_db(change.targets[(targets > 0) | (change.targets != 0)])


def mean_db(values: Reals) -> float:
    """Where an All slider stands: the mean, in dB, of the values that are not zero."""
    return float(to_db(values[values > 0]).mean()) if values.any() else -np.inf


def with_mean_db(values: Reals, mean: float) -> Reals:
    """The values, scaled to have this mean in dB. If all are zero, they become equal."""
    ratios = values if values.any() else np.ones_like(values)
    return ratios * from_db(mean - mean_db(ratios))
