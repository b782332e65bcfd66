"""What an SINR is made of: each user's signal, against its interference and noise."""

import numpy as np

from misobeam.core import Network, Scenario
from misobeam.core.network import Complexes, Reals

from ..theme import UserColor, user_color
from .drawing import Area, Axis, Drawing, Label, Line, Mark, numbered, rectangle
from .number_text import readable
from .targets import meets_targets, rounded_by_verdict, sinr_text

TITLE = "SINR: signal against interference and noise"
_FLOOR = 0.2  # times the noise; the bars stand on it
_LEAST_TOP = 30.0  # over less than two decades, Bokeh crowds a log axis with linear ticks
_MAX_NAMED_USERS, _MAX_LABELLED_USERS = 3, 8
_MAX_SOURCES = 7  # weaker sources are drawn as one
_MIN_LABELLED_HEIGHT = 0.07  # of the plot
_WIDTH, _STRIPE = 0.4, 0.04  # of a bar, and of the stripe in its source's colour


def _sources(network: Network, received: Reals, user: int) -> list[tuple[int | None, float]]:
    """The beams that disturb a user, and their powers. None stands for the weakest together."""
    others = np.delete(np.arange(network.users), user)
    by_strength = others[np.argsort(-received[others, user])]
    named, rest = np.sort(by_strength[:_MAX_SOURCES]), by_strength[_MAX_SOURCES:]
    sources = [
        *((j, received[j, user]) for j in named.tolist()),
        (None, received[rest, user].sum()),
    ]
    return [source for source in sources if source[1] > 0]


def _disturbance(network: Network, received: Reals, user: int, decades: float) -> list[Mark]:
    """A bar of noise, and on it the interference, which is divided by each source's share."""
    left, sources = user + 1.02, _sources(network, received, user)
    right, interference = left + _WIDTH, sum(power for _, power in sources)
    sender = "station" if network.association.is_one_to_one else "the beam for user"
    is_named = network.users <= _MAX_NAMED_USERS
    noise = rectangle(left, right, _FLOOR, 1)
    marks: list[Mark] = [Area(*noise, UserColor("muted", user), "noise", not is_named, 0.3)]
    if is_named:
        marks.append(Label(left + _WIDTH / 2, _FLOOR**0.5, "noise"))
    bottom = 1.0
    for number, (source, power) in enumerate(sources):
        top = bottom * (1 + interference) ** (power / interference)
        who = "the others" if source is None else f"{sender} {source + 1}"
        name = f"interference from {who}: {readable(power)} times the noise"
        color, alpha = UserColor("interference", user), 0.45 - 0.17 * (number % 2)
        marks.append(Area(*rectangle(left, right, bottom, top), color, name, alpha=alpha))
        if source is not None:
            stripe = rectangle(right - _STRIPE, right, bottom, top)
            marks.append(Area(*stripe, user_color(source), name, alpha=1))
            if is_named and np.log10(top / bottom) > _MIN_LABELLED_HEIGHT * decades:
                middle = (top * bottom) ** 0.5
                marks.append(Label(left + (_WIDTH - _STRIPE) / 2, middle, f"from {source + 1}"))
        bottom = top
    return marks


def sinr_parts(scenario: Scenario, beams: Complexes, least_top: float = 0.0) -> Drawing:
    """Plot two bars for each user on a log axis, so that the step between them is its SINR.

    The axis reaches at least `least_top`.
    """
    network, targets = scenario.network, scenario.targets
    received, sinr = network.received(beams) / network.noise, network.unchecked_sinr(beams)
    signal = received.diagonal()
    total = 1 + (received * network.association.others).sum(axis=0)
    needed, met = targets * total, meets_targets(scenario, sinr)
    tops = np.max([signal, total, needed], axis=0)
    high = max(_FLOOR * (tops.max() / _FLOOR) ** 1.25, _LEAST_TOP)  # with room for the labels
    y = Axis("Power ÷ noise", _FLOOR, max(10 ** (np.ceil(2 * np.log10(high)) / 2), least_top), True)
    decades, is_named = np.log10(y.high / y.low), network.users <= _MAX_NAMED_USERS
    marks: list[Mark] = [Area([], [], "interference", "interference", True, 0.45)]
    for i, level in enumerate(np.maximum(signal, _FLOOR).tolist()):
        left, right, outcome = (
            i + 0.98 - _WIDTH,
            i + 0.98,
            UserColor("good" if met[i] else "bad", i),
        )
        name = f"signal of user {i + 1}: {readable(signal[i])} times the noise"
        marks.append(Area(*rectangle(left, right, _FLOOR, level), user_color(i), name, alpha=0.8))
        if is_named and level > 1:
            marks.append(Label(left + _WIDTH / 2, _FLOOR**0.5, "signal", "#ffffff"))
        marks += _disturbance(network, received, i, decades)
        if needed[i] > _FLOOR:
            if not met[i]:
                missing = rectangle(left, right, level, needed[i])
                marks.append(Area(*missing, UserColor("bad", i), "shortfall", True, 0.2))
            ends = [left - 0.03, right + 0.03], [needed[i]] * 2
            marks.append(
                Line(
                    *ends, UserColor("ink", i), "signal needed for the target", True, "dashed", 1.8
                )
            )
        # From the top of the taller bar, across to the shorter one, and down to its top.
        side, (lower, upper) = np.sign(level - total[i]), sorted((level, total[i]))
        step = i + 1 + side * np.array([-0.02, 0.22, 0.22]), [upper, upper, lower]
        marks.append(Line(*step, outcome, f"SINR of user {i + 1}", width=2.5))
        if network.users <= _MAX_LABELLED_USERS:
            text = sinr_text(rounded_by_verdict(sinr[i], targets[i], met[i], 3, False))
            if is_named:
                text += f" {'≥' if met[i] else '<'} {readable(targets[i])}"
            text = "SINR\n" * (network.users < _MAX_NAMED_USERS) + text
            text += " ✓" if met[i] else " ✗"
            marks.append(Label(i + 1, 1.15 * tops[i], text, outcome, baseline="bottom"))
    note = "The grid rises by equal factors, so the step between two bars is their ratio."
    return Drawing(TITLE, numbered("User", network.users), y, marks, note)
