"""A plot of how ADMM's two copies of each interference level converge to each other."""

from collections.abc import Sequence

import numpy as np

from misobeam.core import Network
from misobeam.core.distributed import Round

from ..theme import user_color
from .drawing import Area, Axis, Dots, Drawing, Label, Line, Mark, notice, round_up

TITLE = "Interference levels"
MAX_LEVELS = 12


def interference_levels(network: Network, rounds: Sequence[Round]) -> Drawing:
    """Plot the sender's bound and the receiver's allowance for each interference level.

    Each pair of a station and another station's user has a slot on the x-axis, across which
    `rounds` run from left to right.
    """
    serving_stations = network.association.station_of
    pairs = [
        (u, s)
        for u, serving in enumerate(serving_stations)
        for s in np.unique(serving_stations)
        if s != serving
    ]
    if not pairs or not rounds:
        return notice(
            TITLE, "Press Step or Play" if pairs else "A single station exchanges no levels."
        )
    # The axes are round, user, copy and station.
    copies = np.array([finished.projections.real for finished in rounds])
    note = "Each slot shows a station's interference at one user, in recent rounds."
    if len(pairs) > MAX_LEVELS:
        gaps = np.ptp(copies[-1], axis=1)
        widest = sorted(pairs, key=lambda pair: -gaps[pair])[:MAX_LEVELS]
        note, pairs = f"{note} These {MAX_LEVELS} of {len(pairs)} differ most.", sorted(widest)
    top = round_up(1.2 * max(copies[:, u, :, s].max() for u, s in pairs))
    marks: list[Mark] = [
        Line([], [], "muted", "sender's bound", True),
        Line([], [], "muted", "receiver's allowance", True, "dashed"),
    ]
    for slot, (u, s) in enumerate(pairs, 1):
        x, color = slot + np.linspace(0.4, -0.4, len(rounds))[::-1], user_color(u)
        bound, allowance = np.abs(copies[:, u, :, s].T)
        name = f"station {s + 1} at user {u + 1}"
        marks += [
            Area(np.append(x, x[::-1]), np.append(bound, allowance[::-1]), color, name),
            Line(x, bound, color, f"bound of {name}"),
            Line(x, allowance, color, f"allowance for {name}", dash="dashed"),
            Dots(x[-1:], bound[-1:], color, f"bound of {name}", size=7),
            Dots(x[-1:], allowance[-1:], color, f"allowance for {name}", size=11, hollow=True),
            Label(slot, top, f"{s + 1}→{u + 1}", baseline="top"),
        ]
    x_axis = Axis("Station → user", 0.4, len(pairs) + 0.6, ticks={-1: ""})
    return Drawing(TITLE, x_axis, Axis("Amplitude over the noise", 0, top), marks, note)
