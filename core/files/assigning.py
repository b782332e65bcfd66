"""User association (which stations serve each user), and other `Network` options in a file."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from ..network import Complexes, format_serving, round_robin, strongest, with_count
from .ambiguity import Alternative, Ambiguity
from .names import base_name
from .stored import LazyArray

# The variable names that `beams_bytes` writes.
MASK, ANTENNA_POWER, ERROR = "serving_mask", "antenna_power", "channel_error"
# The `Network` option that each variable name suggests. A variable named just "error" could be
# anything, so it counts only if the file also has a variable for another option.
_OPTION_BY_NAME = dict.fromkeys(("serving", "association", MASK), "serving")
_OPTION_BY_NAME |= {ANTENNA_POWER: "antenna_power", ERROR: "error", "error": "error"}


def serving_ambiguity(channels: Complexes) -> Ambiguity | None:
    """Ask which station serves each user, or return None if there is a default association.

    There is a default for one station, and for one station per user. `channels` has the shape
    (stations, users, K), with or without a leading axis of draws.
    """
    *_, stations, users, _ = channels.shape
    if stations in (1, users):
        return None
    guesses = {
        f"each user's strongest station{' in the first draw' * (channels.ndim > 3)}": strongest(
            channels.reshape(-1, *channels.shape[-3:])[0]
        ),
        "in blocks": sorted(round_robin(users, stations)),
        "in turn": round_robin(users, stations),
    }
    labels: dict[str, str] = {}
    for label, serving in guesses.items():
        labels.setdefault(format_serving(serving), label)
    alternatives = [Alternative(label, {"serving": text}) for text, label in labels.items()]
    cause = (
        f"it has {with_count(stations, 'station')} and {with_count(users, 'user')}: "
        "say which station serves each user, or keep as many stations as users"
    )
    return Ambiguity(cause, (*alternatives, Alternative("joint transmission", {"serving": "all"})))


def stored_network_options(
    arrays: Mapping[str, LazyArray], stations: Sequence[int], users: Sequence[int]
) -> dict[str, Any]:
    """Read `serving`, `antenna_power` and `error` from a file that `beams_bytes` wrote.

    The result covers only the given `stations` and `users`.
    """
    station_count, user_count, antennas = (*arrays["H"].shape, 1)[:3]
    options: dict[str, Any] = {}
    if arrays[MASK].size == station_count * user_count:
        mask = arrays[MASK].read().reshape(user_count, station_count)[np.ix_(users, stations)]
        if mask.any(axis=1).all():
            options["serving"] = [np.flatnonzero(row).tolist() for row in mask]
    if ANTENNA_POWER in arrays and arrays[ANTENNA_POWER].size == station_count * antennas:
        options["antenna_power"] = (
            arrays[ANTENNA_POWER].read().reshape(station_count, -1)[list(stations)]
        )
    if ERROR in arrays:
        options["error"] = float(arrays[ERROR].read().ravel()[0])
    return options


def unused_variables(
    arrays: Mapping[str, LazyArray], used: Collection[str]
) -> dict[str, Ambiguity]:
    """Report, for each option not in `used`, a variable whose name suggests that option.

    Such a variable is not read, because its units and its index base (0 or 1) are unknown.
    """
    name_by_option = {_OPTION_BY_NAME.get(base_name(name).lower()): name for name in arrays}
    return {
        option: Ambiguity(f"{name} was not used; to use it, pass its values as {option}")
        for option, name in name_by_option.items()
        if option
        and option not in used
        and (base_name(name) != "error" or len(name_by_option.keys() - {None}) > 1)
    }
