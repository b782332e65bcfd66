"""A diagram of the backhaul's topology: a star for APB, a ring for CPB, and a mesh for ADMM."""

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
_MAX_MESH_STATIONS = 12  # with more stations, the arrows would merge, so none is drawn
_NOTES = {
    "star": "All stations project at once, and send their results to the centre.",
    "ring": "Each station projects, then passes the iterate to the next.",
    "mesh": "Each pair of stations exchanges interference levels. No beams are sent.",
}


def _arrow(path: np.ndarray, is_active: bool, is_lost: bool) -> list[Mark]:
    """Draw an arrow along a path of complex points. A lost message stops half-way, at a cross."""
    if is_lost:
        half = path[: len(path) // 2 + 1]
        return [
            Line(half.real, half.imag, "bad", dash="dashed", width=2),
            Dots(half.real[-1:], half.imag[-1:], "bad", "lost message", True, "x", 13),
        ]
    color, heading = ("accent" if is_active else "muted"), np.sign(path[-1] - path[-2])
    head = path[-1] + 0.1 * heading * np.array([0.3, -1 + 0.45j, -1 - 0.45j])
    return [
        Line(
            path.real,
            path.imag,
            color,
            width=2.5 if is_active else 1,
            alpha=1 if is_active else 0.5,
        ),
        Area(head.real, head.imag, color, alpha=1 if is_active else 0.5),
    ]


def _node(
    centre: complex, radius: float, color: str, text: str, name: str, is_active: bool
) -> list[Mark]:
    """Draw a station or the centre as a labelled circle."""
    rim = centre + radius * _CIRCLE
    return [
        Area(rim.real, rim.imag, color, name, alpha=0.55 if is_active else 0.08),
        Line(rim.real, rim.imag, color, width=3 if is_active else 1),
        Label(centre.real, centre.imag, text),
    ]


def _shape(method: Method) -> str:
    if method.cyclic:
        return "ring"
    return "star" if method.projects_beams else "mesh"


def _links(shape: str, hosts: list[int]) -> list[tuple[int, int]]:
    """Return the (sender, receiver) pairs of the backhaul's links."""
    if shape == "star":
        return [link for host in set(hosts) for link in ((CENTRE, host), (host, CENTRE))]
    if shape == "ring":
        return [
            link for link in zip(np.roll(hosts, 1).tolist(), hosts, strict=True) if len({*link}) > 1
        ]
    return list(permutations(set(hosts), 2)) if len(set(hosts)) <= _MAX_MESH_STATIONS else []


def topology(
    method: Method,
    network: Network,
    active: Collection[int],
    sent: Sequence[Message],
    traffic: tuple[int, int, int],
) -> Drawing:
    """Draw the stations and the messages between them.

    The `active` stations, which have just worked, and the `sent` messages are highlighted.
    `traffic` holds the totals of messages, real numbers and lost messages.
    """
    count = network.stations
    shape = _shape(method)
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
        direction = np.sign(end - start)
        return (
            np.linspace(start + direction * gaps[0], end - direction * gaps[1], 3)
            + 0.06j * direction
        )

    active_links = {message[:2] for message in sent}
    lost = {message[:2] for message in sent if message.lost}
    marks: list[Mark] = []
    for link in dict.fromkeys(_links(shape, network.association.hosts)):
        marks += _arrow(path(*link), link in active_links, link in lost)
    for s in range(count):
        color = station_color(network, s)
        marks += _node(places[s], radius, color, str(s + 1), f"station {s + 1}", s in active)
    if shape == "star":
        task = "mean" if method.from_paper else "cuts"
        marks += _node(0j, _CENTRE_RADIUS, "muted", task, "the centre", bool(active))
    messages, numbers, dropped = traffic
    lost_ones = f" ({dropped:,} lost)" if dropped else ""
    total = f"{with_count(messages, 'message')}{lost_ones}, {numbers:,} real numbers"
    marks.append(Label(0, -1.42, total))
    ending = "" if method.label.endswith("s") else "s"
    title = f"Who talks to whom: {method.label}'{ending} {shape}"
    x, y = Axis("", -1.25, 1.25), Axis("", -1.55, 1.25)
    return Drawing(title, x, y, marks, _NOTES[shape], diagram=True)
