"""Beside the rate region: the profile, its bisection, its boundary point, and the best points."""

from functools import partial
from html import escape

import numpy as np
import param

from misobeam.core.network import (
    Complexes,
    InputError,
    Reals,
    beam_power,
    name_users,
    parse_quantity,
    rate_of,
)
from misobeam.core.region import NOT_CONVERGED, OBJECTIVES, BestPoint

from ..parts.buttons import play_button
from ..parts.card import while_shown
from ..parts.controls import follow, method_choice, rule_choice
from ..parts.region_card import RegionCard
from ..state.region import Region
from ..state.session import State
from ..theme import user_color
from ..widgets import markup
from ..widgets.components import Markup, Slider
from ..widgets.layout import box

SHOWN_ANTENNAS = 16


class Trials(RegionCard):
    def __init__(self, state: State, region: Region) -> None:
        super().__init__(state, region=region)
        self._sliders = [
            Slider(
                "",
                partial(self._share, axis),
                partial(self._type, axis),
                tip="This user's part of the sum rate. Drag, or type a percentage.",
            )
            for axis in range(3)
        ]
        self._buttons = Markup(reset=region.reset, play=region.toggle, step=region.step)
        self._trials = Markup(open=lambda number: region.open_trial(int(number)))
        title = Markup(markup.heading("Bisection along a rate profile"))
        remark = Markup(markup.paragraph("Bisection has a perfect backhaul.", "muted"))
        follow(
            lambda loss, bits: setattr(remark, "visible", bool(loss or bits)), state, "loss", "bits"
        )
        choices = box("line", method_choice(state), rule_choice(state))
        self.view = box(
            "card stack",
            box("", title, *self._sliders),
            choices,
            remark,
            self._buttons,
            self._trials,
        )
        self._draw_profile()
        self._draw_trials()

    def _share(self, axis: int, percent: float) -> None:
        """Set one share; the others split the rest in their present ratio."""
        if not 0 <= percent <= 100:
            raise InputError(f"a share must be from 0 to 100%, got {percent:g}")
        rest = np.delete(self.region.profile, axis)
        rest = rest / rest.sum() if rest.any() else np.full(len(rest), 1 / len(rest))
        self.region.set_profile(np.insert(rest * (100 - percent), axis, percent))

    def _type(self, axis: int, text: str) -> None:
        self._share(axis, parse_quantity("a share", text.strip().removesuffix("%"), watts=False))

    @param.depends("state.pair", "state.scenario", "region.shares", "region.as_surface", watch=True)
    @while_shown
    def _draw_profile(self) -> None:
        axes = self.region.section.axes
        self.view.visible = self.state.scenario.network.users > 1
        self._sliders[2].visible = len(axes) == 3
        for slider, user, share in zip(self._sliders, axes, self.region.profile, strict=False):
            slider.caption, slider.aria_label = f"User {user + 1}", f"User {user + 1} share"
            slider.set_color(user_color(user))
            slider.display(100 * share, f"{share:.0%}", (0, 100, 1))

    @param.depends("region.trials", "region.playing", watch=True)
    @while_shown
    def _draw_trials(self) -> None:
        region = self.region
        self._buttons.html = markup.row(
            markup.button("reset", "Reset", "Forget the trials", icon="reset"),
            play_button(region.playing, "Run one trial after another"),
            markup.button(
                "step",
                "Next trial",
                "Try a sum rate within the bracket",
                icon="step",
                enabled=not region.finished,
            ),
        )
        rows = [
            (
                f"{trial.sum_rate:.3f}",
                markup.verdict_tag(trial.verdict),
                f"{trial.rounds:,}",
                f"{trial.lower:.2f} to {trial.upper:.2f}",
                markup.button(f"open:{number}", "Open", "Show this trial as a run", "quiet tiny"),
            )
            for number, trial in enumerate(region.trials)
        ]
        self._trials.html = (
            markup.table(("Tried", "Verdict", "Rounds", "Bracket", ""), rows) if rows else ""
        )


def _listed(rates: Reals) -> str:
    return (
        ", ".join(f"{rate:.2f}" for rate in rates)
        if len(rates) <= 3
        else f"lowest {rates.min():.2f}"
    )


def _entries(beam: Complexes) -> str:
    shown = [f"{entry:.3g}" for entry in beam[:SHOWN_ANTENNAS]]
    return ", ".join(shown + ["…"] * (len(beam) > SHOWN_ANTENNAS))


class ChosenPoint(RegionCard):
    def __init__(self, state: State, region: Region) -> None:
        super().__init__(state, region=region)
        self.view = Markup(classes="card")
        self._draw()

    @param.depends(
        "state.decibels", "state.users", "region.point", "region.busy", "region.failed", watch=True
    )
    @while_shown
    def _draw(self) -> None:
        self.view.visible = self.state.users > 1
        if not self.region.point:
            self.view.html = markup.heading(f"Chosen point: {self.region.status('point').value}")
            return
        found, decibels, watts = (
            self.region.point[0],
            self.state.decibels,
            self.state.scenario.in_watts,
        )
        beams, sinr = found.beams[0], found.sinr[0]
        rows = [
            (
                markup.user_tag(i),
                f"{rate_of(sinr[i]):.3f}",
                markup.table_amount(sinr[i], decibels),
                markup.table_amount(used, decibels or watts, watts),
            )
            for i, used in enumerate(beam_power(beams))
        ]
        axes = self.region.section.axes
        what = "sum rate" if len(axes) == len(sinr) else f"{name_users(axes)} share"
        owner = "Station" if self.state.scenario.network.association.is_one_to_one else "For user"
        weights = "".join(
            f"<p><small>{markup.user_tag(j, owner)}: {_entries(beam.ravel())}</small></p>"
            for j, beam in enumerate(beams)
        )
        self.view.html = (
            markup.heading(f"Chosen point: {what} {found.lower[0]:.3f} bit/s/Hz")
            + markup.table(("", "Rate", "SINR", "Power"), rows)
            + '<details><summary title="The complex weight of each antenna">Beams</summary>'
            + f"{weights}</details>"
        )


def _named(best: BestPoint) -> str:
    """The objective's name, with its value unless that is the sum rate, which has a column."""
    return OBJECTIVES[best.objective] + f" ({best.value:.3g})" * (best.objective != "sum-rate")


class BestPoints(RegionCard):
    def __init__(self, state: State, region: Region) -> None:
        super().__init__(state, region=region)
        self.view = Markup(classes="card", mark=self._toggle)
        self._draw()

    def _toggle(self, name: str) -> None:
        self.region.marked ^= {name}

    def _switch(self, name: str, label: str) -> str:
        """A row's name, as a switch for its marker if the plot is of the whole region."""
        if len(self.region.section.axes) != self.state.users:
            return escape(label)
        is_on, tip = name in self.region.marked, "Show or hide its marker in the plot"
        return markup.button(f"mark:{name}", label, tip, "switch", pressed=is_on)

    @param.depends(
        "state.users",
        "region.as_surface",
        "region.marked",
        "region.baselines",
        "region.optima",
        "region.busy",
        "region.failed",
        watch=True,
    )
    @while_shown
    def _draw(self) -> None:
        region, self.view.visible = self.region, self.state.users > 1
        rows = [
            (
                self._switch(name, _named(best)),
                _listed(best.rates),
                f"{best.rates.sum():.2f}",
                f"{best.gap:.1%}",
            )
            for name, best in region.optima.items()
        ]
        rows += [
            (self._switch(name, found.label), _listed(found.rates), f"{found.rates.sum():.2f}", "")
            for name, found in region.baselines.items()
            if found.rates is not None
        ]
        gap = "The gap is the most by which the true optimum could be better."
        notes = [
            found.note
            for found in region.baselines.values()
            if found.rates is None or found.note == NOT_CONVERGED
        ]
        self.view.html = (
            markup.heading("Best points and baselines")
            + markup.table(("", "Rates (bit/s/Hz)", "Sum", "Gap"), rows)
            + markup.paragraph(
                " ".join([gap, *notes, region.status("best points").value]),
                "muted",
            )
        )
