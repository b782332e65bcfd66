"""Projections in the plane, for two users with one antenna each."""

from collections.abc import Sequence

import numpy as np

from misobeam.core.distributed import CENTRE, Method, Round
from misobeam.core.network import Reals
from misobeam.core.sets import Plane, ruled_out

from ..theme import user_color
from .drawing import Area, Axis, Dots, Drawing, Line, Mark, xy

_ROUNDS_OF_CUTS_KEPT = 6  # the first rounds' cutting planes stay on show; more would hide the plot
_MIN_MOVE = 1e-6  # as a fraction of the power box; a shorter projection defines no cutting plane


def _half_spaces(finished: Round, before: Reals, after: Reals, box: Reals) -> list[Mark]:
    """Shade the half-space ruled out by each projection that reached the centre.

    The shading is translucent, so it is darker where half-spaces overlap.
    """
    lost = {m.about for m in finished.sent if m.lost and m.receiver == CENTRE}
    marks: list[Mark] = []
    for user, (y, x) in enumerate(zip(before, after, strict=True)):
        if user not in lost and (length := np.linalg.norm(y - x)) > _MIN_MOVE * box.max():
            out, edge = ruled_out(x, (y - x) / length, box)
            marks.append(Area(*xy(out), "ink", "ruled out by a cut", True, 0.04))
            marks.append(Line(*xy(edge), user_color(user), "cut", width=1, dash="dashed"))
    return marks


def projections(
    plane: Plane, start: Reals, rounds: Sequence[Round], turn: int, method: Method
) -> Drawing:
    """Plot the users' feasible sets and the path of the iterate.

    The last of `rounds` is the current one. In it, `turn` stations have projected so far, where 0
    means all of them.
    """
    (width, height), cyclic = plane.box, method.cyclic
    window = plane.window()
    is_split = bool((window > plane.box).any())
    marks: list[Mark] = [
        Line(
            [0, width, width, 0, 0],
            [0, 0, height, height, 0],
            "muted",
            "power box",
            True,
            "dashed",
            1.2,
        )
    ]
    names = ("user 1's cone", "user 2's cone") if is_split else ("F₁", "F₂")
    for user in (0, 1):
        name = names[user]
        outline = plane.cone(user) if is_split else plane.serves(user)
        marks.append(Area(*xy(outline), user_color(user), name, True, 0.17))
        marks.append(
            Line(*xy(np.vstack((outline, outline[:1]))), user_color(user), width=1, alpha=0.6)
        )
    both = plane.serves_both()
    marks.append(Area(*xy(both), "good", "F₁ ∩ F₂" if len(both) else "F₁ ∩ F₂: empty", True, 0.4))

    path = [start[None]] if not rounds else [plane.amplitudes(rounds[0].inputs[:1])]
    latest: list[Mark] = []
    for finished in rounds:
        is_current = finished is rounds[-1]
        moved = turn if is_current and turn else 2
        before, after = (
            plane.amplitudes(p[:moved]) for p in (finished.inputs, finished.projections)
        )
        iterate = plane.amplitudes(finished.beams[None])
        if cyclic:
            path.append(after)
        if not cyclic or (is_split and moved == 2):
            path.append(iterate)
        for user in range(moved if is_current else 0):
            color, name = user_color(user), f"projection onto {names[user]}"
            latest.append(Line(*xy(np.array([before[user], after[user]])), color, name, width=3))
            latest.append(Dots(*xy(after[user]), color, name, size=10))
        if not method.from_paper:
            if is_current or finished.round <= _ROUNDS_OF_CUTS_KEPT:
                marks += _half_spaces(finished, before, after, plane.box)
        elif is_current and not cyclic:
            latest.append(Line(*xy(after), "ink", "average", True, "dotted", 1.5))
        if is_current and is_split and method.from_paper and moved == 2:
            back = np.array([after[-1] if cyclic else after.mean(axis=0), iterate[0]])
            latest.append(Line(*xy(back), "bad", "projection onto the budgets", True, width=3))
    steps = np.vstack(path)
    marks += [
        Line(*xy(steps), "ink", "path", True, width=1, alpha=0.6),
        Dots(*xy(steps), "ink", "earlier iterate", size=4),
        *latest,
        Dots(*xy(start), "ink", "start", True, "square", 9, hollow=True, handle="the start"),
        Dots(*xy(steps[-1:]), "ink", "iterate", True, size=9),
    ]
    x, y = (
        Axis(f"Amplitude of station {j + 1} (√power)", -0.02 * side, 1.02 * side)
        for j, side in enumerate(window)
    )
    note = "Fᵢ is where user i is served."
    if is_split:
        note = "If a user's cone misses the power box, no allowed beams can serve it."
    note += " Drag the start, or click."
    return Drawing("Projections in the plane", x, y, marks, note, to_scale=True)
