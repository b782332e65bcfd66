"""From a file and options to a problem."""

from argparse import Namespace
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from misobeam.core import Backhaul, Network, Scenario
from misobeam.core.files import (
    Alternative,
    Ambiguity,
    ChannelFile,
    Reading,
    content_of,
    format_ambiguities,
    is_scenario,
    parse_scenario,
    prefix_errors,
)
from misobeam.core.network import (
    Complexes,
    InputError,
    check_parsed_serving,
    checks,
    parse_fraction,
    parse_quantities,
    parse_serving,
    warn_if_below_noise,
)

from .console import as_flag, say


class Problem(NamedTuple):
    scenario: Scenario
    reading: str  # how a channel file was read; empty for a scenario


def integers(name: str, text: str | None) -> list[int] | None:
    if text is None:
        return None
    parts = [part.strip() for part in text.split(",")]
    if not all(part.isdecimal() and int(part) > 0 for part in parts):
        raise InputError(f"{name} takes whole numbers from 1, such as 1,3; got {text!r}")
    return [int(part) for part in parts]


def reading_options(options: Namespace) -> dict[str, Any]:
    chosen = {name: getattr(options, name) for name in ("variable", "axes", "values", "conjugate")}
    for role in ("users", "stations"):
        numbers = integers(f"the list of {role}", getattr(options, f"keep_{role}"))
        chosen[role] = numbers and [number - 1 for number in numbers]
    return chosen


def _read(file: ChannelFile, options: Namespace, draws: bool | None) -> Reading:
    is_assigned = options.serving is not None or getattr(options, "cells", None) is not None
    is_listed = options.serving not in (None, "all")
    return file.read(
        **reading_options(options),
        draws=draws,
        offer_serving=not is_assigned,
        served_users=options.serving.count(",") + 1 if is_listed else None,
    )


def given_levels(options: Namespace) -> dict[str, Any]:
    return {
        name: parse_quantities(f"--{name}", text, watts=name != "targets")
        for name in ("power", "noise", "targets")
        if (text := getattr(options, name, None)) is not None
    }


def given_variant(options: Namespace, shape: tuple[int, ...] | None = None) -> dict[str, Any]:
    """The options beyond the paper's problem, for channels that end in this `shape`."""
    given: dict[str, Any] = {}
    if options.serving is not None:
        given["serving"] = parse_serving("--serving", options.serving)
        if shape:
            check_parsed_serving("--serving", given["serving"], shape[-2], shape[-3])
    if options.antenna_power is not None:
        text = options.antenna_power
        given["antenna_power"] = (
            None if text == "none" else parse_quantities("--antenna-power", text)
        )
    if options.error is not None:
        given["error"] = parse_fraction("--error", options.error)
    return given


def given_backhaul(options: Namespace, usual: Backhaul, methods: list[str]) -> Backhaul:
    given: dict[str, Any] = {"loss": parse_fraction("--loss", options.loss)} if options.loss else {}
    if bits := options.bits:
        given["bits"] = None if bits == "none" else int(bits) if bits.isdecimal() else bits
    if given and set(methods) == {"exact"}:
        say("warning", "the exact solver sends no messages; for --loss and --bits, pass --method")
    return replace(usual, **given)


def _warn(name: str, ambiguities: list[Ambiguity]) -> None:
    if line := format_ambiguities(name, ambiguities, as_flag):
        say("warning", line)


def _levels_and_options(
    options: Namespace, reading: Reading, needs: tuple[str, ...]
) -> tuple[dict[str, Any], dict[str, Any], list[Ambiguity]]:
    """The levels and the options of `Network`, from the file and the flags. It warns of doubts."""
    given, name = given_levels(options), options.file
    stored = {kind: level for kind, level in reading.levels.items() if level.source}
    levels: dict[str, Any] = {kind: level.values for kind, level in stored.items()} | given
    for kind in needs:
        if kind not in levels:
            ambiguity = reading.levels[kind].ambiguity if kind in reading.levels else None
            why = format_ambiguities(name, filter(None, [ambiguity]), as_flag)
            raise InputError(why or f"{name} gives no {kind}; pass --{kind}")
    with prefix_errors(name):
        general = reading.arguments(**given_variant(options, reading.channels.shape))
    _warn(name, ambiguities := reading.all_ambiguities(given | general))
    return levels, general, ambiguities


def _describe(
    name: str, reading: Reading, given: dict[str, Any], defaults: dict[str, float]
) -> str:
    sources = {kind: level.source for kind, level in reading.levels.items() if level.source}
    sources |= {kind: f"--{kind}" for kind in given}
    origins = [
        f"{kind} from {sources[kind]}" if kind in sources else f"{kind} taken as {defaults[kind]:g}"
        for kind in ("power", "noise")
    ]
    return f"{name}: {reading.description}; {', '.join(origins)}"


def load_problem(options: Namespace, needs: tuple[str, ...]) -> Problem:
    """Options override the file. What a channel file lacks and `needs` lists must be an option."""
    given, how, name = given_levels(options), reading_options(options), options.file
    content = b"" if name is None else content_of(name)
    if name is None or is_scenario(content):
        if any(how.values()):
            raise InputError("the reading options are for channel files, not scenarios")
        scenario, ambiguities = (
            (Scenario.paper(), []) if name is None else parse_scenario(content, name)
        )
        _warn(name, ambiguities)
        return Problem(
            scenario.edit(**given, **given_variant(options, scenario.network.channels.shape)), ""
        )

    reading = _read(ChannelFile(content, name), options, draws=False)
    levels, general, ambiguities = _levels_and_options(options, reading, needs)
    if needs:
        network = Network(reading.channels, levels["power"], levels.get("noise", 1.0), **general)
    else:
        network = reading.network(levels.get("power"), levels.get("noise"), **general)
    if not ambiguities:  # which would name the cause better
        warn_if_below_noise(network.link_snr.max(), stacklevel=1)
    scenario = Scenario(network, np.array(levels.get("targets", 10.0)), name=name)
    defaults = {"power": network.power[0], "noise": network.noise[0]}
    return Problem(scenario, _describe(name, reading, given, defaults))


def load_test_set(options: Namespace) -> tuple[dict[str, Any], str]:
    """The arguments of `beamform` that describe the networks, and how the file was read."""
    content, name, given = content_of(options.file), options.file, given_levels(options)
    if is_scenario(content):
        scenario, text = load_problem(options, needs=())
        channels, general = scenario.network.channels, vars(scenario.network)
        levels = {kind: general[kind] for kind in ("power", "noise")}
        levels |= {"targets": scenario.targets} if options.scheme == "least-power" else {}
    else:
        reading = _read(ChannelFile(content, name), options, draws=None)
        levels, general, _ = _levels_and_options(options, reading, needs=("power",))
        channels, text = reading.channels, _describe(name, reading, given, {"noise": 1.0})
    if general.get("error"):
        raise InputError(f"{name} has a channel error, which beamform does not take; use solve")
    weights = {"weights": parse_quantities("--weights", options.weights, watts=False)}
    *leading, stations, users, _ = channels.shape
    axes, arguments = (None,) * len(leading), {}
    for kind, values in (levels | weights | given).items():
        # A list is by station or by user, even if there are just as many draws.
        flat, own = np.ravel(values), stations if kind == "power" else users
        arguments[kind] = flat[:, None] if leading == [len(flat)] != [own] else flat[axes]
    if (limits := general.get("antenna_power")) is not None:
        arguments["antenna_power"] = checks.per_antenna(limits, *channels.shape[-3::2])[axes]
    return arguments | {"channels": channels, "serving": general.get("serving")}, text


def load_sweep_draws(options: Namespace, defaults: dict[str, float]) -> tuple[Complexes, str]:
    """A sweep takes power and noise from its options alone, so it says when a file has its own."""
    reading = _read(ChannelFile.open(options.file), options, draws=True)
    given, ambiguities, origins = given_levels(options), list(reading.ambiguities), []
    for kind, default in defaults.items():
        origins.append(f"{kind} from --{kind}" if kind in given else f"{kind} taken as {default:g}")
        level = reading.levels[kind]
        if kind not in given and level.values is not None and (level.values != default).any():
            offer = Alternative(f"from {level.source}", {kind: f"{level.values[0]:.6g}"})
            ambiguities.append(Ambiguity(f"a sweep does not use the file's {kind}", (offer,)))
        elif kind not in given and level.ambiguity:
            ambiguities.append(level.ambiguity)
    if options.cells is None:
        with prefix_errors(options.file):
            reading.arguments(**given_variant(options, reading.channels.shape))
    _warn(options.file, ambiguities)
    return reading.channels, f"{options.file}: {reading.description}; {', '.join(origins)}"
