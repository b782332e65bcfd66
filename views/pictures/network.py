"""The network itself: stations, users, beams, signal and interference."""

from functools import cache

import numpy as np

from misobeam.core import ChannelModel, Network, Scenario
from misobeam.core.network import SITE_DISTANCE, Complexes, Reals, squared_norm, to_db

from ..theme import UserColor, user_color
from .beams import DEPTH_DB, gain_db
from .drawing import Area, Axis, Dots, Drawing, Label, Line, Mark
from .power import station_color
from .targets import meets_targets, rounded_by_verdict, sinr_text

NULLED_DB = -10  # below the noise: weaker interference does no harm
_LOUDEST_DB = 45  # over the noise: the thickest line
MAP_MARGIN = 0.56 * SITE_DISTANCE
_LABELLED = 8  # users
_UNCROWDED = 5  # users, up to whom there is room for nulled links, and for SINRs on a map
_MOST_LINKS = 56  # of interference, the strongest; all those of eight stations
_MOST_LOBES = 64
_HALF_TURN = np.linspace(0, np.pi, 91)
_AHEAD = np.linspace(-1.5, 1.5, 75)  # the angles over which a sketched lobe is drawn
_WAY = np.linspace(0, 1, 9)
_BENT_WAY = _WAY + 0.25j * _WAY * (1 - _WAY)
_ABOVE, _BELOW, _BESIDE = "{}\n\n\n ", "\n\n\n{}", "    {}"
_STACKED = 4  # users in a column, up to whom each has room for its SINR below it
_SPACING = 0.5  # between the rows of a diagram, whose columns are 1 apart


@cache
def _columns(stations: int, users: int) -> tuple[Complexes, Complexes]:
    """Without geometry: stations on the left, and users on the right."""
    height = min(_SPACING * (max(stations, users) - 1), 1.5)

    def column(count: int) -> np.ndarray:
        return 1j * height * (np.linspace(0.5, -0.5, count) if count > 1 else np.zeros(1))

    return column(stations) * min(1, stations / users * 1.3), 1 + column(users)


def _true_lobes(scenario: Scenario, beams: Complexes) -> Complexes:
    """At [user, station]: the beam pattern of an array that lies east to west."""
    reach = 1 + gain_db(scenario.network, beams, _HALF_TURN) / DEPTH_DB
    lobes = 0.36 * SITE_DISTANCE * reach * np.exp(1j * _HALF_TURN)
    return np.concatenate((lobes, lobes[..., ::-1].conj()), axis=-1)


def _sketched_lobes(scenario: Scenario, beams: Complexes, offsets: Complexes) -> Complexes:
    """A finger towards each user, as long as the beam is loud for it, in dB."""
    network = scenario.network
    sent = network.association.by_station(beams)[:, :, None]
    most = network.power[:, None] * squared_norm(network.channels)
    shares = np.abs(np.vecdot(network.channels, sent)) ** 2 / np.where(most > 0, most, 1)
    lengths = np.maximum(1 + to_db(shares) / 25, 0)[..., None]
    width = min(0.34, 1 / network.users)
    fingers = np.exp(-(((_AHEAD - np.angle(offsets)[..., None]) / width) ** 2))
    return 0.5 * (lengths * fingers).max(axis=2) * np.exp(1j * _AHEAD)


def _heard_db(scenario: Scenario, beams: Complexes) -> tuple[Reals, Reals]:
    """At [station, user]: signal and interference over the noise. A joint beam's is shared out."""
    network = scenario.network
    parts = squared_norm(network.association.by_station(beams))
    shares = (parts / np.maximum(parts.sum(axis=1, keepdims=True), 1e-300)).T
    heard = network.received(beams) / network.noise
    return to_db(shares * heard.diagonal()), to_db(shares @ (heard * network.association.others))


def _links(
    scenario: Scenario, beams: Complexes, stations: Complexes, users: Complexes
) -> list[Mark]:
    network = scenario.network
    signal, interference = (levels.tolist() for levels in _heard_db(scenario, beams))
    serves = network.association.serves.T

    def width(level: float) -> float:
        return 1 + 7 * min(max((level - NULLED_DB) / (_LOUDEST_DB - NULLED_DB), 0), 1)

    marks: list[Mark] = []
    disturbs = np.argwhere(serves.sum(axis=1, keepdims=True) > serves).tolist()
    for level, s, i in sorted((interference[s][i], s, i) for s, i in disturbs)[-_MOST_LINKS:]:
        way = _BENT_WAY if serves[s, i] else _WAY  # or it would lie under the signal
        path = stations[s] + (users[i] - stations[s]) * way
        name = f"station {s + 1} disturbs user {i + 1}: " + (
            f"{level:z.0f} dB over the noise" if level > -60 else "not at all"
        )
        if level > NULLED_DB:
            marks.append(
                Line(path.real, path.imag, UserColor("bad", i), name, width=width(level), alpha=0.6)
            )
        elif network.users <= _UNCROWDED:
            marks.append(
                Line(path.real, path.imag, UserColor("muted", i), name, False, "dotted", 1.2)
            )
    for s, i in np.argwhere(serves)[: 4 * _MOST_LINKS].tolist():
        path = np.array((stations[s], users[i]))
        name = f"signal from station {s + 1} to user {i + 1}"
        marks.append(Line(path.real, path.imag, user_color(i), name, width=width(signal[s][i])))
    return marks


def _nodes(
    network: Network, stations: Complexes, users: Complexes, movable: bool, is_few: bool
) -> list[Mark]:
    marks: list[Mark] = []
    for s, place in enumerate(stations.tolist()):
        look = station_color(network, s), f"station {s + 1}"
        marks.append(
            Dots([place.real], [place.imag], *look, marker="triangle", size=11 + 9 * is_few)
        )
        marks += [Label(place.real, place.imag, f"{s + 1}    ", "muted", "right")] * is_few
    for i, place in enumerate(users.tolist()):
        name, at = f"user {i + 1}", ([place.real], [place.imag])
        marks.append(Dots(*at, user_color(i), name, size=9 + 10 * is_few, handle=name * movable))
        marks += [Label(place.real, place.imag, str(i + 1), "#ffffff")] * is_few
    return marks


def _sinr_labels(
    scenario: Scenario, sinr: Reals, users: Complexes, forms: list[str], decibels: bool
) -> list[Mark]:
    """A label has no offset, so blanks in its form move the text away from its dot."""
    met = meets_targets(scenario, sinr)
    shown = [
        rounded_by_verdict(*user, 3, decibels)
        for user in zip(sinr, scenario.targets, met, strict=True)
    ]
    return [
        Label(
            users[i].real,
            users[i].imag,
            form.format(f"{sinr_text(shown[i], decibels)} {'✓' if met[i] else '✗'}"),
            UserColor("good" if met[i] else "ink", i),
            "left" if form is _BESIDE else "center",
        )
        for i, form in enumerate(forms)
    ]


def map_extent(model: ChannelModel) -> tuple[Axis, Axis]:
    stations = model.positions()[0]
    x, y = (
        Axis("", p.min() - MAP_MARGIN, p.max() + MAP_MARGIN) for p in (stations.real, stations.imag)
    )
    return x, y


def network_picture(
    scenario: Scenario, beams: Complexes, title: str = "The network", decibels: bool = False
) -> Drawing:
    """A map where the model has geometry, and otherwise a diagram."""
    network, model = scenario.network, scenario.model
    on_map = model if model and model.has_geometry else None
    stations, users = on_map.positions() if on_map else _columns(network.stations, network.users)
    marks: list[Mark] = [
        Dots([], [], "muted", "station", True, "triangle"),
        Dots([], [], "muted", "user, with its SINR", True),
        Area([], [], "muted", "beam", True, 0.25),
        Line([], [], "muted", "signal", True, width=3),
        Line([], [], "bad", "interference", True, width=3, alpha=0.6),
        Line([], [], "muted", "nulled", True, "dotted", 1.2),
    ]
    if len(pairs := np.argwhere(network.association.serves)) <= _MOST_LOBES:
        offsets = users - stations[:, None]
        lobes = (
            _true_lobes(scenario, beams) if on_map else _sketched_lobes(scenario, beams, offsets)
        )
        for i, s in pairs.tolist():
            lobe, name = stations[s] + lobes[i, s], f"beam of station {s + 1} for user {i + 1}"
            marks.append(Area(lobe.real, lobe.imag, user_color(i), name, alpha=0.25))
            if network.association.shares_stations:  # their fills alone would merge
                marks.append(Line(lobe.real, lobe.imag, user_color(i), name, width=1, alpha=0.8))
    marks += _links(scenario, beams, stations, users)
    sinr, is_few = network.unchecked_sinr(beams), max(network.users, network.stations) <= _LABELLED
    marks += _nodes(network, stations, users, bool(on_map), is_few)
    if on_map:
        if is_few and network.users <= _UNCROWDED:  # clear of the signal
            is_north = users.imag > stations[network.association.hosts].imag
            forms = [_ABOVE if north else _BELOW for north in is_north]
            marks += _sinr_labels(scenario, sinr, users, forms, decibels)
        x, y = map_extent(on_map)
        marks.append(Line([x.high - 100, x.high], [y.low + 8] * 2, "ink"))
        marks.append(Label(x.high, y.low + 12, "100 m", "muted", "right", "bottom"))
        return Drawing(title, x, y, marks, "Drag a user. Thicker lines are louder.", diagram=True)
    top = users.imag.max(initial=stations.imag.max())
    form = _BESIDE if is_few and (network.users > _STACKED or decibels) else _BELOW
    marks += _sinr_labels(scenario, sinr, users, [form] * network.users * is_few, decibels)
    x = Axis("", -0.17, 1.6 + 0.1 * decibels if form is _BESIDE else 1.17)
    y = Axis("", -top - 0.22, top + 0.14)
    return Drawing(
        title, x, y, marks, "Thicker lines are louder. Distances mean nothing here.", diagram=True
    )
