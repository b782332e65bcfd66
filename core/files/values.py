"""What a file's real numbers stand for, and the channel amplitudes that follow from them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..network import InputError
from . import names
from .ambiguity import Ambiguity


class Meaning(NamedTuple):
    label: str
    amplitude: Callable[[np.ndarray], np.ndarray]


VALUES = {
    "amplitude": Meaning("amplitudes", lambda h: h),
    "gain": Meaning("power gains", np.sqrt),
    "gain-db": Meaning("gains in dB", lambda gain: 10 ** (gain / 20)),
    "loss-db": Meaning("path losses in dB", lambda loss: 10 ** (-loss / 20)),
}
_MIN_LOSS_DB = 10  # no radio link loses less
_MIN_ANGLE_FOR_DEGREES = 45  # in radians, a phase this large would be over seven full turns
_MIN_COUNT_FOR_RADIANS = 4  # this many phases in degrees would hardly all lie within ±6.3°


def plausible_values(label: str, numbers: np.ndarray, has_phases: bool) -> list[str]:
    """What the numbers may stand for, by their label and signs. The likeliest comes first."""
    return _judge(label, numbers, has_phases).plausible


def infer_values(label: str, numbers: np.ndarray, has_phases: bool) -> tuple[str, list[str]]:
    """What the numbers are taken for when `values` is not given, and any reason to doubt that."""
    taken, _, doubt = _judge(label, numbers, has_phases)
    return taken, [doubt] * bool(doubt)


class _Judgement(NamedTuple):
    taken: str
    plausible: list[str]
    doubt: str = ""


def _judge(label: str, numbers: np.ndarray, has_phases: bool) -> _Judgement:
    if np.iscomplexobj(numbers):
        return _Judgement("amplitude", ["amplitude"])
    named, negative, positive = names.meaning_of(label), (numbers < 0).any(), (numbers > 0).any()
    if named == "loss-db" and negative and not positive:
        doubt = f"{label} is negative, so it was read as gains in dB"
        return _Judgement("gain-db", ["gain-db", "loss-db"], doubt)
    is_squared = names.is_magnitude(label) or "power" in names.words(label)
    if named == "gain" and has_phases and not negative and not is_squared:
        doubt = f"{label} has phases, so it was read as amplitudes, but it may be their squares"
        return _Judgement("amplitude", ["amplitude", "gain"], doubt)
    if named and not (negative and named in ("gain", "amplitude")):
        return _Judgement(named, [named])
    if names.in_decibels(label) and not has_phases:
        observation, others = f"the numbers of {label} look like decibels", ["gain-db", "loss-db"]
    elif negative and (not positive or has_phases):
        observation, others = "its numbers are real and negative", ["gain-db"]
    elif positive and not negative and not has_phases:
        observation = "its numbers are real and positive"
        others = ["loss-db", "gain"] if np.nanmin(numbers) >= _MIN_LOSS_DB else ["gain"]
    else:
        return _Judgement("amplitude", ["amplitude"])
    doubt = f"{observation}, and were read as amplitudes"
    return _Judgement("amplitude", [*others, "amplitude"], doubt)


def amplitudes(values: str, numbers: np.ndarray) -> np.ndarray:
    if values == "amplitude":
        return numbers
    if np.iscomplexobj(numbers) and numbers.imag.any():
        raise InputError(f"its numbers are complex, so they cannot be {VALUES[values].label}")
    real = numbers.real.astype(float, copy=False)
    if values == "gain" and (real < 0).any():
        raise InputError(
            f"a power gain cannot be negative, but it holds {np.nanmin(real):g}; "
            "if the numbers are decibels, read them as gains in dB (gain-db)"
        )
    return VALUES[values].amplitude(real)


def in_degrees(label: str, phases: np.ndarray) -> tuple[bool, list[Ambiguity]]:
    """Whether the phases are in degrees: by their label, or else by their size."""
    compact = "".join(names.words(label))
    if "deg" in compact or "°" in label or "º" in label:
        return True, []
    if "rad" in compact:
        return False, []
    largest = np.abs(phases).max()
    degrees = bool(largest > 2 * np.pi + 0.01)
    count = np.count_nonzero(phases)
    is_certain = (
        largest >= _MIN_ANGLE_FOR_DEGREES if degrees else not 0 < count < _MIN_COUNT_FOR_RADIANS
    )
    if is_certain:
        return degrees, []
    unit = "degrees" if degrees else "radians"
    return degrees, [
        Ambiguity(f"{label} was read in {unit}; end its name in _deg or _rad to be sure")
    ]
