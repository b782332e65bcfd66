"""Library results as HoloViews plots, in one line."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import holoviews as hv
import numpy as np
import panel as pn

from misobeam.core import Baselines, BestPoint, Boundary, Diagnosis, Network, Solution, Study
from misobeam.core.network import InputError

from .pictures import comparison, conflict, convergence, rates, results, studies
from .pictures.drawing import Axis, Dots, Drawing, round_up
from .render.overlays import load_backends, overlay
from .theme import Theme


def _boundary(found: Boundary) -> list[Drawing]:
    points = found.rates
    if points.shape[1] == 2:
        return [rates.region(points[np.argsort(found.profiles[:, 1])], (0, 1))]
    if points.shape[1] == 1:
        raise InputError("a boundary needs at least two users to be plotted")
    axes = [
        Axis(rates.rate_label(user), 0, round_up(1.05 * top))
        for user, top in enumerate(points.max(axis=0))
    ]
    return [
        Drawing(
            f"Boundary points, projected onto users 1 and {user + 1}",
            axes[0],
            axes[user],
            [Dots(points[:, 0], points[:, user], "ink", "point", size=4)],
        )
        for user in range(1, points.shape[1])
    ]


def _study(study: Study) -> list[Drawing]:
    drawings = [studies.feasibility(study)]
    if (study.table["metric"] == "sum_rate").any():
        drawings.append(studies.sum_rates(study))
    if {"apb", "cpb"} <= set(study.table["method"]):
        drawings.append(studies.rounds(study))
    return drawings


def _drawings(result: Any) -> list[Drawing]:
    if isinstance(result, Solution) and result.rounds and (trace := result.trace):
        rounds = trace.rounds.astype(float)
        return [convergence.distances(trace), convergence.sinrs(rounds, trace.sinr, result.targets)]
    if isinstance(result, Solution):
        return [results.sinrs_against_targets(result)]
    if isinstance(result, Baselines):
        return [results.baseline_rates(result)]
    if isinstance(result, BestPoint):
        return [results.best_point_rates(result)]
    runs = result.values() if isinstance(result, Mapping) else ()
    if runs and all(getattr(run, "trace", None) for run in runs):
        return [comparison.overlaid({str(name): run.trace for name, run in result.items()})]
    if isinstance(result, Boundary):
        return _boundary(result)
    if isinstance(result, Diagnosis):
        return [conflict.shares(result)]
    if isinstance(result, Network):
        return [conflict.heat_map(result.link_snr, "SNR of each link at full power")]
    if isinstance(result, Study):
        return _study(result)
    raise InputError(
        "plot takes a Network, a Solution, a Boundary, a Diagnosis, a Study, a BestPoint, "
        f"Baselines, or a dict of the Solutions of projection methods; got {result!r:.60}"
    )


def _through_panel(shown: Any, **options: Any) -> Any:
    """HoloViews' own display asks a CDN for style sheets. Panel's takes the installed ones."""
    with pn.config.set(inline=True):
        return pn.pane.HoloViews(shown)._repr_mimebundle_(**options)


def plot(result: Any) -> Any:
    """A result as a HoloViews plot.

    Parameters
    ----------
    result
        A `Network`, `Solution`, `Boundary`, `Diagnosis`, `Study`, `BestPoint` or `Baselines`, or
        a dict of the solutions of projection methods, by name.

    Returns
    -------
    HoloViews object
        One plot, or a layout of several.

    Examples
    --------
    >>> from misobeam.core import Scenario, solve
    >>> from misobeam.views import plot
    >>> picture = plot(solve(Scenario.paper().network, 10, "cpb"))
    >>> len(picture)
    2
    """
    drawings = _drawings(result)
    load_backends()
    plots = [overlay(drawing, Theme()) for drawing in drawings]
    shown = plots[0] if len(plots) == 1 else hv.Layout(plots).cols(1).opts(shared_axes=False)
    shown._repr_mimebundle_ = partial(_through_panel, shown)
    return shown
