"""A station's beam pattern: the power that it sends in each direction."""

import numpy as np

from misobeam.core import ChannelModel, Network
from misobeam.core.network import Complexes, Reals, beam_pattern, to_db

from ..theme import user_color
from .drawing import Axis, Dots, Drawing, Line, Mark

DEPTH_DB = 40  # the dynamic range of a pattern; deeper nulls are clipped
_ANGLES = np.linspace(0, np.pi, 361)


def gain_db(
    network: Network, beams: Complexes, angles: Reals, floor_db: float = -DEPTH_DB
) -> Reals:
    """Return the beams' gains in dB, indexed [user, station, angle].

    0 dB is the highest power that the station could send in one direction.
    """
    peak = network.antennas * network.power[:, None]
    sent = beam_pattern(network.association.by_station(beams), angles)
    return np.maximum(to_db(sent / peak), floor_db)


def pattern(model: ChannelModel, network: Network, beams: Complexes, station: int) -> Drawing:
    """Plot the pattern of each of a station's beams, with a line at each user's bearing."""
    stations, users = model.positions()
    bearings = np.abs(np.angle(users - stations[station]))
    angles = np.sort(np.append(_ANGLES, bearings))  # so that a narrow null is never missed
    served = np.flatnonzero(network.association.serves[:, station]).tolist()
    gains = gain_db(network, beams, angles)[:, station]
    names = ["pattern" if len(served) == 1 else f"beam for user {i + 1}" for i in served]
    marks: list[Mark] = [
        Line(np.degrees(angles), gains[i], user_color(i), name, width=2.5)
        for i, name in zip(served, names, strict=True)
    ]
    for i, bearing in enumerate(bearings):
        degrees, levels = (
            np.degrees(bearing),
            [np.interp(bearing, angles, gains[u]) for u in served],
        )
        name = f"user {i + 1} (its own)" if i in served else f"user {i + 1}"
        marks.append(
            Line([degrees] * 2, [-DEPTH_DB, 3], user_color(i), name, len(users) < 9, "dashed", 1.2)
        )
        marks.append(Dots([degrees] * len(served), levels, user_color(i), name))
    note = ""
    if model.kind != "line-of-sight":
        note = "With scattering, a null need not point straight at a user."
    return Drawing(
        f"Beam pattern of station {station + 1}",
        Axis("Direction (degrees from east)", 0, 180),
        Axis("Gain (dB, 0 = maximum)", -DEPTH_DB - 1, 3),
        marks,
        note,
    )
