"""The power on each antenna, against its limit and the least that would do."""

from collections.abc import Sequence

import numpy as np

from misobeam.core import Network
from misobeam.core.network import Reals

from ..theme import user_color
from .drawing import Area, Axis, Dots, Drawing, Line, Mark, numbered, rectangle, round_up

AT_LIMIT = 0.999  # of a limit; iterates only approach it
_IN_SIGHT = 3  # times the tallest bar: a higher limit would squash the bars
MAX_BARS = 160


def station_color(network: Network, station: int) -> str:
    """A colour stands for a user, so a station has one only if it is that user's alone."""
    association = network.association
    own = np.flatnonzero(association.serves[:, station])
    return user_color(int(own[0])) if len(own) == 1 and not association.joint else "muted"


def antenna_power(
    network: Network, load: Reals, least: Reals | None, stations: Sequence[int], unit: str, aim: str
) -> Drawing:
    """`load` and `least` are (stations, K), and `aim` names the second."""
    antennas, limits = network.antennas, network.antenna_power
    places, width = 1.0 + np.arange(antennas)[None], 1.0
    if len(stations) > 1:  # the axis then counts stations
        width = 1 / (antennas + 1)
        places = np.add(stations, 0.5)[:, None] + width * places
    marks: list[Mark] = []
    most = load if least is None else np.maximum(load, least)
    for s, row in zip(stations, places, strict=True):
        for k, x in enumerate(row):
            name = f"station {s + 1}, antenna {k + 1}: {load[s, k]:.3g}{unit}"
            bar = rectangle(x - 0.4 * width, x + 0.4 * width, 0, load[s, k])
            marks.append(Area(*bar, station_color(network, s), name, alpha=0.75))
            if limits is not None:
                binds = most[s, k] >= AT_LIMIT * limits[s, k]
                look = ("bad", "limit that binds") if binds else ("ink", "antenna's limit")
                ends = [x - width / 2, x + width / 2], [limits[s, k]] * 2
                marks.append(Line(*ends, *look, True, width=4 if binds else 1.2))
    marks.append(Area([], [], "muted", "this round", True, 0.75))
    if least is not None:
        name, size = aim, 9 if places.size < 40 else 5
        marks.append(
            Dots(places.ravel(), least[stations].ravel(), "ink", name, True, "diamond", size)
        )
    top, note = most[stations].max() or network.power[stations].min() / antennas, ""
    if limits is not None and limits[stations].min() > _IN_SIGHT * top:
        note = f"The limits lie far above, at {limits[stations].min():.3g}{unit} or more."
    elif limits is not None:
        top = min(max(top, limits[stations].max()), _IN_SIGHT * top)
    x_axis = numbered(f"Antenna of station {stations[0] + 1}", antennas)
    if len(stations) > 1:
        x_axis = numbered("Station, with a bar for each antenna", len(stations))
    y_axis = Axis(f"Power{' (W)' * bool(unit)}", 0, round_up(1.08 * top))
    return Drawing("Power on each antenna", x_axis, y_axis, marks, note)
