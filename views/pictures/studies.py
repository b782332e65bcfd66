"""The averages of a study."""

from typing import Any

import numpy as np

from misobeam.core import Study
from misobeam.core.network import to_db

from .drawing import Area, Axis, Dots, Drawing, Line, Mark, round_up

TITLES = {
    "feasibility": "Feasibility against target",
    "rounds": "APB against CPB",
    "rates": "Sum rate against power",
}
_SCHEMES = {
    "optimal": ("optimal", "ink", "solid"),
    "wmmse": ("WMMSE", "accent", "dashed"),
    "slnr": ("max SLNR", "accent", "dotted"),
    "zf": ("zero forcing", "muted", "dashed"),
    "mrt": ("MRT", "muted", "solid"),
    "tdma": ("time division", "muted", "dotted"),
}
_STYLES = [
    (color, dash) for dash in ("solid", "dashed", "dotted") for color in ("ink", "accent", "muted")
]


def _curves(study: Study, metric: str, along: str) -> tuple[list[Mark], Axis, float]:
    """A curve with its interval for each combination of the other settings that vary."""
    rows = study.table[(study.table["metric"] == metric) & (study.table[along] > 0)]
    others = [name for name in ("users", "antennas", "power", "target", "method") if name != along]
    varying = [name for name in others if rows[name].nunique() > 1] or ["method"]
    marks: list[Mark] = []
    groups: Any = rows.groupby(varying)
    for number, (values, group) in enumerate(groups):
        cell = dict(zip(varying, values, strict=True))
        method = cell.pop("method", "")
        label, *style = _SCHEMES.get(method, (method, *_STYLES[number % len(_STYLES)]))
        color, dash = _STYLES[number % len(_STYLES)] if cell else style
        name = ", ".join(
            filter(None, [label, *(f"{key} {value:g}" for key, value in cell.items())])
        )
        x, mean = to_db(group[along].to_numpy()), group["mean"].to_numpy()
        band = np.append(group["low"], group["high"][::-1])
        if np.isfinite(band).all():
            marks.append(Area(np.append(x, x[::-1]), band, color, alpha=0.08))
        marks += [
            Line(x, mean, color, name, len(groups) > 1, dash),
            Dots(x, mean, color, name, size=4),
        ]
    levels = to_db(rows[along].to_numpy()) if len(rows) else np.zeros(1)
    axis = Axis(f"{along.capitalize()} (dB)", levels.min() - 1, levels.max() + 1)
    return marks, axis, float(np.nan_to_num(rows["mean"].to_numpy(float)).max(initial=0))


def feasibility(study: Study) -> Drawing:
    marks, x, _ = _curves(study, "feasible", "target")
    y = Axis("Probability of feasibility", -0.02, 1.02)
    return Drawing(TITLES["feasibility"], x, y, marks, "Bands are 95% intervals.")


def sum_rates(study: Study) -> Drawing:
    marks, x, top = _curves(study, "sum_rate", "power")
    return Drawing(TITLES["rates"], x, Axis("Sum rate (bit/s/Hz)", 0, round_up(1.1 * top)), marks)


def rounds(study: Study) -> Drawing:
    """APB's rounds against CPB's, on the draws that both decided."""
    draws = study.draws[
        study.draws["outcome"].isin(["feasible", "infeasible"]) & (study.draws["rounds"] > 0)
    ]
    apb, cpb = (draws[draws["method"] == method] for method in ("apb", "cpb"))
    both = apb.merge(
        cpb, on=["users", "antennas", "power", "target", "draw"], suffixes=("", "_cpb")
    )
    slow, quick = both["rounds"].to_numpy(float), both["rounds_cpb"].to_numpy(float)
    # Under two decades, Bokeh would label every whole number, and the labels would touch.
    top = 10 ** np.ceil(np.log10(np.append(slow, quick).max(initial=10) * 1.1))
    marks: list[Mark] = [Line([1, top], [1, top], "muted", "equal", True, "dotted", 1.2)]
    for verdict, color, marker in (("feasible", "good", "circle"), ("infeasible", "bad", "x")):
        chosen = (both["outcome"] == verdict).to_numpy()
        marks.append(Dots(quick[chosen], slow[chosen], color, verdict, True, marker, 7))
    note = "No draw has needed a round of both yet."
    if len(both):
        ratio = np.median(slow / quick)
        note = f"APB takes {ratio:.1f} times the rounds of CPB (median of {len(both)} draws)."
    x, y = (Axis(f"Rounds of {name}", 0.8, top, log=True) for name in ("CPB", "APB"))
    return Drawing(TITLES["rounds"], x, y, marks, note)
