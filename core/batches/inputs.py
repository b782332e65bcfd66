"""Arguments with leading axes: their checks, their broadcasting, and chunks of their draws."""

import math
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..network import (
    MAX_SNR,
    Flags,
    InputError,
    NetworkBatch,
    Serving,
    associate,
    check_combination,
    checks,
    squared_norm,
    warn_if_below_noise,
)

_MAY_BE_ZERO = ("weights", "targets")


def as_numbers(name: str, value: ArrayLike, kinds: str) -> np.ndarray:
    """The value as an array, with no copy. `kinds` are the `dtype.kind`s that are allowed."""
    try:
        array = np.asarray(value)
    except (TypeError, ValueError, RuntimeError) as error:  # a ragged list, or a GPU tensor
        raise InputError(f"{name} cannot be made into an array: {error}") from None
    if array.dtype.kind not in kinds:
        wanted = "numbers" if "c" in kinds else "real numbers"
        raise InputError(f"{name} must be an array of {wanted}, got {value!r:.60}")
    return array


def _is_valid(name: str, values: np.ndarray) -> Flags:
    in_range = (values >= 0) & (values <= MAX_SNR) if name in _MAY_BE_ZERO else values > 0
    return in_range & np.isfinite(values)


def _broadcasts(shape: tuple[int, ...], other: tuple[int, ...]) -> bool:
    return all(
        1 in pair or pair[0] == pair[1] for pair in zip(shape[::-1], other[::-1], strict=False)
    )


def _with_own_axes(
    name: str, value: ArrayLike, leading: tuple[int, ...], own: dict[str, int]
) -> np.ndarray:
    """A level whose last axes are its `own`. One that has just the leading axes gets them added."""
    array, sizes = as_numbers(name, value, "iuf"), tuple(own.values())
    if not _is_valid(name, array).any():
        wanted = "zero or more" if name in _MAY_BE_ZERO else "positive"
        raise InputError(f"{name} must be finite and {wanted}, got {value!r:.60}")
    padded = (1,) * (len(sizes) - array.ndim) + array.shape
    fits_own = all(n in (1, size) for n, size in zip(padded[-len(sizes) :], sizes, strict=True))
    is_per_draw = array.ndim >= len(leading) and _broadcasts(array.shape, leading)
    if fits_own and _broadcasts(padded[: -len(sizes)], leading):
        if array.ndim == len(leading) and is_per_draw and array.size > 1 and np.ptp(array):
            warnings.warn(
                f"{name} of shape {array.shape} was read with its last axis over the "
                f"{list(own)[-1]}, but it also fits the draws. For a value for each draw, pass "
                f"{name}[...{', None' * len(sizes)}]; to end this warning, pass {name}[None].",
                stacklevel=5,
            )
        return array.reshape(padded)
    if is_per_draw:
        return array.reshape(*array.shape, *[1] * len(sizes))
    raise InputError(
        f"{name} of shape {array.shape} must broadcast to (..., {', '.join(own)}) = "
        f"{(*leading, *sizes)}, or have a value for each draw"
    )


class Chunk(NamedTuple):
    """Consecutive draws. `batch` and `arrays` hold only those that are `valid`."""

    draws: slice
    valid: Flags
    batch: NetworkBatch
    arrays: dict[str, np.ndarray]


class Inputs:
    """A call's arrays, broadcast to common leading axes without being copied."""

    def __init__(self, channels: ArrayLike, serving: Serving, **levels: Any) -> None:
        channels = as_numbers("channels", channels, "iufc")
        if channels.ndim < 3:
            raise InputError(
                f"channels must have the shape (..., stations, users, K), got {channels.shape}. "
                "For one station's (users, K), pass channels[..., None, :, :]"
            )
        stations, users, antennas = self.size = channels.shape[-3:]
        checks.check_size(stations, users, antennas)
        try:
            self.association = associate(serving, self.size)
        except InputError as error:
            hint = ". If the axes are (draws, users, K), pass channels[:, None]"
            raise InputError(f"{error}{hint * (serving is None and channels.ndim == 3)}") from None
        check_combination(self.association, levels["antenna_power"] is not None, 0.0)
        own_axes = {
            "power": {"stations": stations},
            "antenna_power": {"stations": stations, "antennas": antennas},
        }
        self.leading, self._arrays = channels.shape[:-3], {"channels": (channels, self.size)}
        for name, value in levels.items():
            if value is not None:
                own = own_axes.get(name, {"users": users})
                self.add(
                    name, _with_own_axes(name, value, channels.shape[:-3], own), tuple(own.values())
                )

    def add(self, name: str, array: np.ndarray, own: tuple[int, ...]) -> None:
        """Add an array whose last axes broadcast to `own`."""
        if not _broadcasts(leading := array.shape[: -len(own)], self.leading):
            raise InputError(
                f"the leading axes of {name}, {leading}, must broadcast against those of the other "
                f"arguments, {self.leading}"
            )
        self.leading, self._arrays[name] = np.broadcast_shapes(leading, self.leading), (array, own)

    @property
    def count(self) -> int:
        return math.prod(self.leading)

    def _chunk(self, draws: slice) -> Chunk:
        index = np.unravel_index(np.arange(draws.start, draws.stop), self.leading or (1,))
        arrays, valid = {}, np.ones(draws.stop - draws.start, bool)
        for name, (array, own) in self._arrays.items():
            is_level = name not in ("channels", "beams")
            part = np.broadcast_to(array, (*(self.leading or (1,)), *own))[index]
            arrays[name] = part = part.astype(float if is_level else complex, order="C", copy=False)
            checked = _is_valid(name, part) if is_level else np.isfinite(part)
            valid &= checked.reshape(len(part), -1).all(axis=1)
        if "weights" in arrays:
            valid &= arrays["weights"].any(axis=1)
        with np.errstate(all="ignore"):
            snr = (
                squared_norm(arrays["channels"])
                * arrays["power"][..., None]
                / arrays["noise"][:, None]
            )
        valid &= (strongest := snr.reshape(len(snr), -1).max(axis=1)) <= MAX_SNR
        if draws.start == 0:
            warn_if_below_noise(strongest[valid].max(initial=0), stacklevel=6)
        arrays = {name: part[valid] for name, part in arrays.items()}
        parts = (arrays.pop(name) for name in ("channels", "power", "noise"))
        batch = NetworkBatch(*parts, self.association, arrays.pop("antenna_power", None))  # type: ignore[call-arg, arg-type]
        return Chunk(draws, valid, batch, arrays)

    def chunks(self, size: int) -> Iterator[Chunk]:
        for first in range(0, self.count, size):
            yield self._chunk(slice(first, min(first + size, self.count)))
