"""Plots of how the users interfere with each other: bar charts and heat maps."""

import numpy as np

from misobeam.core import Diagnosis, Network
from misobeam.core.network import Complexes, Flags, Reals, squared_norm, to_db

from ..theme import user_color
from .drawing import Area, Axis, Drawing, Label, Line, Mark, numbered, rectangle

MAX_LABELLED_USERS = 10


def shares(diagnosis: Diagnosis) -> Drawing:
    """Plot each user's share of the conflict between the targets, or else of their cost."""
    users, tallest = len(diagnosis.targets), max(diagnosis.target_shares.max(), 0.01)
    marks: list[Mark] = []
    for i, share in enumerate(100 * diagnosis.target_shares):
        bar = rectangle(i + 0.7, i + 1.3, 0, share)
        marks.append(Area(*bar, user_color(i), f"user {i + 1}: {share:.1f}%", alpha=1))
        if users <= MAX_LABELLED_USERS:
            marks.append(Label(i + 1, share + 1, f"{share:.0f}%", baseline="bottom"))
    return Drawing(
        f"Shares of the {'conflict' if diagnosis.conflict else 'cost'}",
        numbered("User", users),
        Axis("Share (%)", 0, 110 if users <= MAX_LABELLED_USERS else 110 * tallest),
        marks,
        "Lowering the target with the tallest bar helps the most.",
    )


def heat_map(
    levels: Reals, title: str, note: str = "", floor: float | None = None, sender: str = "station"
) -> Drawing:
    """Plot the linear `levels[sender, user]` as a heat map in dB.

    A row has its user's colour where each sender belongs to one user. `floor` is the level, in dB,
    of the palest cell.
    """
    decibels, (senders, users) = to_db(levels), levels.shape
    size, has_user_colors = max(levels.shape), senders == users or sender != "station"
    finite = decibels[np.isfinite(decibels)]
    top = finite.max(initial=-np.inf) if finite.size else 0.0
    bottom = min(finite.min(initial=top) - 3 if floor is None else floor, top - 10)
    marks: list[Mark] = []
    for (j, i), level in np.ndenumerate(decibels):
        strength = float(np.clip((level - bottom) / (top - bottom), 0, 1))
        text = "none" if level < bottom - 30 else f"{level:z.0f} dB"
        cell = rectangle(i + 0.52, i + 1.48, j + 0.52, j + 1.48)
        name = f"{sender} {j + 1} at user {i + 1}: {text}"
        marks.append(
            Area(
                *cell,
                user_color(j) if has_user_colors else "muted",
                name,
                alpha=0.03 + 0.62 * strength,
            )
        )
        if size <= MAX_LABELLED_USERS:
            marks.append(Label(i + 1, j + 1, text if users < 7 else text.removesuffix(" dB")))
    stations = numbered(f"From {sender}", senders)._replace(low=senders + 0.5, high=0.5)
    return Drawing(title, numbered("To user", users), stations, marks, note)


def link_gains(channels: Complexes, serves: Flags) -> Drawing:
    """Plot the link gains read from a file.

    The serving links are outlined, so that axes read in the wrong order stand out.
    """
    with np.errstate(over="ignore"):
        gains = squared_norm(channels)
    users = len(serves)
    mismatched = np.count_nonzero(gains.max(axis=0) > (gains * serves.T).max(axis=0))
    note = (
        f"For {mismatched} of {users} users, another station is stronger than their own. "
        "If that is unexpected, check the order of the axes and what the numbers mean."
        if mismatched
        else "Each user's strongest link is from its own station."
    )
    drawing = heat_map(gains, "Link gains ‖h‖², as read", note)
    outlines = [
        Line([*x, x[0]], [*y, y[0]], "ink", "serving link", key=True, width=2 if users < 20 else 1)
        for i, j in np.argwhere(serves) + 1
        for x, y in [rectangle(i - 0.48, i + 0.48, j - 0.48, j + 0.48)]
    ]
    return drawing._replace(marks=[*drawing.marks, *outlines])


def received_power_map(network: Network, beams: Complexes, whose: str) -> Drawing:
    """Plot the power that each user receives from each beam. `whose` describes the beams."""
    note = f"In dB over the noise, with {whose} beams: signal on the diagonal, interference off it."
    sender = "station" if network.association.is_one_to_one else "the beam for user"
    return heat_map(network.received(beams) / network.noise, "Received power", note, -15, sender)
