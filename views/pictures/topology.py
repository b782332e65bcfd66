"""Who talks to whom: a star for APB, a ring for CPB, and every pair for ADMM."""

from collections.abc import Collection, Sequence
from itertools import permutations

import numpy as np

from misobeam.core import Network
from misobeam.core.distributed import CENTRE, Message, Method
from misobeam.core.network import with_count

from .drawing import Area, Axis, Dots, Drawing, Label, Line, Mark
from .power import station_color

_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 49))
_CENTRE_RADIUS = 0.27
_MOST_PAIRS = 12  # stations; between more, the arrows would be one blot
_HOW = {
    "star": "All stations project at once, and send their results to the centre.",
    "ring": "Each station projects, then passes the iterate to the next.",
    "mesh": "Each pair of stations swaps the levels of interference between them. No beam is sent.",
}


def _arrow(path: np.ndarray, lit: bool, lost: bool) -> list[Mark]:
    """A lost message stops half-way, at a cross."""
    if lost:
        half = path[: len(path) // 2 + 1]
        return [
            Line(half.real, half.imag, "bad", dash="dashed", width=2),
            Dots(half.real[-1:], half.imag[-1:], "bad", "lost message", True, "x", 13),
        ]
    color, heading = ("accent" if lit else "muted"), np.sign(path[-1] - path[-2])
    head = path[-1] + 0.1 * heading * np.array([0.3, -1 + 0.45j, -1 - 0.45j])
    return [
        Line(path.real, path.imag, color, width=2.5 if lit else 1, alpha=1 if lit else 0.5),
        Area(head.real, head.imag, color, alpha=1 if lit else 0.5),
    ]


def _node(
    centre: complex, radius: float, color: str, text: str, name: str, lit: bool
) -> list[Mark]:
    rim = centre + radius * _CIRCLE
    return [
        Area(rim.real, rim.imag, color, name, alpha=0.55 if lit else 0.08),
        Line(rim.real, rim.imag, color, width=3 if lit else 1),
        Label(centre.real, centre.imag, text),
    ]


def _links(shape: str, hosts: list[int]) -> list[tuple[int, int]]:
    if shape == "star":
        return [link for host in set(hosts) for link in ((CENTRE, host), (host, CENTRE))]
    if shape == "ring":
        return [
            link for link in zip(np.roll(hosts, 1).tolist(), hosts, strict=True) if len({*link}) > 1
        ]
    return list(permutations(set(hosts), 2)) if len(set(hosts)) <= _MOST_PAIRS else []


def topology(
    method: Method,
    network: Network,
    active: Collection[int],
    sent: Sequence[Message],
    traffic: tuple[int, int, int],
) -> Drawing:
    """`active` stations have just worked, and `sent` are the messages that are lit, or lost."""
    count = network.stations
    shape = "ring" if method.cyclic else "star" if method.projects_beams else "mesh"
    step = 2 * np.pi / count
    angles = np.pi / 2 - step * np.arange(count) + (np.pi / 2 if count == 2 else 0)
    radius = min(0.19, 0.3 * step)
    places = {CENTRE: 0j, **dict(enumerate(np.exp(1j * angles)))}

    def path(sender: int, receiver: int) -> np.ndarray:
        if shape == "ring" and receiver == (sender + 1) % count:
            first = angles[sender]
            return np.exp(1j * np.linspace(first - 1.3 * radius, first - step + 1.4 * radius, 25))
        start, end = places[sender], places[receiver]
        gaps = [0.06 + (_CENTRE_RADIUS if s == CENTRE else radius) for s in (sender, receiver)]
        way = np.sign(end - start)
        return np.linspace(start + way * gaps[0], end - way * gaps[1], 3) + 0.06j * way

    lit = {message[:2] for message in sent}
    lost = {message[:2] for message in sent if message.lost}
    marks: list[Mark] = []
    for link in dict.fromkeys(_links(shape, network.association.hosts)):
        marks += _arrow(path(*link), link in lit, link in lost)
    for s in range(count):
        look = station_color(network, s), str(s + 1), f"station {s + 1}", s in active
        marks += _node(places[s], radius, *look)
    if shape == "star":
        job = "mean" if method.from_paper else "cuts"
        marks += _node(0j, _CENTRE_RADIUS, "muted", job, "the centre", bool(active))
    messages, numbers, dropped = traffic
    lost_ones = f" ({dropped:,} lost)" * bool(dropped)
    total = f"{with_count(messages, 'message')}{lost_ones}, {numbers:,} real numbers"
    marks.append(Label(0, -1.42, total))
    ending = "s" * (not method.label.endswith("s"))
    title = f"Who talks to whom: {method.label}'{ending} {shape}"
    x, y = Axis("", -1.25, 1.25), Axis("", -1.55, 1.25)
    return Drawing(title, x, y, marks, _HOW[shape], diagram=True)
