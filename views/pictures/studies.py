"""Plots of a Monte Carlo study's results."""

from typing import Any

import numpy as np

from misobeam.core import Study
from misobeam.core.network import to_db

from .drawing import Area, Axis, Dots, Drawing, Line, Mark, round_up
from .number_text import readable

TITLES = {
    "feasibility": "Feasibility against target",
    "rounds": "APB against CPB",
    "rates": "Sum rate against power",
    "losses": "How far each scheme is below the optimum",
}
# Each scheme's label, colour, dash and width. The optimum is a wide band, as others lie on it.
_SCHEMES: dict[str, tuple[str, str, str, float]] = {
    "optimal": ("optimal", "muted", "solid", 7),
    "wmmse": ("WMMSE", "accent", "dashed", 2),
    "slnr": ("max SLNR", "teal", "dotted", 2.5),
    "zf": ("zero forcing", "rose", "solid", 1.5),
    "mrt": ("MRT", "caution", "solid", 2),
    "tdma": ("time division", "good", "solid", 2),
}
_STYLES: list[tuple[str, str, float]] = [
    (color, dash, 2)
    for dash in ("solid", "dashed", "dotted")
    for color in ("ink", "accent", "teal", "rose", "caution")
]
_MIN_LOSS = 1e-3  # bit/s/Hz; a smaller loss is drawn at this level
_LABEL_ROOM = 0.35  # to the right of the curves, as a fraction of their width


def _curves(study: Study, metric: str, along: str) -> tuple[list[Mark], Axis, float]:
    """Draw the mean of `metric`, with its confidence band, against the setting `along`.

    Each combination of the other settings gets a curve. Returns the marks, the x-axis and the
    largest mean.
    """
    rows = study.table[(study.table["metric"] == metric) & (study.table[along] > 0)]
    others = [name for name in ("users", "antennas", "power", "target", "method") if name != along]
    varying = [name for name in others if rows[name].nunique() > 1] or ["method"]
    marks: list[Mark] = []
    groups: Any = rows.groupby(varying)
    for number, (values, group) in enumerate(groups):
        cell = dict(zip(varying, values, strict=True))
        method = cell.pop("method", "")
        style = _STYLES[number % len(_STYLES)]
        scheme = _SCHEMES.get(method, (method, *style))
        label, (color, dash, width) = scheme[0], style if cell else scheme[1:]
        name = ", ".join(
            filter(None, [label, *(f"{key} {readable(value, 6)}" for key, value in cell.items())])
        )
        x, mean = to_db(group[along].to_numpy()), group["mean"].to_numpy()
        key = len(groups) > 1
        band = np.append(group["low"], group["high"][::-1])
        if np.isfinite(band).all():
            marks.append(Area(np.append(x, x[::-1]), band, color, alpha=0.08))
        marks += [
            Line(
                x,
                mean,
                color,
                name,
                key,
                dash,
                width,
                0.4 if width > 3 else 1,
                labelled="end" * key,
            ),
            Dots(x, mean, color, name, size=4),
        ]
    levels = to_db(rows[along].to_numpy()) if len(rows) else np.zeros(1)
    room = _LABEL_ROOM * np.ptp(levels) * (len(groups) > 1)
    axis = Axis(f"{along.capitalize()} (dB)", levels.min() - 1, levels.max() + 1 + room)
    return marks, axis, float(np.nan_to_num(rows["mean"].to_numpy(float)).max(initial=0))


def feasibility(study: Study) -> Drawing:
    """Plot the probability that the targets are feasible, against the target."""
    marks, x, _ = _curves(study, "feasible", "target")
    y = Axis("Probability of feasibility", -0.02, 1.02)
    return Drawing(TITLES["feasibility"], x, y, marks, "Bands are 95% confidence intervals.")


def sum_rates(study: Study) -> Drawing:
    """Plot each scheme's mean sum rate against the power budget."""
    marks, x, top = _curves(study, "sum_rate", "power")
    return Drawing(TITLES["rates"], x, Axis("Sum rate (bit/s/Hz)", 0, round_up(1.1 * top)), marks)


def losses(study: Study) -> Drawing:
    """Plot the gaps between the curves of `sum_rates` on a log axis, which tells them apart."""
    marks, x, top = _curves(study, "sum_rate", "power")
    curves = {mark.name: mark for mark in marks if isinstance(mark, Line)}
    best, gaps = curves.pop("optimal", None), list[Mark]()
    for curve in curves.values() if best else ():
        assert best is not None
        gap = np.maximum(np.interp(curve.x, best.x, best.y) - curve.y, _MIN_LOSS)
        gaps += [curve._replace(y=gap), Dots(curve.x, gap, curve.color, curve.name, size=4)]
    y = Axis("Sum rate lost (bit/s/Hz)", 0.6 * _MIN_LOSS, max(2 * top, 1), log=True)
    return Drawing(
        TITLES["losses"], x, y, gaps, f"A loss below {_MIN_LOSS} is drawn at that level."
    )


def rounds(study: Study) -> Drawing:
    """Plot APB's rounds against CPB's, for the draws that both methods decided."""
    draws = study.draws[
        study.draws["outcome"].isin(["feasible", "infeasible"]) & (study.draws["rounds"] > 0)
    ]
    apb, cpb = (draws[draws["method"] == method] for method in ("apb", "cpb"))
    both = apb.merge(
        cpb, on=["users", "antennas", "power", "target", "draw"], suffixes=("", "_cpb")
    )
    apb_rounds, cpb_rounds = both["rounds"].to_numpy(float), both["rounds_cpb"].to_numpy(float)
    # On less than two decades, Bokeh would label every whole number, and the labels would touch.
    top = 10 ** np.ceil(np.log10(np.append(apb_rounds, cpb_rounds).max(initial=10) * 1.1))
    marks: list[Mark] = [Line([1, top], [1, top], "muted", "equal", True, "dotted", 1.2)]
    for verdict, color, marker in (("feasible", "good", "circle"), ("infeasible", "bad", "x")):
        chosen = (both["outcome"] == verdict).to_numpy()
        marks.append(Dots(cpb_rounds[chosen], apb_rounds[chosen], color, verdict, True, marker, 7))
    note = "No draw so far has needed both methods to iterate."
    if len(both):
        ratio = np.median(apb_rounds / cpb_rounds)
        note = f"APB takes {ratio:.1f} times the rounds of CPB (median of {len(both)} draws)."
    x, y = (Axis(f"Rounds of {name}", 0.8, top, log=True) for name in ("CPB", "APB"))
    return Drawing(TITLES["rounds"], x, y, marks, note)
