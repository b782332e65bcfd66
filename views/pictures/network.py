"""A picture of the network: its stations, users, beams, signals and interference."""

from functools import cache

import numpy as np

from misobeam.core import ChannelModel, Network, Scenario
from misobeam.core.network import SITE_DISTANCE, Complexes, Reals, squared_norm, to_db

from ..theme import UserColor, user_color
from .beams import DEPTH_DB, gain_db
from .drawing import Area, Axis, Dots, Drawing, Label, Line, Mark
from .power import station_color
from .targets import meets_targets, rounded_by_verdict, sinr_text

NULLED_DB = -10  # relative to the noise; weaker interference is drawn as nulled
_THICKEST_LINE_DB = 45  # the level over the noise at which a link's line is thickest
MAP_MARGIN = 0.56 * SITE_DISTANCE
_MAX_LABELLED = 8  # with more users or stations than this, none is labelled
_MAX_DETAILED_USERS = 5  # with more, there is no room for nulled links, or for SINRs on a map
_MAX_LINKS = 56  # the strongest interfering links are drawn; eight stations have this many
_MAX_LOBES = 64
_PATTERN_ANGLES = np.linspace(0, np.pi, 181)
_LOBE_RADIUS, _LOBE_DEPTH_DB = 0.27 * SITE_DISTANCE, 20
_MAX_COVERED = 0.7  # the fraction of a signal's line that its beam may replace
_SKETCH_ANGLES = np.linspace(-1.5, 1.5, 75)  # the angles over which a sketched lobe is drawn
_STRAIGHT_PATH = np.linspace(0, 1, 9)
_CURVED_PATH = _STRAIGHT_PATH + 0.25j * _STRAIGHT_PATH * (1 - _STRAIGHT_PATH)
# A label has no offset, so these templates move its text away from its dot with white space.
_ABOVE, _BELOW, _BESIDE = "{}\n\n\n ", "\n\n\n{}", "    {}"
_MAX_USERS_LABELLED_BELOW = 4  # with more users in a column, their SINRs go beside them
_ROW_SPACING = 0.5  # between the rows of a diagram, whose columns are 1 apart


@cache
def _columns(stations: int, users: int) -> tuple[Complexes, Complexes]:
    """Lay out a network that has no geometry, with stations on the left and users on the right."""
    height = min(_ROW_SPACING * (max(stations, users) - 1), 1.5)

    def column(count: int) -> np.ndarray:
        return 1j * height * (np.linspace(0.5, -0.5, count) if count > 1 else np.zeros(1))

    return column(stations) * min(1, stations / users * 1.3), 1 + column(users)


def _lobe_radii(scenario: Scenario, beams: Complexes, angles: Reals) -> Reals:
    """Return each beam's pattern in metres, indexed [user, station, angle].

    Its size shows the beam's power. Its shape shows only the top of the pattern, so that the main
    lobe stands out from the side lobes.
    """
    gains = gain_db(scenario.network, beams, angles, floor_db=-DEPTH_DB - _LOBE_DEPTH_DB)
    peak = gains.max(axis=-1, keepdims=True)
    size, shape = 1 + peak / (2 * DEPTH_DB), 1 + (gains - peak) / _LOBE_DEPTH_DB
    return _LOBE_RADIUS * size * (peak > -DEPTH_DB) * np.maximum(shape, 0)


def _beams_on_map(
    scenario: Scenario, beams: Complexes, stations: Complexes, users: Complexes
) -> tuple[list[Mark], Reals]:
    """Draw the beams, and return how far each reaches towards its user, indexed [station, user].

    An array that lies east to west sends the same to north and south. The half that faces the user
    is drawn in full, and its mirror image faintly.
    """
    network, offsets = scenario.network, users - stations[:, None]
    radii, reach = _lobe_radii(scenario, beams, _PATTERN_ANGLES), np.zeros(offsets.shape)
    alpha = 0.12 if network.association.shares_stations else 0.28
    marks: list[Mark] = []
    for i, s in np.argwhere(network.association.serves).tolist():
        bearing, color = np.angle(offsets[s, i]), user_color(i)
        lobe = radii[i, s] * np.exp(1j * np.copysign(_PATTERN_ANGLES, bearing))
        reach[s, i] = np.interp(abs(bearing), _PATTERN_ANGLES, radii[i, s])
        name, mirror = f"beam of station {s + 1} for user {i + 1}", stations[s] + lobe.conj()
        if network.antennas == 1:  # it has no direction, and so no mirror image
            lobe = np.append(lobe, lobe[::-1].conj())
        else:
            marks.append(
                Area(mirror.real, mirror.imag, color, f"mirror of the {name}", alpha=alpha / 4)
            )
        lobe = stations[s] + lobe
        marks.append(Area(lobe.real, lobe.imag, color, name, alpha=alpha))
        marks.append(Line(lobe.real, lobe.imag, color, name, width=1.3, alpha=0.9))
    return marks, reach * (network.antennas > 1)


def _sketched_lobes(scenario: Scenario, beams: Complexes, offsets: Complexes) -> Complexes:
    """Sketch each beam as a lobe towards each user, whose length shows the gain in dB."""
    network = scenario.network
    sent = network.association.by_station(beams)[:, :, None]
    max_received = network.power[:, None] * squared_norm(network.channels)
    received = np.abs(np.vecdot(network.channels, sent)) ** 2
    shares = received / np.where(max_received > 0, max_received, 1)
    lengths = np.maximum(1 + to_db(shares) / 25, 0)[..., None]
    width = min(0.34, 1 / network.users)
    lobes = np.exp(-(((_SKETCH_ANGLES - np.angle(offsets)[..., None]) / width) ** 2))
    return 0.5 * (lengths * lobes).max(axis=2) * np.exp(1j * _SKETCH_ANGLES)


def _sketched_beams(
    scenario: Scenario, beams: Complexes, stations: Complexes, users: Complexes
) -> tuple[list[Mark], Reals]:
    """As `_beams_on_map`, for channels that have no geometry."""
    offsets, association = users - stations[:, None], scenario.network.association
    lobes, reach = _sketched_lobes(scenario, beams, offsets), np.zeros(offsets.shape)
    marks: list[Mark] = []
    for i, s in np.argwhere(association.serves).tolist():
        lobe, name = stations[s] + lobes[i, s], f"beam of station {s + 1} for user {i + 1}"
        reach[s, i] = np.interp(np.angle(offsets[s, i]), _SKETCH_ANGLES, np.abs(lobes[i, s]))
        marks.append(Area(lobe.real, lobe.imag, user_color(i), name, alpha=0.25))
        marks.append(Line(lobe.real, lobe.imag, user_color(i), name, width=1, alpha=0.8))
    return marks, reach


def _received_db(scenario: Scenario, beams: Complexes) -> tuple[Reals, Reals]:
    """Return the signal and interference in dB over the noise, indexed [station, user].

    A beam that several stations send jointly is divided between them in proportion to their power.
    """
    network = scenario.network
    parts = squared_norm(network.association.by_station(beams))
    shares = (parts / np.maximum(parts.sum(axis=1, keepdims=True), 1e-300)).T
    received = network.received(beams) / network.noise
    interference = shares @ (received * network.association.others)
    return to_db(shares * received.diagonal()), to_db(interference)


def _links(
    scenario: Scenario, beams: Complexes, stations: Complexes, users: Complexes, reach: Reals
) -> list[Mark]:
    """Draw the signal and interference links, with thicker lines for higher received power.

    A signal starts at the `reach` of its beam, so that it does not hide the main lobe.
    """
    network = scenario.network
    signal, interference = (levels.tolist() for levels in _received_db(scenario, beams))
    serves = network.association.serves.T

    def width(level: float) -> float:
        return 1 + 7 * min(max((level - NULLED_DB) / (_THICKEST_LINE_DB - NULLED_DB), 0), 1)

    marks: list[Mark] = []
    interferers = np.argwhere(serves.sum(axis=1, keepdims=True) > serves).tolist()
    for level, s, i in sorted((interference[s][i], s, i) for s, i in interferers)[-_MAX_LINKS:]:
        # Interference from a user's own station is curved, or the signal would hide it.
        shape = _CURVED_PATH if serves[s, i] else _STRAIGHT_PATH
        path = stations[s] + (users[i] - stations[s]) * shape
        name = f"station {s + 1} disturbs user {i + 1}: " + (
            f"{level:z.0f} dB over the noise" if level > -60 else "not at all"
        )
        if level > NULLED_DB:
            marks.append(
                Line(
                    path.real,
                    path.imag,
                    UserColor("interference", i),
                    name,
                    width=width(level),
                    alpha=0.6,
                )
            )
        elif network.users <= _MAX_DETAILED_USERS:
            marks.append(
                Line(path.real, path.imag, UserColor("muted", i), name, False, "dotted", 1.2)
            )
    for s, i in np.argwhere(serves)[: 4 * _MAX_LINKS].tolist():
        offset = users[i] - stations[s]
        covered = min(reach[s, i] / max(abs(offset), 1e-9), _MAX_COVERED)
        path = np.array((stations[s] + covered * offset, users[i]))
        name = f"signal from station {s + 1} to user {i + 1}"
        marks.append(Line(path.real, path.imag, user_color(i), name, width=width(signal[s][i])))
    return marks


def _nodes(
    network: Network, stations: Complexes, users: Complexes, movable: bool, is_labelled: bool
) -> list[Mark]:
    """Draw the stations and the users. With `movable`, the users can be dragged."""
    marks: list[Mark] = []
    station_size, user_size = (20, 19) if is_labelled else (11, 9)
    for s, position in enumerate(stations.tolist()):
        color, name = station_color(network, s), f"station {s + 1}"
        marks.append(
            Dots(
                [position.real], [position.imag], color, name, marker="triangle", size=station_size
            )
        )
        if is_labelled:
            marks.append(Label(position.real, position.imag, f"{s + 1}    ", "muted", "right"))
    for i, position in enumerate(users.tolist()):
        name, at = f"user {i + 1}", ([position.real], [position.imag])
        marks.append(Dots(*at, user_color(i), name, size=user_size, handle=name if movable else ""))
        if is_labelled:
            marks.append(Label(position.real, position.imag, str(i + 1), "#ffffff"))
    return marks


def _sinr_labels(
    scenario: Scenario, sinr: Reals, users: Complexes, templates: list[str], decibels: bool
) -> list[Mark]:
    """Label each user with its SINR, and with a tick or a cross for its target."""
    met = meets_targets(scenario, sinr)
    shown = [
        rounded_by_verdict(*user, 3, decibels)
        for user in zip(sinr, scenario.targets, met, strict=True)
    ]
    return [
        Label(
            users[i].real,
            users[i].imag,
            template.format(f"{sinr_text(shown[i], decibels)} {'✓' if met[i] else '✗'}"),
            UserColor("good" if met[i] else "bad", i),
            "left" if template is _BESIDE else "center",
        )
        for i, template in enumerate(templates)
    ]


def map_extent(model: ChannelModel) -> tuple[Axis, Axis]:
    """Return the axes of a map that shows every station with a margin around it."""
    stations = model.positions()[0]
    x, y = (
        Axis("", p.min() - MAP_MARGIN, p.max() + MAP_MARGIN) for p in (stations.real, stations.imag)
    )
    return x, y


def network_picture(
    scenario: Scenario, beams: Complexes, title: str = "The network", decibels: bool = False
) -> Drawing:
    """Draw the network as a map if its channel model has geometry, and otherwise as a diagram."""
    network, model = scenario.network, scenario.model
    on_map = model if model and model.has_geometry else None
    stations, users = on_map.positions() if on_map else _columns(network.stations, network.users)
    marks: list[Mark] = [
        Line([], [], "interference", "interference", True, width=3, alpha=0.6),
        Line([], [], "muted", "nulled", True, "dotted", 1.2),
    ]
    reach = np.zeros((network.stations, network.users))
    if np.count_nonzero(network.association.serves) <= _MAX_LOBES:
        lobes, reach = (_beams_on_map if on_map else _sketched_beams)(
            scenario, beams, stations, users
        )
        marks += lobes
    marks += _links(scenario, beams, stations, users, reach)
    sinr = network.unchecked_sinr(beams)
    is_labelled = max(network.users, network.stations) <= _MAX_LABELLED
    for i in np.flatnonzero(~meets_targets(scenario, sinr)).tolist() * is_labelled:
        at, name = ([users[i].real], [users[i].imag]), f"user {i + 1} misses its target"
        marks.append(Dots(*at, UserColor("bad", i), name, size=26, hollow=True))
    marks += _nodes(network, stations, users, bool(on_map), is_labelled)
    if on_map:
        if is_labelled and network.users <= _MAX_DETAILED_USERS:
            # Each label goes on the side of its user that is away from the signal's line.
            is_north = users.imag > stations[network.association.hosts].imag
            templates = [_ABOVE if north else _BELOW for north in is_north]
            marks += _sinr_labels(scenario, sinr, users, templates, decibels)
        x, y = map_extent(on_map)
        marks.append(Line([x.high - 100, x.high], [y.low + 8] * 2, "ink"))
        marks.append(Label(x.high, y.low + 12, "100 m", "muted", "right", "bottom"))
        note = "▲ is a station and ● a user, with its SINR. Drag a user, or point at it. "
        note += "The faint half of a beam is its mirror image." * (network.antennas > 1)
        return Drawing(title, x, y, marks, note, diagram=True)
    top = users.imag.max(initial=stations.imag.max())
    template = (
        _BESIDE
        if is_labelled and (network.users > _MAX_USERS_LABELLED_BELOW or decibels)
        else _BELOW
    )
    if is_labelled:
        marks += _sinr_labels(scenario, sinr, users, [template] * network.users, decibels)
    x = Axis("", -0.17, 1.6 + 0.1 * decibels if template is _BESIDE else 1.17)
    y = Axis("", -top - 0.26, top + 0.26)
    marks.append(Label(0.05, top + 0.1, "stations", "muted", baseline="bottom"))
    marks.append(Label(1, top + 0.1, "users", "muted", baseline="bottom"))
    return Drawing(
        title,
        x,
        y,
        marks,
        "Each user shows its SINR. Thicker lines carry more power.",
        diagram=True,
    )
