"""A control for any setting, made from its declaration."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import param

from misobeam.core.network import from_db, to_db

from ..pictures.network import map_extent
from ..state.session import State
from ..state.settings import SPECS
from ..widgets import markup
from ..widgets.components import Choice, Slider
from ..widgets.layout import box


def follow(update: Callable[..., None], state: State, *names: str) -> None:
    """Call `update` with these settings' values, now and whenever one changes."""
    param.bind(update, *(state.param[name] for name in names), watch=True)()


def choice(
    state: State, name: str, options: dict[Any, str] | None = None, unset: str = "", **look: Any
) -> Choice:
    """A selector's own options, or these. `unset` is what a value of None is called."""
    declared = state.param[name]
    labels = options or {value: label for label, value in declared.names.items()}

    def chosen(value: Any) -> None:
        if value is not None:
            setattr(state, name, value)

    def update(value: Any) -> None:
        control.display(value, labels | {None: unset} if value is None else labels)

    look["classes"] = "buttons" * look.get("buttons", False)
    control = Choice(str(declared.label), labels, chosen, tip=declared.doc, **look)
    follow(update, state, name)
    return control


def slider(state: State, name: str) -> Slider:
    declared, spec = state.param[name], SPECS[name]
    logarithmic = spec.scale in ("db", "log")
    factor = 100 if spec.scale == "percent" else 1

    def slid(position: float) -> None:
        digits = 6 if spec.scale == "db" else 2
        value = float(f"{from_db(position):.{digits}g}") if logarithmic else position
        if spec.top_is_none and position >= spec.span[1]:
            setattr(state, name, None)
        else:
            setattr(state, name, round(value) if spec.scale == "whole" else value / factor)

    def typed(text: str) -> None:
        unit = {"db": "dB", "percent": "%"}.get(spec.scale, "") * text.strip()[-1:].isdigit()
        is_none = spec.top_is_none and text.strip() in ("", spec.top_is_none)
        state.type_in(name, "none" if is_none else text + unit)

    def update(value: Any, model: str | None) -> None:
        control.disabled = spec.models is not None and model not in spec.models
        if value is None:
            control.display(
                math.inf if spec.top_is_none else -math.inf, spec.top_is_none, spec.span
            )
            return
        value *= factor
        text = str(value) if spec.scale == "whole" else markup.amount(value, spec.scale == "db")
        position = float(to_db(value)) if logarithmic else min(value, spec.span[1])
        control.display(
            position, text + {"plain": " dB", "percent": "%"}.get(spec.scale, ""), spec.span
        )

    control = Slider(str(declared.label), slid, typed, tip=declared.doc)
    follow(update, state, name, "model")
    return control


def method_choice(state: State) -> Choice:
    """The paper's two are buttons, and the rest a list beside them."""
    return choice(state, "method", buttons=True, inline=2)


def rule_choice(state: State) -> Choice:
    return choice(state, "rule", caption="Rule", buttons=True)


def joint_choice(state: State) -> Choice:
    options = {False: "Separate", True: "Joint"}
    return choice(state, "joint", options, caption="Sending", buttons=True)


def pair_choices(state: State) -> Any:
    """Which two users a slice goes through. It hides itself when there is no choice."""
    choices = [
        Choice(
            f"User on the {name} axis",
            {},
            partial(state.choose_pair, axis),
            caption=caption,
            tip=f"The user whose rate is on the {name} axis",
        )
        for axis, (name, caption) in enumerate((("horizontal", "Across"), ("vertical", "Up")))
    ]
    row = box("line pair", *choices)

    def update(users: int, pair: tuple[int, int]) -> None:
        row.visible = users > 2
        for choice, user in zip(choices, pair, strict=True):
            choice.display(user, {i: f"user {i + 1}" for i in range(users)})

    follow(update, state, "users", "pair")
    return row


def move_user(state: State, handle: str, x: float, y: float) -> None:
    """Move a dragged user to (x, y), rounded to whole metres and kept on the map."""
    if model := state.scenario.model:
        user = int(handle.split()[-1]) - 1
        place = (
            round(min(max(at, a.low), a.high))
            for at, a in zip((x, y), map_extent(model), strict=True)
        )
        state.places = (*(other for other in model.places if other[0] != user), (user, *place))
