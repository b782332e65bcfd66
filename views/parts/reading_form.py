"""Controls for every option of a reading: the variable, its axes and values, and what to keep."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from misobeam.core.files import VALUES, ChannelFile, ranked_candidates
from misobeam.core.network import InputError

from ..state.pending_import import Attempt, PendingImport
from ..state.url import parse_whole
from ..widgets.components import Choice, Slider
from ..widgets.layout import box
from .assignment import Assignment

_ROLES = {"tx": "stations (tx)", "rx": "users (rx)", "antenna": "antennas"}
_PAIRS = {
    "tx*antenna": "stations, each with its antennas",
    "tx*rx": "stations, each with its users",
    "rx*tx": "users, each with its stations",
}
_LISTED = 256  # entries of an axis, variables, or cells
_NO_SLIDER = (0, 0, 1)


def _variables(file: ChannelFile) -> dict[Any, str]:
    found = {
        name: f"{name} {array.shape}"
        for name, array in ranked_candidates(file.variables)[:_LISTED]
        if array.size > max(array.shape, default=1) or array.is_table
    }
    for name, cells in file.variables.cells.items():
        if 1 < cells.size == max(cells.shape) and len(found) < _LISTED:
            labels = [f"{name}{{{n + 1}}}" for n in range(min(cells.size, _LISTED))]
            found |= {label: label for label in labels}
    return found


def _roles(length: int, present: str | None) -> dict[Any, str]:
    roles: dict[Any, str] = {None: "choose…", **_ROLES}
    roles |= {"part": "real and imaginary part"} if length == 2 else _PAIRS if length > 3 else {}
    roles |= {str(index): f"take entry {index + 1}" for index in range(min(length, _LISTED))}
    return roles if present in roles else {**roles, present: str(present)}


class ReadingForm:
    """`changed` is called with the changed options as keywords."""

    def __init__(self, changed: Callable[..., Any]) -> None:
        self._changed = changed
        self._axes: list[str | None] = []
        self._built_for: tuple[Any, ...] = ()
        self.view = box("", label_width="9.5em", box_width="15em")

    def clear(self) -> None:
        self._built_for = ()
        self.view.set_children()

    def _choice(
        self, caption: str, options: dict[Any, str], chosen: Callable[[Any], Any], tip: str
    ) -> Choice:
        return Choice(caption, options, chosen, caption=caption, tip=tip)

    def _option(self, name: str) -> Callable[[Any], Any]:
        return lambda value: self._changed(**{name: value})

    def _box(self, caption: str, typed: Callable[[str], Any], tip: str) -> Slider:
        return Slider(caption, lambda _: None, typed, tip=tip)

    def _build(self, file: ChannelFile, shape: tuple[int, ...]) -> None:
        variables = _variables(file)
        self._variable = self._choice(
            "Variable", variables, self._option("variable"), "Which array holds the channels"
        )
        self._values = self._choice(
            "Its numbers are",
            {name: meaning.label for name, meaning in VALUES.items()},
            self._option("values"),
            "Gains and losses have a row per receiver, unless you set the axes",
        )
        tip = "What this axis runs over, or which one entry of it to take"
        self._each_axis = [
            self._choice(f"Axis {axis + 1} (size {n})", {}, partial(self._set_axis, axis), tip)
            for axis, n in enumerate(shape)
        ]
        self._all_axes = self._box(
            "All axes",
            lambda text: self._changed(axes=text.replace(" ", "").split(",") if text else None),
            "As the command takes them, such as 0,rx*tx or rx,tx=3*antenna",
        )
        self._kept = {
            role: self._box(
                f"Keep {role}",
                partial(self._keep, role),
                f"Which {role} to keep, such as 1, 3.",
            )
            for role in ("stations", "users")
        }
        self._hears = self._choice(
            "A user hears",
            {False: "hᴴw (as stored)", True: "hᵀw (conjugate it)"},
            self._option("conjugate"),
            "Simulators such as Sionna apply the channel without a conjugate",
        )
        rest: list[Any] = [
            self._values,
            *self._each_axis,
            self._all_axes,
            *self._kept.values(),
            self._hears,
        ]
        self._assignment = Assignment(self._option("serving"))
        rest.insert(0, self._assignment.view)
        self.view.set_children(*[self._variable] * (len(variables) > 1), *rest * bool(shape))

    def _set_axis(self, axis: int, role: str | None) -> None:
        self._changed(axes=[*self._axes[:axis], role, *self._axes[axis + 1 :]])

    def _keep(self, role: str, text: str) -> None:
        words = text.replace(",", " ").replace("all", "").split()
        kept = [parse_whole(role, word) - 1 for word in words]
        if kept and min(kept) < 0:
            raise InputError(f"{role} are counted from 1, got {text!r:.60}")
        self._changed(**{role: kept or None})

    def show_axes(self, axes: Sequence[str | None], shape: tuple[int, ...]) -> None:
        self._axes = [*axes, *[None] * len(shape)][: len(shape)]
        for choice, length, role in zip(self._each_axis, shape, self._axes, strict=True):
            choice.display(role, _roles(length, role))
        self._all_axes.display(0, "" if None in axes else ",".join(map(str, axes)), _NO_SLIDER)

    def show(self, pending: PendingImport, attempt: Attempt) -> None:
        options, reading, shape = pending.options, attempt.reading, attempt.shape
        if self._built_for != (pending.file, shape):
            self._built_for = pending.file, shape
            self._build(pending.file, shape)
        self._variable.display(attempt.variable)
        self._values.display(options.get("values") or (reading.values if reading else "amplitude"))
        self._hears.display(options.get("conjugate", False))
        unset: list[Any] = ["0" if length == 1 else None for length in shape]
        self.show_axes(options.get("axes") or (reading.axes if reading else unset), shape)
        self._assignment.view.visible = bool(reading and len(reading.channels) > 1)
        if reading:
            association = pending.association(reading)
            self._assignment.display(association.serving, association.stations)
        for role, picker in self._kept.items():
            kept = ", ".join(str(index + 1) for index in options.get(role) or ())
            picker.display(0, kept or "all", _NO_SLIDER)
