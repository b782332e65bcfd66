"""ADMM's two copies of each level of interference, closing in on each other."""

from collections.abc import Sequence

import numpy as np

from misobeam.core import Network
from misobeam.core.distributed import Round

from ..theme import user_color
from .drawing import Area, Axis, Dots, Drawing, Label, Line, Mark, notice, round_up

TITLE = "Interference levels"
MOST_LEVELS = 12


def interference_levels(network: Network, rounds: Sequence[Round]) -> Drawing:
    """Each level has a slot, across which the last `rounds` run from left to right."""
    homes = network.association.station_of
    pairs = [(u, s) for u, home in enumerate(homes) for s in np.unique(homes) if s != home]
    if not pairs or not rounds:
        return notice(
            TITLE, "Press Step or Play" if pairs else "One station has nobody to talk to."
        )
    copies = np.array(
        [finished.projections.real for finished in rounds]
    )  # round, user, copy, station
    note = "Each slot is a station's leak to another's user, over the last rounds."
    if len(pairs) > MOST_LEVELS:
        gaps = np.ptp(copies[-1], axis=1)
        widest = sorted(pairs, key=lambda pair: -gaps[pair])[:MOST_LEVELS]
        note, pairs = f"{note} These {MOST_LEVELS} of {len(pairs)} differ most.", sorted(widest)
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
