"""The URL's query: the settings that differ from those with which the page opens."""

import re
from collections.abc import Mapping
from dataclasses import asdict
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import param

from misobeam.core import ChannelModel, Scenario
from misobeam.core.distributed import METHODS, STARTS
from misobeam.core.network import (
    InputError,
    check_parsed_serving,
    checks,
    format_serving,
    parse_fraction,
    parse_quantities,
    parse_quantity,
    parse_serving,
)

from ..lessons import lessons
from ..tab_list import TABS
from .settings import (
    MAX_ROUND,
    MAX_USERS,
    MODEL_SETTINGS,
    PAPER,
    SCENARIO_SETTINGS,
    SPECS,
    VIEW_SETTINGS,
    AntennaLimits,
    PerUser,
    Places,
    Settings,
    Stations,
    value_in,
)

MAX_START_ENTRIES = 128
# M² K, for channels that a server draws. At four times this, one visitor's Why takes 1.9 GB.
MAX_SERVED_ENTRIES = 65_536
# Antennas in all, under joint transmission, antenna limits or channel error.
MAX_SERVED_COUPLED = 256
# Users × a beam's antennas, for the methods that call a solver in each round.
MAX_SERVED_SOLVED = 256
_USE_THE_LIBRARY = "For larger networks, use a notebook or the library"
PARAMETERS = {spec.url: name for name, spec in SPECS.items()}
_OTHERS = ("round", "turn", "own")
_AS_IN_PAPER: dict[str, Any] = {"joint": False, "antenna_power": None, "error": 0.0}
_SWITCHED_OFF = {
    ("joint", "0"),
    ("antenna_power", "none"),
    ("error", "0"),
    ("loss", "0"),
    ("bits", "none"),
    ("rule", "certified"),
}
DISPLAY_SETTINGS = ("dark", "presenting", "sidebar")  # neither a lesson nor Back changes these
_TRACKING = re.compile(
    r"(bokeh|utm|mc|mtm|pk|hs[a-z]*|gad|vero|oly|ck|ref|trk)([_-].*)?|_.*|.*(clid|braid|cid)"
    r"|igsh(id)?|si|spm|source|srsltid|mkt_tok|authuser|usp|referrer|xtor|theme"
)


class Location(NamedTuple):
    """`cursor` is (round, turn), or None for the run's verdict."""

    scenario: Scenario
    view: dict[str, Any]
    cursor: tuple[int, int] | None = None


def parse_whole(name: str, text: str) -> int:
    """Read a whole number. Commas may separate thousands, so 1,200 is read but 1,2 is not."""
    if not re.fullmatch(r"[-+]?(\d+|\d{1,3}(,\d{3})+)", text.strip()):
        raise InputError(f"{name} must be a whole number, got {text!r:.60}")
    return int(text.replace(",", ""))


def parse(name: str, text: str) -> Any:
    """A setting's value, by the type with which it is declared."""
    declared, url = Settings.param[name], SPECS[name].url
    if isinstance(declared, PerUser):
        return parse_quantities(url, text, watts=name != "targets")
    if name in ("cells", "antenna_power", "bits") and text.lower() == "none":
        return None
    if isinstance(declared, AntennaLimits):
        return parse_quantities(url, text)
    if isinstance(declared, Places):
        numbers = [parse_quantity(url, part, watts=False) for part in text.split(",") if text]
        if len(numbers) % 3:
            raise InputError(f"{url} takes user,x,y for each user, got {text!r:.60}")
        return np.reshape(numbers, (-1, 3)) - [1, 0, 0]
    if isinstance(declared, Stations):
        return parse_serving(url, text)
    if SPECS[name].scale == "percent" or (name == "tolerance" and "%" in text):
        return parse_fraction(url, text)
    if isinstance(declared, param.Boolean):
        return checks.one_of(url, text, ("0", "1")) == "1"
    if isinstance(declared, param.Integer):
        return parse_whole(url, text)
    if isinstance(declared, param.Number):
        bare = text.lower().removesuffix("db") if SPECS[name].scale == "plain" else text
        return parse_quantity(url, bare, watts=False)
    if isinstance(declared, param.Tuple):
        return tuple(parse_whole(url, part) - 1 for part in text.split(","))
    return text


def text_of_value(value: Any) -> str:
    if isinstance(value, tuple):
        return format_serving(value)
    if value is None:
        return "none"
    if not isinstance(value, np.ndarray):
        return str(int(value) if isinstance(value, bool) else value).removesuffix(".0")
    texts = [text_of_value(entry).strip("()") for entry in value.ravel().tolist()]
    return texts[0] if np.isrealobj(value) and len(set(texts)) == 1 else ",".join(texts)


def _text_of(name: str, value: Any) -> str:
    if name == "places":
        return ",".join(
            text_of_value(part) for user, *at in value or () for part in (user + 1, *at)
        )
    return text_of_value(value)


def _has_clusters(serving: Any) -> bool:
    return isinstance(serving, str) or any(np.size(own) > 1 for own in serving or ())


def check_page_size(stations: int, users: int) -> None:
    if max(stations, users) > MAX_USERS:
        raise InputError(
            f"the dashboard shows 1 to {MAX_USERS} users and stations, and this network has "
            f"{max(stations, users):,}. For larger networks, use the library or the command"
        )


def check_served_size(scenario: Scenario, changes: Mapping[str, Any]) -> None:
    """Refuse changes that would make the network too large for a shared server."""
    users, antennas = (changes.get(n, getattr(scenario.network, n)) for n in ("users", "antennas"))
    draws = any(SPECS[name].field in changes for name in MODEL_SETTINGS)
    cells = changes.get(
        "cells", scenario.model.cells if scenario.model else scenario.network.stations
    )
    stations = cells or users
    asked = (
        changes.get(name, value_in(scenario, name)) for name in ("joint", "antenna_power", "error")
    )
    coupled = any(np.any(value) for value in asked) or _has_clusters(
        changes.get("serving", scenario.serving)
    )
    if (draws or scenario.model) and coupled and stations * antennas > MAX_SERVED_COUPLED:
        raise InputError(
            "with joint transmission, antenna limits or channel error, a served page allows "
            f"{MAX_SERVED_COUPLED} antennas in all, and {stations} × {antennas} is more. "
            f"{_USE_THE_LIBRARY}"
        )
    method = METHODS.get(str(changes.get("method", scenario.method)))
    length = antennas * (
        stations if changes.get("joint", scenario.network.association.joint) else 1
    )
    if method and not method.from_paper and users * length > MAX_SERVED_SOLVED:
        raise InputError(
            f"a served page runs {method.label} on beams of up to {MAX_SERVED_SOLVED} entries in "
            f"all, and {users} × {length} is more. {_USE_THE_LIBRARY}"
        )
    if draws and max(stations, users) * users * antennas > MAX_SERVED_ENTRIES:
        raise InputError(
            f"a served page draws channels up to the limit M² × K = {MAX_SERVED_ENTRIES:,}, and "
            f"M = {users} with K = {antennas} is more. {_USE_THE_LIBRARY}"
        )


def check_pair(pair: Any, users: int) -> None:
    different = isinstance(pair, tuple) and len(pair) == len(set(pair)) == 2
    if not different or not set(pair) <= set(range(max(users, 2))):
        raise InputError(f"pair must name two different users among the {users}")


def _start_beams(scenario: Scenario, text: str) -> np.ndarray:
    try:
        return np.reshape([complex(p) for p in text.split(",")], scenario.network.beam_shape)
    except ValueError:
        starts = ", ".join(STARTS)
        raise InputError(f"start must be {starts} or M × K numbers, got {text!r:.60}") from None


def _generated(base: Scenario) -> Scenario:
    """The scenario to which a URL's settings for generated channels are applied."""
    if base.model:
        return base
    return base.edit(**asdict(ChannelModel()), power=PAPER.network.power, noise=1, **_AS_IN_PAPER)


def _scenario(
    base: Scenario, texts: tuple[tuple[str, str], ...], served: bool
) -> tuple[Scenario, tuple[str, ...]]:
    def applied(name: str, text: str) -> Scenario:
        is_beams = name == "start" and text not in STARTS
        value: Any = _start_beams(base, text) if is_beams else parse(name, text)
        if name == "serving":
            check_parsed_serving(name, value, base.network.users, base.network.stations)
        if name in ("users", "cells"):
            check_page_size(1, value or 1)
        if served:
            check_served_size(base, {SPECS[name].field: value})
        return base.edit(**{SPECS[name].field: value})

    base = _generated(base) if any(name in MODEL_SETTINGS for name, _ in texts) else base
    # Features are switched off first, since they may rule out the URL's other settings.
    warnings = []
    for name, text in sorted(texts, key=lambda entry: entry not in _SWITCHED_OFF):
        try:
            base = applied(name, text)
        except InputError as error:
            warnings.append(f"The URL's {SPECS[name].url} was ignored: {error}.")
    return base, tuple(warnings)


# Visitors who open the same URL share one scenario, and so the results computed for it.
_shared_scenario = lru_cache(32)(_scenario)


def _lesson(name: str, step: int, home: Location, settings: Settings) -> Location:
    view = {
        n: home.view[n] if n in DISPLAY_SETTINGS else Settings.param[n].default
        for n in VIEW_SETTINGS
    }
    found, _ = read(Location(PAPER, view), lessons()[name].query(step), settings)
    return found._replace(view=found.view | {"lesson": name})


def _is_a_mistake(parameter: str, settings: Settings) -> bool:
    """For one that names no setting. A program with its own tabs may have its own parameters."""
    is_known = parameter in _OTHERS or _TRACKING.fullmatch(parameter.lower())
    return not is_known and settings.tabs is TABS


def read(
    home: Location, query: Mapping[str, str], settings: Settings, served: bool = False
) -> tuple[Location, list[str]]:
    """Where a URL's query leads, and a warning for each parameter that was ignored."""
    is_upload = "own" in query  # and `home` then has those channels
    if query.get("lesson") in lessons() and not is_upload:
        step = query.get("step", "")
        home = _lesson(query["lesson"], int(step) if step.isdecimal() else 0, home, settings)
    texts = tuple((name, query[url]) for url, name in PARAMETERS.items() if url in query)
    changes = tuple(entry for entry in texts if entry[0] in SCENARIO_SETTINGS)
    build = _shared_scenario if served and not is_upload else _scenario
    scenario, ignored = build(home.scenario, changes, served)
    view, warnings, cursor = dict(home.view), list(ignored), {}
    for url, text in query.items():
        try:
            if (name := PARAMETERS.get(url)) in VIEW_SETTINGS:
                value, declared = parse(name, text), settings.param[name]
                if isinstance(declared, param.Selector):
                    checks.one_of(url, value, declared.objects)
                if name == "pair":
                    check_pair(value, scenario.network.users)
                view[name] = value
            elif url in ("round", "turn"):
                if url == "round" and text == "verdict":
                    home = home._replace(cursor=None)
                    continue
                most = MAX_ROUND if url == "round" else scenario.network.users - 1
                cursor[url] = checks.whole(url, parse_whole(url, text), 0, most)
            elif name is None and _is_a_mistake(url, settings):
                raise InputError("there is no such setting")
        except InputError as error:
            warnings.append(f"The URL's {url:.40} was ignored: {error}.")
    at = (cursor.get("round", 0), cursor.get("turn", 0)) if cursor else home.cursor
    return Location(scenario, view, at), warnings


def write(home: Location, location: Location, settings: Settings) -> dict[str, str]:
    """The parameters that lead from `home` to `location`, without its cursor."""
    scenario, lesson, entries = location.scenario, location.view["lesson"], {}
    if lesson != home.view["lesson"] or lesson:
        entries["lesson"] = lesson
        home = (
            _lesson(lesson, location.view["step"], home, settings)
            if lesson and scenario.model
            else home
        )
    base = levels = home.scenario
    if scenario.model and scenario.model != base.model:
        if not base.model:
            entries["model"] = scenario.model.kind
        base = _generated(base)
        # Only these change what the other settings default to.
        sizes = {name: getattr(scenario.model, name) for name in ("kind", "users", "cells")}
        levels = base.edit(**sizes, antennas=1, error=0.0)
    for name in SCENARIO_SETTINGS:
        value = value_in(scenario, name)
        default = value_in(base if name in (*MODEL_SETTINGS, "start", "error") else levels, name)
        fits = name != "start" or np.size(value) <= MAX_START_ENTRIES
        if fits and _text_of(name, value) != _text_of(name, default):
            entries[SPECS[name].url] = _text_of(name, value)
    changed = (
        name
        for name in VIEW_SETTINGS
        if name != "lesson" and location.view[name] != home.view[name]
    )
    return entries | {SPECS[name].url: text_of_value(location.view[name]) for name in changed}
