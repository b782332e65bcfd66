"""Offers: complete readings of a variable, each of which has been tried on the file."""

from dataclasses import replace
from functools import cache

import numpy as np

from ..network import InputError, format_serving, strongest, with_count
from . import names
from .ambiguity import Alternative
from .choosing import Candidate
from .common_layouts import Fit, fits, kind_of
from .default_axes import shape_for
from .interpretation import Interpretation, ReadingOptions
from .layout import ROLES, Layout, format_entries, parse_axes
from .limits import MEGABYTE
from .stored import LazyArray
from .values import VALUES, plausible_values

MAX_OFFERS = 8
_MAX_PENALTY_GAP = 4.5  # a layout this much less likely than the best is not offered
_OTHER_MEANING = 4.0  # the penalty for any but the likeliest meaning of real numbers
# A larger array is judged by its shape alone, so that refusing it takes little memory.
_MAX_TRIED_BYTES = 100 * MEGABYTE
_ONE_NETWORK = 1.5  # the penalty for a reading without draws, where a test set is expected
_NOUNS = {"tx": "station", "rx": "user", "antenna": "antenna", "draw": "draw"}


def _in_words(layout: Layout, values: str, takes_first: bool) -> str:
    """Such as "one station: the first of 50 draws × 4 users × 8 antennas"."""
    lengths, parts = layout.lengths, []
    for entry in layout.entries:
        texts = [
            "the first of " * (takes_first and role == "draw")
            + (with_count(lengths[role], _NOUNS[role]) if role in _NOUNS else "real and imaginary")
            for role, _ in entry
            if isinstance(role, str)
        ]
        parts += [f"[{' × '.join(texts)}]"] if texts[1:] else texts
    meaning = kind_of(layout) if values == "amplitude" else VALUES[values].label
    return f"{meaning}: {' × '.join(parts)}"


def _swap_links(axes: str) -> str:
    return axes.replace("tx", "?").replace("rx", "tx").replace("?", "rx")


def example_axes(shape: tuple[int, ...], draws: bool | None) -> Alternative:
    """The syntax of `axes`, for a shape that no common layout suits."""
    roles, draws = ROLES[draws is False :], bool(draws)
    network = ["tx", "rx", "antenna"] if len(shape) > 2 + draws else ["rx", "antenna"]
    entries = ["draw"] * draws + ["0"] * (len(shape) - len(network) - draws) + network
    label = f"an example only: give each axis one of {', '.join(roles)}, or an index"
    return Alternative(label, {"axes": ",".join(entries)}, is_example=True)


class Offers:
    """The readings of one variable that agree with the options given so far."""

    def __init__(self, variable: Candidate, options: ReadingOptions) -> None:
        name, array = variable
        numbers = cache(array.read)  # every offer is tried, but the file is read once
        self._variable = Candidate(name, replace(array, select=lambda pick: pick(numbers())))
        self._options, self._label = options, array.label or names.base_name(name)

    @property
    def _array(self) -> LazyArray:
        return self._variable.array

    def _fits(self) -> list[Fit]:
        """The axes that the user or the file states, or else the common layouts."""
        array, options = self._array, self._options
        if options.axes is None and not array.axes:
            return list(fits(array.shape, array.is_complex or bool(array.phases)))
        if options.axes is None:
            axes = str(array.axes)
            axes += ",draw" * (options.draws is True and "draw" not in axes)
            return [Fit(0, axes, False), Fit(0, axes, True)]
        axes = ",".join(format_entries(parse_axes(options.axes, options.has_draws)))
        # Someone who did not know that the numbers are gains may not know their usual order.
        swapped = [Fit(0.5, _swap_links(axes), True)] * ("tx" in axes and not options.values)
        return [Fit(0, axes, False), Fit(0, axes, True), *swapped]

    @property
    def _is_large(self) -> bool:
        return self._array.size * (16 if self._array.is_complex else 8) > _MAX_TRIED_BYTES

    def _meanings(self) -> dict[str, float]:
        """What the numbers may stand for, each with a penalty."""
        array = self._array
        if self._options.values or array.is_complex:
            return {self._options.values or "amplitude": 0}
        if self._is_large:
            named = names.meaning_of(self._label)
            return dict.fromkeys([named] if named else ["gain", "amplitude"], 0)
        first, *others = plausible_values(self._label, array.read(), bool(array.phases))
        return {first: 0, **dict.fromkeys(others, _OTHER_MEANING)}

    def _candidates(self) -> list[tuple[str, str]]:
        """Pairs of axes and values, the likeliest first."""
        draws = self._options.draws
        found = [fit for fit in self._fits() if "draw" in fit.axes or not draws]
        single = _ONE_NETWORK * (draws is None)
        ranked = [
            (fit.penalty + penalty + single * ("draw" not in fit.axes), fit.axes, values)
            for values, penalty in (self._meanings() if found else {}).items()
            for fit in found
            if fit.are_gains == (values != "amplitude" and not self._array.phases)
        ]
        ranked.sort(key=lambda entry: entry[0])
        return [entry[1:] for entry in ranked if entry[0] <= ranked[0][0] + _MAX_PENALTY_GAP]

    def _try(self, axes: str, values: str) -> Alternative | None:
        """Read the file this way, and return the offer unless that fails."""
        array, options, has_draws = self._array, self._options, "draw" in axes
        first_draw = axes.replace("draw", "0")
        trial = options._replace(axes=first_draw, values=values, draws=False)
        if options.draws is None:  # a bad first draw does not rule out a test set
            trial = options._replace(axes=axes, values=values)
        try:
            shape = shape_for(array, axes, has_draws)
            layout = Layout(parse_axes(axes, has_draws), shape, options.users, options.stations)
            layout.check_limits()
            tried = None if self._is_large else Interpretation(self._variable, trial)
        except InputError:
            return None
        if options.served_users not in (None, layout.users):
            return None
        takes_first = has_draws and options.draws is False
        label = _in_words(layout, values, takes_first)
        chosen = {"axes": first_draw if takes_first else axes}
        if not array.is_complex and "part" not in axes:
            chosen["values"] = values
            label = "real amplitudes, " * (values == "amplitude" and not array.phases) + label
        if options.offer_serving and tried and layout.stations not in (1, layout.users):
            chosen["serving"] = format_serving(strongest(tried.channels[0]))
            in_first = " in the first draw" * (has_draws and not takes_first)
            label += (
                f", each user served by its strongest station{in_first}; all is joint transmission"
            )
        return Alternative(label, chosen)

    def _as_read(self) -> tuple[list[tuple[str, str]], bool]:
        """The default reading, if any, and whether it is certain. It is always on offer."""
        try:
            default = Interpretation(self._variable, self._options)
        except InputError:
            return [], False
        axes = ",".join(format_entries(default.layout.entries))
        return [(axes, default.values)], not any(a.alternatives for a in default.ambiguities)

    def best(self, count: int = MAX_OFFERS) -> list[Alternative]:
        """At most `count` offers. If the default reading is beyond doubt, it is the only one."""
        found: dict[tuple[str, str], Alternative] = {}
        with np.errstate(all="ignore"):
            as_read, is_certain = self._as_read()
            for candidate in as_read if is_certain else [*self._candidates(), *as_read]:
                has_room = len(found.keys() - as_read) < count - len(as_read)
                if (has_room or candidate in as_read) and (offer := self._try(*candidate)):
                    found[candidate] = offer
        return list(found.values())
