"""A plot of each antenna's power, against its limit and the minimum-power solution."""

from collections.abc import Sequence

import numpy as np

from misobeam.core import Network
from misobeam.core.network import Reals

from ..theme import user_color
from .drawing import Area, Axis, Dots, Drawing, Line, Mark, numbered, rectangle, round_up
from .number_text import readable

AT_LIMIT = 0.999  # the fraction of a limit that counts as reaching it, as iterates only approach it
_MAX_HEADROOM = 3  # times the tallest bar; showing a higher limit would squash the bars
MAX_BARS = 160


def station_color(network: Network, station: int) -> str:
    """Return the colour of the station's user, or grey unless the two are paired one to one."""
    association = network.association
    own = np.flatnonzero(association.serves[:, station])
    return user_color(int(own[0])) if len(own) == 1 and not association.joint else "muted"


def antenna_power(
    network: Network,
    load: Reals,
    least: Reals | None,
    stations: Sequence[int],
    unit: str,
    least_name: str,
) -> Drawing:
    """Plot a bar for each antenna of the given `stations`.

    `load` holds the current powers and `least` those of the minimum-power solution, both with the
    shape (stations, K). `least_name` is the legend's name for `least`.
    """
    antennas, limits = network.antennas, network.antenna_power
    positions, width = 1.0 + np.arange(antennas)[None], 1.0
    if len(stations) > 1:  # the axis then counts stations
        width = 1 / (antennas + 1)
        positions = np.add(stations, 0.5)[:, None] + width * positions
    marks: list[Mark] = []
    highest = load if least is None else np.maximum(load, least)
    for s, row in zip(stations, positions, strict=True):
        for k, x in enumerate(row):
            name = f"station {s + 1}, antenna {k + 1}: {readable(load[s, k])}{unit}"
            bar = rectangle(x - 0.4 * width, x + 0.4 * width, 0, load[s, k])
            marks.append(Area(*bar, station_color(network, s), name, alpha=0.75))
            if limits is not None:
                binds = highest[s, k] >= AT_LIMIT * limits[s, k]
                color, name = ("bad", "limit that binds") if binds else ("ink", "antenna's limit")
                ends = [x - width / 2, x + width / 2], [limits[s, k]] * 2
                marks.append(Line(*ends, color, name, True, width=4 if binds else 1.2))
    marks.append(Area([], [], "muted", "this round", True, 0.75))
    if least is not None:
        name, size = least_name, 9 if positions.size < 40 else 5
        marks.append(
            Dots(positions.ravel(), least[stations].ravel(), "ink", name, True, "diamond", size)
        )
    top, note = highest[stations].max() or network.power[stations].min() / antennas, ""
    if limits is not None and limits[stations].min() > _MAX_HEADROOM * top:
        note = f"The limits lie far above, at {readable(limits[stations].min())}{unit} or more."
    elif limits is not None:
        top = min(max(top, limits[stations].max()), _MAX_HEADROOM * top)
    x_axis = numbered(f"Antenna of station {stations[0] + 1}", antennas)
    if len(stations) > 1:
        x_axis = numbered("Station, with a bar for each antenna", len(stations))
    y_axis = Axis("Power (W)" if unit else "Power", 0, round_up(1.08 * top))
    return Drawing("Power on each antenna", x_axis, y_axis, marks, note)
