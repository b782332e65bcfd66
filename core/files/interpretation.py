"""One variable as channels: the order of its axes, and the meaning of its numbers."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..network import InputError
from . import names
from .ambiguity import ANY_READING, Ambiguity, AmbiguityError, prefix_errors
from .choosing import Candidate
from .default_axes import default_axes, doubt_about, shape_for, why_no_default
from .layout import Axes, Layout, parse_axes
from .stored import LazyArray
from .values import VALUES, amplitudes, in_degrees, infer_values


class ReadingOptions(NamedTuple):
    """The reading options that the user gave, and what the caller wants.

    `draws` is None for `beamform`, which takes one network or many, and marks a bad draw itself.
    `offer_serving` says that the caller needs each user's station, so an offer must name them.
    If the user has named them, `served_users` is for how many, and an offer must have as many.
    """

    axes: Axes | None = None
    values: str | None = None
    users: Sequence[int] | None = None
    stations: Sequence[int] | None = None
    draws: bool | None = False
    offer_serving: bool = False
    served_users: int | None = None

    @property
    def has_draws(self) -> bool:
        """Whether the stated axes are to include draws."""
        return "draw" in str(self.axes).lower() if self.draws is None else self.draws


class Interpretation:
    """Reads a variable into `channels`, a complex array of shape (draws, stations, users, K).

    An unusable shape is refused before any number is read.
    """

    def __init__(self, variable: Candidate, options: ReadingOptions) -> None:
        self._name, self._array = variable
        self._options, self._label = options, self._array.label or names.base_name(self._name)
        self.ambiguities: list[Ambiguity] = []
        self.remarks: list[str] = []
        numbers, doubts = self._read_numbers()
        with prefix_errors(self._name):
            self.channels = np.require(amplitudes(self.values, numbers), complex, ["C", "OWNDATA"])
        if self._array.phases:
            self.remarks.append(VALUES[self.values].label)
            self._apply_phases(self._array.phases)
        elif self.values != "amplitude" or not np.iscomplexobj(numbers):
            self.remarks.append("real " * (self.values == "amplitude") + VALUES[self.values].label)
        if options.draws is not None or self.layout.draws == 1:
            with prefix_errors(self._name):
                self.layout.check_finite(self.channels)
        if doubt := self._missing_phases_doubt() or self._axes_doubt:
            doubts.append(doubt)
        if doubts:
            self.ambiguities.insert(0, Ambiguity(". Also, ".join(doubts), (ANY_READING,)))

    def _are_gains(self, values: str | None) -> bool:
        return values not in (None, "amplitude") and not self._array.phases

    def _read_numbers(self) -> tuple[np.ndarray, list[str]]:
        """Read the numbers as (draws, stations, users, K), and decide what they stand for.

        The default axis order depends on whether the numbers are gains. The name gives a first
        guess. If the signs of the numbers contradict it, they are read again in the other order.
        """
        array, stated = self._array, self._options.values
        expected = stated or (None if array.is_complex else names.meaning_of(self._label))
        self._set_layout(self._are_gains(expected))
        numbers = array.select(self.layout.arrange)
        self.values, doubts = (
            (stated, []) if stated else infer_values(self._label, numbers, bool(array.phases))
        )
        if self._are_gains(self.values) != self._are_gains(expected):
            self._set_layout(self._are_gains(self.values))
            numbers = array.select(self.layout.arrange)
        return numbers, doubts

    def _default_axes(self, are_gains: bool) -> str:
        draws = self._options.draws
        for with_draws in (False, True) if draws is None else (draws,):
            if axes := default_axes(self._array, are_gains, with_draws):
                return axes
        raise AmbiguityError(Ambiguity(why_no_default(self._array, draws), (ANY_READING,)))

    def _set_layout(self, are_gains: bool) -> None:
        array, options = self._array, self._options
        is_default = options.axes is None
        with prefix_errors(self._name):
            axes = self._default_axes(are_gains) if options.axes is None else options.axes
            draws = options._replace(axes=axes).has_draws
            shape = shape_for(array, axes, draws)
            self.layout = Layout(parse_axes(axes, draws), shape, options.users, options.stations)
            self._axes_doubt = (
                doubt_about(self.layout, array, self._label, options.values) if is_default else None
            )
            try:
                self.layout.check_limits()
            except InputError as error:
                others = (ANY_READING,) * bool(self._axes_doubt)
                raise AmbiguityError(Ambiguity(str(error), others)) from None

    def _apply_phases(self, stored: LazyArray) -> None:
        phases = stored.select(self.layout.arrange).real.astype(float, copy=False)
        degrees, ambiguities = in_degrees(stored.label, phases)
        self.channels *= np.exp(1j * (np.radians(phases) if degrees else phases))
        self.remarks.append(f"phases in {'degrees' if degrees else 'radians'}")
        self.ambiguities += ambiguities

    def _missing_phases_doubt(self) -> str | None:
        antennas, options = self.layout.antennas, self._options
        is_explicit = options.values and (options.axes is not None or self._array.axes)
        magnitudes_only = self._are_gains(self.values) or (
            names.is_magnitude(self._label)
            and not self.channels.imag.any()
            and not self._array.phases
        )
        if not magnitudes_only or antennas == 1 or is_explicit:
            return None
        return f"it has no phases, so the {antennas} antennas were all assumed to be in phase"
