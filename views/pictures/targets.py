"""Each user against its own target."""

import numpy as np

from misobeam.core import Network
from misobeam.core.network import Reals, to_db

from ..theme import user_color
from .convergence import LEGEND_USERS, rounds_axis
from .drawing import Area, Axis, Dots, Drawing, Label, Line, Mark, numbered, rectangle

_SHORT = 0.5  # percent: a smaller miss gets no label


def sinr_text(sinr: float, decibels: bool = False) -> str:
    """Short enough to stand beside a dot or on a bar."""
    if decibels and sinr:
        return f"{to_db(sinr):z.1f} dB"
    if 0 < sinr < 0.01:
        return "≈0"
    return f"{sinr:,.0f}" if sinr >= 100 else f"{sinr:.3g}"


def shares_of_targets(rounds: Reals, sinr: Reals, targets: Reals, last: float) -> Drawing:
    """All targets are one line, so that nobody seems served by reaching another's."""
    x, users = rounds_axis(last), np.flatnonzero(targets).tolist()
    marks: list[Mark] = [Line([0, x.high], [100, 100], "muted", "own target", True, "dashed", 1.5)]
    for i in users:
        shares, name = 100 * sinr[:, i] / targets[i], f"user {i + 1}"
        marks.append(
            Line(rounds, shares, user_color(i), name, len(users) <= LEGEND_USERS, width=2.5)
        )
        marks.append(Dots(rounds[-1:], shares[-1:], user_color(i), name, size=8))
    if len(users) and rounds[-1]:
        reached = 100 * sinr[-1, users] / targets[users]
        if (miss := 100 - reached.min()) > _SHORT:
            worst, side = (
                users[int(reached.argmin())],
                "right" if rounds[-1] > x.high / 2 else "left",
            )
            marks.append(Line([rounds[-1]] * 2, [reached.min(), 100], "bad", "the miss", width=3))
            marks.append(
                Label(
                    rounds[-1],
                    101,
                    f" user {worst + 1} is {miss:.2g}% short ",
                    "bad",
                    side,
                    "bottom",
                )
            )
    return Drawing(
        "Each user's SINR, as a share of its own target", x, Axis("Share (%)", 0, 112), marks
    )


def best_sinrs(network: Network, sinr: Reals, targets: Reals, met: bool) -> Drawing:
    """`sinr` is what the best beams give: every user the same multiple of its target."""
    wanted = np.log10(targets[targets > 0]) if targets.any() else np.zeros(1)
    low, high = (
        10 ** np.floor(wanted.min() - 1),
        10 ** np.ceil(max(wanted.min() + 2, wanted.max() + 0.3)),
    )
    marks: list[Mark] = []
    for i, (level, target, alone) in enumerate(zip(sinr, targets, network.alone, strict=True)):
        top, ends = np.clip(level, 1.08 * low, high), [i + 0.6, i + 1.4]
        name = f"user {i + 1}: SINR {sinr[i]:.3g}"
        marks.append(Area(*rectangle(i + 0.7, i + 1.3, low, top), user_color(i), name, alpha=0.8))
        marks.append(Line(ends, [max(target, low)] * 2, "ink", "target", True, "dashed"))
        if low < alone < high:
            marks.append(Line(ends, [alone] * 2, "muted", "with the others silent", True, width=1))
        if len(sinr) <= LEGEND_USERS:
            marks.append(Label(i + 1, 1.1 * low, sinr_text(level), baseline="bottom"))
    title = f"Best SINRs: {'enough' if met else 'too low'}"
    return Drawing(title, numbered("User", len(sinr)), Axis("SINR", low, high, log=True), marks)
