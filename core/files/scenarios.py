"""Scenarios as versioned JSON, with their channels in full."""

import json
import os
from collections.abc import Sequence
from dataclasses import asdict, fields
from difflib import get_close_matches
from typing import Any

from ..distributed import Backhaul, Thresholds
from ..network import (
    MAX_ANTENNAS,
    MAX_ENTRIES,
    MAX_USERS,
    ChannelModel,
    Complexes,
    InputError,
    Network,
    checks,
)
from ..scenario import Scenario
from .ambiguity import Ambiguity, prefix_errors, warn
from .disk import Content, PathLike, bytes_of, content_of, write_atomically
from .text import decode, starts_like_json

FORMAT, VERSION = "misobeam-scenario", 2
_REQUIRED = ("channels", "power", "noise", "targets")
_OPTIONAL = ("method", "rule", "start", "thresholds", "model", "name")
_NETWORK_OPTIONS = ("serving", "antenna_power", "error")
_SINCE_VERSION_2 = (*_NETWORK_OPTIONS, "apart", "backhaul")  # version 1 is version 2 without these
# These limits are checked before parsing. They allow the real and imaginary parts of the largest
# channels and starting point, with some margin.
_MAX_NUMBERS = 2 * (MAX_ENTRIES + 2 * MAX_USERS * MAX_ANTENNAS)
_MAX_LISTS = 100_000
_MAX_UNKNOWN_REPORTED = 5


def split_complex(array: Complexes) -> dict[str, Any]:
    return {"real": array.real.tolist(), "imag": array.imag.tolist()}


def _join_complex(name: str, parts: Any) -> Complexes:
    if not isinstance(parts, dict) or parts.keys() != {"real", "imag"}:
        raise InputError(f"{name} must have the parts real and imag")
    real, imaginary = (
        checks.finite(f"{name}.{key}", parts[key], float) for key in ("real", "imag")
    )
    if real.shape != imaginary.shape:
        raise InputError(f"{name} has parts of shapes {real.shape} and {imaginary.shape}")
    return real + 1j * imaginary


def scenario_bytes(scenario: Scenario) -> bytes:
    network, start = scenario.network, scenario.start
    entries = {
        "format": FORMAT,
        "version": VERSION,
        "name": scenario.name,
        "power": network.power.tolist(),
        "noise": network.noise.tolist(),
        "serving": network.serving,
        "apart": scenario.apart,
        "antenna_power": None if network.antenna_power is None else network.antenna_power.tolist(),
        "error": network.error,
        "targets": scenario.targets.tolist(),
        "method": scenario.method,
        "rule": scenario.rule,
        "start": start if isinstance(start, str) else split_complex(start),
        "thresholds": asdict(scenario.thresholds),
        "backhaul": asdict(scenario.backhaul),
        "model": asdict(scenario.model) if scenario.model else None,
        "channels": split_complex(network.channels),
    }
    lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def is_scenario(content: Content) -> bool:
    return starts_like_json(bytes_of(content, 400))


def _lower_case_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries = {key.strip().lower(): value for key, value in pairs}
    if len(entries) < len(dict(pairs)):
        raise InputError(
            "two of its entries have names that differ only in letter case; remove one"
        )
    return entries


def _normalize(value: Any) -> Any:
    """Normalize words and whole numbers: "CPB" becomes "cpb", and 1.0 becomes 1."""
    if isinstance(value, str):
        return value.strip().lower()
    if isinstance(value, list):
        return [_normalize(entry) for entry in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _parse(text: str) -> tuple[dict[str, Any], int]:
    if text.count(",") > _MAX_NUMBERS or text.count("[") + text.count("{") > _MAX_LISTS:
        raise InputError(
            f"it is larger than a scenario whose channels have {MAX_ENTRIES:,} entries"
        )
    try:
        entries = json.loads(text, object_pairs_hook=_lower_case_keys)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"it is not valid JSON: {error}") from None
    if not isinstance(entries, dict) or _normalize(entries.pop("format", None)) != FORMAT:
        raise InputError(f'it is not a scenario: it lacks "format": "{FORMAT}"')
    version = _normalize(entries.pop("version", None))
    if type(version) is not int or version < 1:
        raise InputError(f"version must be a whole number from 1, got {version!r:.40}")
    if version > VERSION:
        raise InputError(
            f"it has format version {version}, and this misobeam reads up to version {VERSION}; "
            "upgrade misobeam to open it"
        )
    return entries, version


def _known_entries(
    entries: Any, keys: Sequence[str], parent: str, ambiguities: list[Ambiguity]
) -> dict[str, Any]:
    """Keep the entries in `keys`, and report the first few others in `ambiguities`."""
    if not isinstance(entries, dict):
        raise InputError(f"{parent} must be an object with the entries {', '.join(keys)}")
    for key in [key for key in entries if key not in keys][:_MAX_UNKNOWN_REPORTED]:
        hints = "".join(f" (did you mean {k}?)" for k in get_close_matches(key, keys, 1))
        name = f"{parent}.{key}".lstrip(".")
        ambiguities.append(
            Ambiguity(f"the entry {name!r:.60} is not part of the format, and was ignored{hints}")
        )
    return {key: value for key, value in entries.items() if key in keys}


def _parse_settings(kind: type, entries: Any, parent: str, ambiguities: list[Ambiguity]) -> Any:
    known = _known_entries(entries, [entry.name for entry in fields(kind)], parent, ambiguities)
    return kind(**{key: _normalize(value) for key, value in known.items()})


def parse_scenario(content: Content, name: str) -> tuple[Scenario, list[Ambiguity]]:
    """Return the scenario, and an ambiguity for each entry that was ignored."""
    ambiguities: list[Ambiguity] = []
    with prefix_errors(name):
        entries, version = _parse(decode(content))
        for key in [key for key in _SINCE_VERSION_2 if key in entries and version < 2]:
            del entries[key]
            ambiguities.append(Ambiguity(f"the entry {key!r} was ignored, as it needs version 2"))
        entries = _known_entries(entries, _REQUIRED + _OPTIONAL + _SINCE_VERSION_2, "", ambiguities)
        if missing := [key for key in _REQUIRED if key not in entries]:
            causes = [f"the entry {missing[0]!r} is missing", *(a.cause for a in ambiguities)]
            raise InputError("; ".join(causes))
        channels = _join_complex("channels", entries.pop("channels"))
        entries |= {k: _normalize(entries[k]) for k in ("serving", "apart") if k in entries}
        network_options = {
            k: v for k in _NETWORK_OPTIONS if (v := entries.pop(k, None)) is not None
        }
        network = Network(channels, entries.pop("power"), entries.pop("noise"), **network_options)
        entries |= {k: _normalize(entries[k]) for k in ("method", "rule", "start") if k in entries}
        if isinstance(entries.get("start"), dict):
            entries["start"] = _join_complex("start", entries["start"])
        if entries.get("model") is not None:
            entries["model"] = _parse_settings(ChannelModel, entries["model"], "model", ambiguities)
        entries["backhaul"] = _parse_settings(
            Backhaul, entries.get("backhaul") or {}, "backhaul", ambiguities
        )
        thresholds = entries.get("thresholds", {})
        entries["thresholds"] = _parse_settings(Thresholds, thresholds, "thresholds", ambiguities)
        return Scenario(network, **entries), ambiguities


def save_scenario(path: PathLike, scenario: Scenario) -> None:
    """Write a scenario as one JSON file. An interrupted write leaves any old file as it was.

    Parameters
    ----------
    path
        The file to write.
    scenario
        The scenario to save. Its channels are written in full.

    Returns
    -------
    None
        Nothing is returned. `load_scenario` reads the file back.

    Examples
    --------
    >>> from misobeam import Scenario, save_scenario
    >>> save_scenario("paper.json", Scenario.paper())
    """
    checks.instance("scenario", scenario, Scenario, "Scenario(network, targets)")
    write_atomically(path, scenario_bytes(scenario))


def load_scenario(path: PathLike) -> Scenario:
    """Open a saved scenario. An unknown entry gives a `ReadingWarning`.

    Parameters
    ----------
    path
        A file from `save_scenario` or the dashboard.

    Returns
    -------
    Scenario
        The saved scenario, which gives the same run as the original.

    Examples
    --------
    >>> from misobeam import Scenario, load_scenario, save_scenario
    >>> save_scenario("mine.json", Scenario.paper().edit(method="cpb"))
    >>> load_scenario("mine.json").method
    'cpb'
    """
    scenario, ambiguities = parse_scenario(content_of(path), os.fspath(path))
    warn(os.fspath(path), ambiguities)
    return scenario
