"""Where the stations send their power."""

import numpy as np

from misobeam.core import ChannelModel, Network
from misobeam.core.network import SITE_DISTANCE, Complexes, Reals, beam_pattern, to_db

from ..theme import user_color
from .drawing import Area, Axis, Dots, Drawing, Label, Line, Mark, rectangle, round_up

DEPTH_DB = 40
_HALF_TURN = np.linspace(0, np.pi, 361)


def _gain_db(network: Network, beams: Complexes, angles: Reals) -> Reals:
    """Relative to the most that a station can send in one direction."""
    peak = network.antennas * network.power[:, None]
    return np.maximum(to_db(beam_pattern(beams, angles) / peak), -DEPTH_DB)


def site_map(model: ChannelModel, network: Network, beams: Complexes) -> Drawing:
    stations, users = model.positions()
    half = _HALF_TURN[::2]
    reach = 0.45 * SITE_DISTANCE * (1 + _gain_db(network, beams, half) / DEPTH_DB)
    lobes = reach * np.exp(1j * half)
    lobes = stations[:, None] + np.hstack((lobes, lobes[:, ::-1].conj()))
    marks: list[Mark] = []
    for j, (station, user, lobe) in enumerate(zip(stations, users, lobes, strict=True)):
        color = user_color(j)
        marks += [
            Area(lobe.real, lobe.imag, color, f"beam of station {j + 1}", alpha=0.3),
            Line(
                [station.real, user.real], [station.imag, user.imag], color, dash="dotted", width=1
            ),
            Dots(
                [station.real],
                [station.imag],
                color,
                f"station {j + 1}",
                marker="triangle",
                size=13,
            ),
            Dots([user.real], [user.imag], color, f"user {j + 1}", size=10),
            Label(user.real, user.imag, f"  {j + 1}", align="left"),
        ]
    margin = 0.56 * SITE_DISTANCE
    x, y = (
        Axis("", part.min() - margin, part.max() + margin)
        for part in (stations.real, stations.imag)
    )
    marks += [
        Dots([], [], "muted", "station", True, "triangle"),
        Dots([], [], "muted", "user", True),
        Line([x.low, x.low + 100], [y.low] * 2, "ink"),
        Label(x.low, y.low + 5, "100 m", "muted", "left", "bottom"),
    ]
    note = f"Lobes span {DEPTH_DB} dB. Each array lies east to west, so its pattern is mirrored."
    return Drawing("Stations, users and beams", x, y, marks, note, diagram=True)


def pattern(model: ChannelModel, network: Network, beams: Complexes, station: int) -> Drawing:
    stations, users = model.positions()
    bearings = np.abs(np.angle(users - stations[station]))
    angles = np.sort(np.append(_HALF_TURN, bearings))  # so that a narrow null is never missed
    gains = _gain_db(network, beams, angles)[station]
    marks: list[Mark] = [Line(np.degrees(angles), gains, user_color(station), "pattern", width=2.5)]
    for i, bearing in enumerate(bearings):
        degrees, level = np.degrees(bearing), np.interp(bearing, angles, gains)
        name = f"user {i + 1}" + " (its own)" * (i == station)
        marks.append(
            Line([degrees] * 2, [-DEPTH_DB, 3], user_color(i), name, len(users) < 9, "dashed", 1.2)
        )
        marks.append(Dots([degrees], [level], user_color(i), name))
    return Drawing(
        f"Beam pattern of station {station + 1}",
        Axis("Angle from the array's axis (degrees)", 0, 180),
        Axis("Gain below the best possible (dB)", -DEPTH_DB - 1, 3),
        marks,
        ""
        if model.kind == "line-of-sight"
        else "Scattering adds to this, so nulls may miss a bearing.",
    )


def weights(network: Network, beams: Complexes, station: int) -> Drawing:
    shares = 100 * np.abs(beams[station]) ** 2 / network.power[station]
    numbers = np.arange(1, network.antennas + 1)
    bars: list[Mark] = [
        Area(
            *rectangle(k - 0.35, k + 0.35, 0, share),
            user_color(station),
            f"antenna {k}: {share:.1f}%",
            alpha=1,
        )
        for k, share in zip(numbers, shares, strict=True)
    ]
    ticks: dict[float, str] = {k: str(k) for k in numbers[:: 1 + len(numbers) // 17].tolist()}
    return Drawing(
        f"Power on each antenna of station {station + 1}",
        Axis("Antenna", 0.4, len(numbers) + 0.6, ticks=ticks),
        Axis("Share of the budget (%)", 0, round_up(max(1.05 * shares.max(), 100 / len(numbers)))),
        bars,
        f"Together they use {shares.sum():.0f}% of its budget.",
    )
