"""One variable as channels: the order of its axes, and the meaning of its numbers."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from . import names
from .ambiguity import Alternative, Ambiguity, AmbiguityError, prefix_errors
from .choosing import Candidate
from .layout import Axes, Layout, format_entries, parse_axes
from .orders import AxisOrders, shape_for
from .stored import LazyArray
from .values import VALUES, amplitudes, in_degrees, infer_values


class ReadingOptions(NamedTuple):
    """The reading options that the user gave."""

    axes: Axes | None
    values: str | None
    users: Sequence[int] | None
    stations: Sequence[int] | None
    draws: bool


class Interpretation:
    """Reads a variable into `channels`, a complex array of shape (draws, stations, users, K).

    An unusable shape is refused before any number is read.
    """

    def __init__(self, variable: Candidate, options: ReadingOptions, has_cells: bool) -> None:
        self._name, self._array = variable
        self._options, self._has_cells = options, has_cells
        self._label = self._array.label or names.base_name(self._name)
        self.ambiguities: list[Ambiguity] = []
        self.remarks: list[str] = []
        numbers = self._read_numbers()
        with prefix_errors(self._name):
            self.channels = np.require(amplitudes(self.values, numbers), complex, ["C", "OWNDATA"])
        if self._array.phases:
            self.remarks.append(VALUES[self.values].label)
            self._apply_phases(self._array.phases)
        elif self.values != "amplitude" or not np.iscomplexobj(numbers):
            self.remarks.append("real " * (self.values == "amplitude") + VALUES[self.values].label)
        with prefix_errors(self._name):
            self.layout.check_finite(self.channels)
        if ambiguity := self._axes_ambiguity or self._missing_phases_ambiguity():
            self.ambiguities.append(ambiguity)

    def _are_gains(self, values: str | None) -> bool:
        return values not in (None, "amplitude") and not self._array.phases

    def _read_numbers(self) -> np.ndarray:
        """Read the numbers as (draws, stations, users, K), and decide what they stand for.

        The default axis order depends on whether the numbers are gains. The name gives a first
        guess. If the signs of the numbers contradict it, they are read again in the other order.
        """
        array, stated = self._array, self._options.values
        expected = stated or (None if array.is_complex else names.meaning_of(self._label))
        self._set_layout(self._are_gains(expected))
        numbers = array.select(self.layout.arrange)
        self.values, self.ambiguities = (
            (stated, []) if stated else infer_values(self._label, numbers, bool(array.phases))
        )
        if self._are_gains(self.values) == self._are_gains(expected):
            return numbers
        self._set_layout(self._are_gains(self.values))
        return array.select(self.layout.arrange)

    def _set_layout(self, gains: bool) -> None:
        stated, _, users, stations, draws = self._options
        self._orders = AxisOrders(self._array, gains, draws)
        axes = self._orders.default() if stated is None else stated
        with prefix_errors(self._name):
            if axes is None:
                first_cell = Alternative("the first cell", {"variable": self._name + "{1}"})
                raise self._orders.no_default_error((first_cell,) * (self._has_cells and not draws))
            shape = shape_for(self._array, axes, draws)
            self.layout = Layout(parse_axes(axes, draws), shape, users, stations)
            self._axes_ambiguity = (
                self._orders.ambiguity(str(axes), self.layout) if stated is None else None
            )
            try:
                self.layout.check_limits()
            except ValueError as error:
                alternatives = self._axes_ambiguity.alternatives if self._axes_ambiguity else ()
                raise AmbiguityError(Ambiguity(str(error), alternatives)) from None

    def _apply_phases(self, stored: LazyArray) -> None:
        phases = stored.select(self.layout.arrange).real.astype(float, copy=False)
        degrees, ambiguities = in_degrees(stored.label, phases)
        self.channels *= np.exp(1j * (np.radians(phases) if degrees else phases))
        self.remarks.append(f"phases in {'degrees' if degrees else 'radians'}")
        self.ambiguities += ambiguities

    def _missing_phases_ambiguity(self) -> Ambiguity | None:
        antennas, options = self.layout.antennas, self._options
        is_explicit = options.values and (options.axes is not None or self._array.axes)
        magnitudes_only = self._are_gains(self.values) or (
            names.is_magnitude(self._label)
            and not self.channels.imag.any()
            and not self._array.phases
        )
        if not magnitudes_only or antennas == 1 or is_explicit:
            return None
        as_read = {"values": self.values, "axes": ",".join(format_entries(self.layout.entries))}
        others = () if self._array.axes else self._orders.alternatives(["links,?", "?,rx*tx"])
        return Ambiguity(
            f"it has no phases, so the {antennas} antennas were all assumed to be in phase",
            (*others, Alternative("all in phase", as_read)),
        )
