"""Limits on input, and the checks that turn arguments into clean arrays."""

import math
from collections.abc import Iterable
from numbers import Integral
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Flags = NDArray[np.bool_]
Array = TypeVar("Array", bound=np.ndarray)
Kind = TypeVar("Kind")

MAX_USERS = 256  # and stations
MAX_ANTENNAS = 1024
MAX_ENTRIES = 64 * 64 * 1024  # stations × users × antennas; the solvers take many times this memory
# Past 200 dB, interference and noise no longer fit in one double-precision sum.
MAX_SNR = 1e20


def read_only(array: Array) -> Array:
    array.setflags(write=False)
    return array


def finite(name: str, value: ArrayLike, dtype: type) -> NDArray[Any]:
    """A fresh array of `dtype`, or a ValueError that names the first bad entry."""
    kind = "numbers" if dtype is complex else "real numbers"
    try:
        given = np.asarray(value)
        if given.dtype.kind not in ("iufc" if dtype is complex else "iuf"):
            raise TypeError
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of {kind}, got {value!r:.60}") from None
    array: NDArray[Any] = np.array(given, dtype=dtype, order="C")
    if not np.isfinite(array).all():
        place = np.argwhere(~np.isfinite(np.atleast_1d(array)))[0].tolist()
        raise InputError(f"{name} must hold finite {kind}, got NaN or infinity at index {place}")
    return array


def per_user(
    name: str, value: ArrayLike, users: int, *, positive: bool = False, owner: str = "user"
) -> Reals:
    """An array of one number for each user, or each `owner`. A scalar is repeated for all."""
    array = finite(name, value, float)
    if array.shape in ((), (1,)):
        array = np.full(users, array.item())
    if array.shape != (users,):
        raise InputError(
            f"{name} must be one number or {users} (one per {owner}), got shape {array.shape}"
        )
    least = array.min()
    if least < 0 or (positive and least == 0):
        raise InputError(
            f"{name} must be {'positive' if positive else 'zero or more'}, got {least:g}"
        )
    return read_only(array)


def per_antenna(value: ArrayLike, stations: int, antennas: int) -> Reals:
    array = finite("antenna_power", value, float)
    in_one_row = array.shape == (
        stations * antennas,
    )  # as a command-line option or a URL lists them
    try:
        limits = np.broadcast_to(
            array.reshape(stations, -1) if in_one_row else array, (stations, antennas)
        ).copy()
    except ValueError:
        raise InputError(
            f"antenna_power must be one number, {antennas} (one per antenna), or have shape "
            f"({stations}, 1) or ({stations}, {antennas}); got shape {array.shape}"
        ) from None
    if limits.min() <= 0:
        raise InputError(f"antenna_power must be positive, got {limits.min():g}")
    return read_only(limits)


def sinr_targets(value: ArrayLike, users: int) -> Reals:
    targets = per_user("targets", value, users)
    if targets.max() > MAX_SNR:
        raise InputError(f"targets must be at most {MAX_SNR:g} (linear), got {targets.max():g}")
    return targets


def shares(name: str, value: ArrayLike, users: int) -> Reals:
    """Non-negative numbers scaled to sum to one."""
    array = per_user(name, value, users)
    if not array.any():
        raise InputError(f"{name} must have at least one positive entry, got all zeros")
    return read_only(array / array.sum())


def whole(name: str, value: Any, least: int, most: int | None = None) -> int:
    is_whole = isinstance(value, Integral) and not isinstance(value, bool)
    if not is_whole or value < least or (most is not None and value > most):
        span = f"of at least {least}" if most is None else f"from {least} to {most}"
        raise InputError(f"{name} must be a whole number {span}, got {value!r:.60}")
    return int(value)


def number(name: str, value: Any) -> float:
    if isinstance(value, float) and math.isfinite(value):
        return float(value)
    if value is None or isinstance(value, str):
        raise InputError(f"{name} must be a number, got {value!r:.60}")
    array = finite(name, value, float)
    if array.ndim:
        raise InputError(f"{name} must be one number, got shape {array.shape}")
    return float(array)


def positive(name: str, value: Any) -> float:
    if number(name, value) <= 0:
        raise InputError(f"{name} must be positive, got {value!r}")
    return float(value)


def fraction(name: str, value: Any) -> float:
    if not 0 <= number(name, value) < 1:
        raise InputError(f"{name} must be at least 0 and below 1, got {value!r}")
    return float(value)


def one_of(name: str, value: Any, options: Iterable[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} must be one of {', '.join(options)}, got {value!r:.60}")
    return value


def instance(name: str, value: Any, kind: type[Kind], example: str) -> Kind:
    """The value, if it is of this class. `example` shows how to make one."""
    if not isinstance(value, kind):
        raise InputError(
            f"{name} must be a {kind.__name__}, such as {example}; got {type(value).__name__}"
        )
    return value


def check_size(stations: int, users: int, antennas: int) -> None:
    if not (1 <= users <= MAX_USERS and 1 <= antennas <= MAX_ANTENNAS):
        raise InputError(
            f"channels must have 1 to {MAX_USERS} users and 1 to {MAX_ANTENNAS} antennas, "
            f"got {users} users and {antennas} antennas"
        )
    if not 1 <= stations <= MAX_USERS:
        raise InputError(f"channels must have 1 to {MAX_USERS} stations, got {stations}")
    if stations * users * antennas > MAX_ENTRIES:
        raise InputError(
            f"channels must have at most {MAX_ENTRIES:,} entries, or the solvers would run out of "
            f"memory; got {stations} stations × {users} users × {antennas} antennas"
        )
