"""Whose each user is, where a file has not one station for each."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from ..network import Complexes, format_serving, round_robin, strongest, with_count
from .ambiguity import Alternative, Ambiguity
from .names import own_name
from .stored import Stored

# As `beams_bytes` names them.
MASK, ANTENNA_POWER, ERROR = "serving_mask", "antenna_power", "channel_error"
# A bare "error" may be anything, so it counts only beside one of the others.
_OPTIONS = dict.fromkeys(("serving", "association", MASK), "serving")
_OPTIONS |= {ANTENNA_POWER: "antenna_power", ERROR: "error", "error": "error"}


def serving_ambiguity(channels: Complexes) -> Ambiguity | None:
    """For (stations, users, K) or draws of those, unless a default holds."""
    *_, stations, users, _ = channels.shape
    if stations in (1, users):
        return None
    guesses = {
        "each user's strongest station": strongest(channels.reshape(-1, *channels.shape[-3:])[0]),
        "in blocks": sorted(round_robin(users, stations)),
        "in turn": round_robin(users, stations),
    }
    labels: dict[str, str] = {}
    for label, serving in guesses.items():
        labels.setdefault(format_serving(serving), label)
    offers = [Alternative(label, {"serving": text}) for text, label in labels.items()]
    cause = (
        f"it has {with_count(stations, 'station')} and {with_count(users, 'user')}: say which station "
        "serves each user, or keep equally many of both"
    )
    return Ambiguity(cause, (*offers, Alternative("joint transmission", {"serving": "all"})))


def stored_variant(
    arrays: Mapping[str, Stored], stations: Sequence[int], users: Sequence[int]
) -> dict[str, Any]:
    """The last arguments of `Network` from a file of beams, for the stations and users kept."""
    count, everyone, antennas = (*arrays["H"].shape, 1)[:3]
    found: dict[str, Any] = {}
    if arrays[MASK].size == count * everyone:
        mask = arrays[MASK].read().reshape(everyone, count)[np.ix_(users, stations)]
        if mask.any(axis=1).all():
            found["serving"] = [np.flatnonzero(row).tolist() for row in mask]
    if ANTENNA_POWER in arrays and arrays[ANTENNA_POWER].size == count * antennas:
        found["antenna_power"] = arrays[ANTENNA_POWER].read().reshape(count, -1)[list(stations)]
    if ERROR in arrays:
        found["error"] = float(arrays[ERROR].read().ravel()[0])
    return found


def unused_variables(arrays: Mapping[str, Stored], used: Collection[str]) -> dict[str, Ambiguity]:
    """By option, the variables that look meant for it. Their units and base are not known."""
    found = {_OPTIONS.get(own_name(name).lower()): name for name in arrays}
    return {
        option: Ambiguity(f"{name} was not used; to use it, pass its values as {option}")
        for option, name in found.items()
        if option
        and option not in used
        and (own_name(name) != "error" or len(found.keys() - {None}) > 1)
    }
