"""Plots and labels that compare each user's SINR with its target."""

import math

import numpy as np

from misobeam.core import Network, Scenario, Solution
from misobeam.core.network import Flags, Reals, from_db, to_db
from misobeam.core.sets import too_weak

from ..theme import user_color
from .convergence import LEGEND_USERS, best_share_text, rounds_axis
from .drawing import Area, Axis, Dots, Drawing, Label, Line, Mark, numbered, rectangle
from .number_text import readable

_NEAR_TARGET = 0.5  # below this fraction of its target, an SINR cannot be mistaken for meeting it
_MIN_LABELLED_SHORTFALL = 0.5  # as a percentage of the target


def meets_targets(scenario: Scenario, sinr: Reals) -> Flags:
    """Return whether each user meets its target.

    In the middle of a split round, the beams can exceed their budgets. So a user whose station is
    too weak for its target never counts as meeting it.
    """
    reaches = sinr >= scenario.thresholds.least_sinr(scenario.targets)
    return reaches & ~too_weak(scenario.network, scenario.targets)


def rounded_by_verdict(sinr: float, target: float, met: bool, digits: int, decibels: bool) -> float:
    """Round an SINR just below its target: up if the target counts as met, and otherwise down.

    Rounding to the nearest value could show the same number with a tick and with a cross. The
    result has `digits` significant digits, or with `decibels` is a multiple of 0.1 dB.
    """
    if not _NEAR_TARGET * target < sinr < target:
        return sinr
    to_integer = math.ceil if met else math.floor
    if decibels:
        return min(float(from_db(to_integer(10 * to_db(sinr)) / 10)), target)
    unit = 10.0 ** (math.floor(math.log10(sinr)) + 1 - digits)
    return min(to_integer(sinr / unit) * unit, target)


def sinr_text(sinr: float, decibels: bool = False) -> str:
    """Write an SINR briefly enough to fit beside a dot or on a bar."""
    if decibels and sinr:
        return f"{to_db(sinr):z.1f} dB"
    if 0 < sinr < 0.01:
        return "≈0"
    return f"{sinr:,.0f}" if sinr >= 100 else f"{sinr:.3g}"


def shares_of_targets(
    rounds: Reals, sinr: Reals, targets: Reals, last: float, best: Reals | None = None
) -> Drawing:
    """Plot each user's SINR in each round, as a percentage of its own target.

    All targets are then the same line, so no user appears served by reaching another's target.
    `last` is the last round on the axis. If the targets are infeasible, `best` holds the SINRs that
    the exact solver reaches.
    """
    x, users = rounds_axis(last), np.flatnonzero(targets).tolist()
    span = [0, max(last, x.high / 2)]
    marks: list[Mark] = [Line(span, [100, 100], "muted", "own target", True, "dashed", 1.5)]
    if best is not None:
        level = 100 * np.min(best[users] / targets[users])
        name = f"exact best for all: {best_share_text(best, targets)}"
        marks.append(Line(span, [level] * 2, "ink", name, True, "dotted", 1.5))
    for i in users:
        shares, name = 100 * sinr[:, i] / targets[i], f"user {i + 1}"
        key = len(users) <= LEGEND_USERS
        marks.append(
            Line(rounds, shares, user_color(i), name, key, width=2.5, labelled="end" * key)
        )
        marks.append(Dots(rounds[-1:], shares[-1:], user_color(i), name, size=8))
    if len(users) and rounds[-1]:
        reached = 100 * sinr[-1, users] / targets[users]
        if (shortfall := 100 - reached.min()) > _MIN_LABELLED_SHORTFALL:
            worst = users[int(reached.argmin())]
            side = "right" if rounds[-1] > x.high / 2 else "left"
            marks.append(Line([rounds[-1]] * 2, [reached.min(), 100], "bad", "the miss", width=3))
            marks.append(
                Label(
                    rounds[-1],
                    101,
                    f" user {worst + 1} is {readable(shortfall, 2)}% short ",
                    "bad",
                    side,
                    "bottom",
                )
            )
    return Drawing(
        "Each user's SINR, as a share of its own target", x, Axis("Share (%)", 0, 120), marks
    )


def best_sinrs(network: Network, sinr: Reals, targets: Reals, met: bool) -> Drawing:
    """Plot a bar for each user's SINR, with lines at its target and its single-user SNR.

    `sinr` comes from the best beams, which give every user the same multiple of its target.
    """
    log_targets = np.log10(targets[targets > 0]) if targets.any() else np.zeros(1)
    reached = np.log10(sinr[sinr > 0].min(initial=np.inf))
    low, high = (
        10 ** np.floor(min(log_targets.min() - 1, reached - 0.3)),
        10 ** np.ceil(max(log_targets.min() + 2, log_targets.max() + 0.3)),
    )
    marks: list[Mark] = []
    for i, (level, target, single_user_snr) in enumerate(
        zip(sinr, targets, network.alone, strict=True)
    ):
        top, ends = np.clip(level, 1.08 * low, high), [i + 0.6, i + 1.4]
        name = f"user {i + 1}: SINR {readable(sinr[i])}"
        marks.append(Area(*rectangle(i + 0.7, i + 1.3, low, top), user_color(i), name, alpha=0.8))
        marks.append(Line(ends, [max(target, low)] * 2, "ink", "target", True, "dashed"))
        if low < single_user_snr < high:
            marks.append(
                Line(ends, [single_user_snr] * 2, "muted", "with the others silent", True, width=1)
            )
        if len(sinr) <= LEGEND_USERS:
            text = sinr_text(rounded_by_verdict(level, target, met, 3, False))
            marks.append(Label(i + 1, 1.1 * low, text, baseline="bottom"))
    title = f"Best SINRs: {'enough' if met else 'too low'}"
    return Drawing(title, numbered("User", len(sinr)), Axis("SINR", low, high, log=True), marks)


def best_attempt_picture(scenario: Scenario, best: Solution, reason: str = "") -> Drawing:
    """Plot the exact solver's best SINRs in place of a run without rounds. `reason` says why."""
    drawing = best_sinrs(scenario.network, best.sinr, scenario.targets, met=False)
    return drawing._replace(title="The exact solver's best attempt", note=reason)
