"""The URL's query: a generated scenario and the view of it, where they differ from the defaults."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np

from misobeam.core import ChannelModel, Scenario
from misobeam.core.distributed import STARTS
from misobeam.core.network import parse_quantities, parse_quantity

MAX_START_ENTRIES = 128
_RECIPE = {"model", "users", "antennas", "seed", "cross", "k_factor", "shadowing"}


def parse_whole(name: str, text: str) -> int:
    try:
        return int(text.strip().replace(",", ""))
    except ValueError:
        raise ValueError(f"{name} must be a whole number, got {text!r:.60}") from None


def _word(name: str, text: str) -> str:
    return text


def _ratio(name: str, text: str) -> float:
    return parse_quantity(name, text, watts=False)


def _ratios(name: str, text: str) -> list[float]:
    return parse_quantities(name, text, watts=False)


def _plain(name: str, text: str) -> float:
    return parse_quantity(name, text.lower().removesuffix("db"), watts=False)


class Parameter(NamedTuple):
    field: str  # the keyword of Scenario.edit
    parse: Callable[[str, str], Any]
    value: Callable[[Any], Any]


# In the order of application: the size comes before the lists that must fit it.
PARAMETERS = {
    "model": Parameter("kind", _word, lambda s: s.model.kind),
    "users": Parameter("users", parse_whole, lambda s: s.model.users),
    "antennas": Parameter("antennas", parse_whole, lambda s: s.model.antennas),
    "seed": Parameter("seed", parse_whole, lambda s: s.model.seed),
    "cross": Parameter("cross_gain", _ratio, lambda s: s.model.cross_gain),
    "k_factor": Parameter("k_factor", _ratio, lambda s: s.model.k_factor),
    "shadowing": Parameter("shadowing_db", _plain, lambda s: s.model.shadowing_db),
    "power": Parameter("power", parse_quantities, lambda s: s.network.power),
    "noise": Parameter("noise", parse_quantities, lambda s: s.network.noise),
    "targets": Parameter("targets", _ratios, lambda s: s.targets),
    "method": Parameter("method", _word, lambda s: s.method),
    "rule": Parameter("rule", _word, lambda s: s.rule),
    "start": Parameter("start", _word, lambda s: s.start),
    "epsilon": Parameter("epsilon", _ratio, lambda s: s.thresholds.epsilon),
    "xi": Parameter("xi", _ratio, lambda s: s.thresholds.xi),
    "tolerance": Parameter("tolerance", _ratio, lambda s: s.thresholds.tolerance),
}


def _text(value: Any) -> str:
    if not isinstance(value, np.ndarray):
        return str(value).removesuffix(".0")
    texts = [_text(entry).strip("()") for entry in value.ravel().tolist()]
    return texts[0] if value.ndim == 1 and len(set(texts)) == 1 else ",".join(texts)


def _start_beams(scenario: Scenario, text: str) -> np.ndarray:
    try:
        return np.reshape(
            [complex(part) for part in text.split(",")], scenario.network.direct.shape
        )
    except ValueError:
        raise ValueError(
            f"start must be {', '.join(STARTS)} or M × K numbers, got {text!r:.60}"
        ) from None


def with_parameter(scenario: Scenario, name: str, text: str) -> Scenario:
    parameter = PARAMETERS[name]
    value = parameter.parse(name, text)
    if name == "start" and text not in STARTS:
        value = _start_beams(scenario, text)
    return scenario.edit(**{parameter.field: value})


def read_scenario(base: Scenario, query: Mapping[str, str]) -> tuple[Scenario, list[str]]:
    """The scenario, and a complaint for each parameter that was left at its default."""
    complaints = []
    if base.model is None and _RECIPE & query.keys():  # such a link describes generated channels
        base = base.edit(**asdict(ChannelModel()), power=Scenario.paper().network.power, noise=1)
    for name in PARAMETERS:
        if name in query:
            try:
                base = with_parameter(base, name, query[name])
            except ValueError as error:
                complaints.append(f"The link's {name} was ignored: {error}.")
    return base, complaints


def write_scenario(base: Scenario, scenario: Scenario) -> Iterator[tuple[str, str]]:
    """The parameters that lead from `base` to a generated `scenario`."""
    resized = base
    if scenario.model and base.model and scenario.model != base.model:
        # Only these two change what the other settings default to.
        resized = base.edit(kind=scenario.model.kind, users=scenario.model.users, antennas=1)
    for name, parameter in PARAMETERS.items():
        value = parameter.value(scenario)
        default = parameter.value(base if name in _RECIPE or name == "start" else resized)
        if np.size(value) <= MAX_START_ENTRIES and _text(value) != _text(default):
            yield name, _text(value)
