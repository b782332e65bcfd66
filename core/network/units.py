"""Decibels, rates, and numbers typed with a unit."""

import math
import re

import numpy as np
from numpy.typing import ArrayLike

from .checks import MAX_SNR, Reals
from .errors import InputError

LN2 = math.log(2)
_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-z]*)")
_DECIBEL_OFFSETS = {"db": 0.0, "dbw": 0.0, "dbm": -30.0}
_LINEAR_FACTORS = {"": 1.0, "w": 1.0, "mw": 1e-3}


def to_db(linear: ArrayLike) -> Reals:
    """Convert a power ratio, such as an SINR, to decibels.

    Parameters
    ----------
    linear
        A linear power ratio, or an array of any shape. Zero gives −∞.

    Returns
    -------
    array
        The values in dB, 10 log10(linear), of the same shape as `linear`.

    Examples
    --------
    >>> from misobeam import to_db
    >>> to_db([1, 100])
    array([ 0., 20.])
    """
    with np.errstate(divide="ignore"):
        return 10 * np.log10(linear)


def from_db(decibels: ArrayLike) -> Reals:
    """Convert decibels to a linear power ratio, which is what every other function takes.

    Parameters
    ----------
    decibels
        A value in dB, or an array of any shape. For watts from dBm, subtract 30 first.

    Returns
    -------
    array
        The linear ratios, 10^(decibels / 10), of the same shape as `decibels`.

    Examples
    --------
    >>> from misobeam import from_db
    >>> from_db([0, 20])
    array([  1., 100.])
    """
    return np.power(10.0, np.divide(decibels, 10))


def rate_of(sinr: ArrayLike) -> Reals:
    """log2(1 + SINR), in bit/s/Hz."""
    return np.log1p(sinr) / LN2


def sinr_for(rate: ArrayLike) -> Reals:
    """The SINR that a rate needs: 2^rate − 1."""
    return np.expm1(np.multiply(rate, LN2))


def targets_for(rates: ArrayLike) -> Reals:
    """The nearest valid SINR targets, for rates that may be negative or beyond any network."""
    return sinr_for(np.clip(rates, 0, math.floor(math.log2(MAX_SNR))))


def parse_quantity(name: str, text: str, *, watts: bool = True) -> float:
    """Read `10`, `10dB`, `43dBm` or `20W` as a linear value. Without `watts`, only 10 or 10dB."""
    match = _QUANTITY.fullmatch(text.strip().lower().replace("−", "-"))
    allowed = [*_DECIBEL_OFFSETS, *_LINEAR_FACTORS] if watts else ["", "db"]
    if not match or match[2] not in allowed:
        examples = "10, 10dB, 43dBm or 20W" if watts else "10 or 10dB"
        raise InputError(f"{name} must be a number such as {examples}, got {text!r:.60}")
    value, unit = float(match[1]), match[2]
    if unit in _DECIBEL_OFFSETS:
        with np.errstate(over="ignore"):
            value = float(from_db(value + _DECIBEL_OFFSETS[unit]))
    else:
        value *= _LINEAR_FACTORS[unit]
    if not math.isfinite(value):
        raise InputError(f"{name} is too large: {text!r:.60}")
    return value


def parse_quantities(name: str, text: str, *, watts: bool = True) -> list[float]:
    """A comma-separated list, each entry with its own unit."""
    return [parse_quantity(name, part, watts=watts) for part in text.split(",")]


def parse_fraction(name: str, text: str) -> float:
    """`0.05` or `5%`. Decibels are refused, since they might be of an amplitude or of a power."""
    match = _QUANTITY.fullmatch(text.strip().lower().removesuffix("%"))
    if not match or match[2]:
        raise InputError(f"{name} must be a number such as 0.05 or 5%, got {text!r:.60}")
    return float(match[1]) / (100 if "%" in text else 1)


def significant(values: ArrayLike, digits: int) -> Reals:
    """The values rounded to `digits` significant digits, as they would be typed."""
    rounded = [float(f"{value:.{digits}g}") for value in np.ravel(values)]
    return np.reshape(rounded, np.shape(values))
