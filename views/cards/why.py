"""Why the targets fail, and buttons that mend them."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import param

from misobeam.core import Cause, Diagnosis, Scenario, diagnose
from misobeam.core.diagnosis import completed, least_power_change_db
from misobeam.core.network import (
    below_noise_text,
    from_db,
    name_antennas,
    name_one_of,
    name_users,
    significant,
)

from ..parts.card import Card, while_shown
from ..parts.plot_card import Chart
from ..pictures import conflict
from ..state.jobs import Status, once
from ..state.session import State
from ..widgets import markup
from ..widgets.components import Markup
from ..widgets.layout import box, columns

# Remedies stop this far inside the boundary, because on it the projections converge very slowly.
BACK_OFF_DB = 0.1
_MOST_FALL_DB = 100
_SHOWN_REMEDIES = 3  # remedies for single users; the rest are folded away
_TITLES = {
    Cause.NONE: "The targets can be met",
    Cause.WEAK_STATION: "A station is too weak",
    Cause.POWER: "There is too little power",
    Cause.INTERFERENCE: "Interference that no power overcomes",
    Cause.ANTENNA_LIMIT: "The limits on antennas are too tight",
    Cause.CHANNEL_ERROR: "Channel error that no power overcomes",
}


class Remedy(NamedTuple):
    label: str
    changes: dict[str, Any]
    rank: float | None = None  # set if it changes one user's target; the lowest is listed first


def _rounded(values: Any) -> list[float]:
    return significant(np.ravel(values), 4).tolist()


def spare_power_db(scenario: Scenario) -> float:
    """How far all budgets could fall with the targets still met; 0 if there is no such amount."""
    fall = -least_power_change_db(
        scenario.network, scenario.targets, slice(None), -_MOST_FALL_DB, 0
    )
    return fall if 0 < fall < np.inf else 0.0


def remedies(
    scenario: Scenario, found: Diagnosis, decibels: bool, spare_db: float = 0.0
) -> Iterator[Remedy]:
    """For feasible targets, these are the ways to use up the room that is left."""
    failing = found.cause is not Cause.NONE
    shift = found.margin_db - BACK_OFF_DB
    if np.isfinite(shift) and (failing or shift > BACK_OFF_DB):
        label = f"{'Lower' if failing else 'Raise'} all targets by {abs(shift):.2f} dB"
        yield Remedy(label, {"targets": _rounded(scenario.targets * from_db(shift))})
    if found.power_increase_db:
        rise = found.power_increase_db + BACK_OFF_DB
        changes, what = {"power": _rounded(scenario.network.power * from_db(rise))}, "powers"
        if (limits := scenario.network.antenna_power) is not None:
            changes["antenna_power"] = _rounded(limits.ravel() * from_db(rise))
            what = "powers and antenna limits"
        yield Remedy(f"Raise all {what} by {rise:.2f} dB", changes)
    if (fall := spare_db - BACK_OFF_DB) > BACK_OFF_DB:
        lower = _rounded(scenario.network.power * from_db(-fall))
        yield Remedy(f"Lower all powers by {fall:.2f} dB", {"power": lower})
    if found.cause is Cause.ANTENNA_LIMIT:
        yield Remedy("Lift the limits on antennas", {"antenna_power": None})
    for user, highest in enumerate(found.highest_targets):
        if highest is None:
            continue
        targets = scenario.targets.tolist()
        targets[user] = _rounded(highest * from_db(-BACK_OFF_DB))[0]
        if failing or targets[user] > 1.02 * scenario.targets[user]:
            level = markup.table_amount(targets[user], decibels)
            yield Remedy(
                f"{'Lower' if failing else 'Raise'} user {user + 1} to {level}",
                {"targets": targets},
                -targets[user] / max(scenario.targets[user], 1e-300),
            )


def _details(found: Diagnosis) -> str:
    sentences = []
    limits = []
    if found.binding_budgets:
        limits.append(f"the power of {name_users(found.binding_budgets, 'station')}")
    if found.binding_antennas:
        limits.append(f"the limits of {name_antennas(found.binding_antennas)}")
    if found.binding_targets and limits:
        sentences.append(
            f"What binds at the boundary: the SINR of {name_users(found.binding_targets)}, "
            f"and {', and '.join(limits)}."
        )
    if stuck := [user for user, highest in enumerate(found.highest_targets) if highest is None]:
        who = "one user" if len(stuck) == len(found.targets) > 1 else name_one_of(stuck)
        sentences.append(f"Giving up on just {who} would not be enough.")
    return " ".join(sentences)


class Why(Card):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._text = Markup(markup.heading(Status.WORKING.value), mend=self._apply_remedy)
        self._shares = Chart(self, "conflict", "Shares")
        self._heat = Chart(self, "interference", "Received power")
        self._found: tuple[Scenario, Diagnosis, float] | None = None
        self._remedies: list[Remedy] = []
        self.view = box(
            "stack fill",
            box("card capped", self._text),
            columns(self._shares.view, self._heat.view),
        )
        self._recompute()

    def mark(self, status: Status) -> None:
        super().mark(status)
        if status is not Status.READY:
            self._found, self._text.html = None, markup.heading(status.value)

    @param.depends("state.scenario", watch=True)
    @while_shown
    def _recompute(self) -> None:
        def work() -> tuple[Scenario, Diagnosis, float]:
            found = completed(diagnose(scenario.network, scenario.targets))
            return scenario, found, spare_power_db(scenario) if found.cause is Cause.NONE else 0.0

        def arrived(found: tuple[Scenario, Diagnosis, float]) -> None:
            self._found = found
            self._draw()

        scenario = self.state.scenario
        self.compute(lambda: once(work), arrived)

    def _apply_remedy(self, number: str) -> None:
        # A button of an older scenario would set values that mend nothing.
        if (
            self._found
            and self._found[0] is self.state.scenario
            and int(number) < len(self._remedies)
        ):
            self.state.edit(**self._remedies[int(number)].changes)

    @param.depends("state.decibels", "state.theme", watch=True)
    @while_shown
    def _draw(self) -> None:
        if self._found is None:
            return
        scenario, found, spare_db = self._found
        every = list(remedies(scenario, found, self.state.decibels, spare_db))
        common = [remedy for remedy in every if remedy.rank is None]
        self._remedies = common + sorted(
            (r for r in every if r.rank is not None), key=lambda r: r.rank or 0
        )
        tip = "Set the sliders to this"
        buttons = [markup.button(f"mend:{n}", r.label, tip) for n, r in enumerate(self._remedies)]
        shown, folded = (
            buttons[: len(common) + _SHOWN_REMEDIES],
            buttons[len(common) + _SHOWN_REMEDIES :],
        )
        summary = f'<summary title="Show them">{len(folded)} more</summary>'
        more = f"<details>{summary}{markup.row(*folded)}</details>"
        (first, reason), *others = found.obstacles or [(found.cause, found.reason)]
        if spare_db:
            reason += f" Or all power budgets could fall by {spare_db:.2f} dB."
        self._text.html = (
            markup.heading(_TITLES[first])
            + markup.paragraph(reason)
            + "".join(markup.paragraph(f"Also: {reason}") for _, reason in others)
            + markup.paragraph(below_noise_text(scenario.network.link_snr.max()), "bad")
            + markup.paragraph(_details(found), "muted")
            + markup.row(*shown)
            + more * bool(folded)
            + markup.paragraph(
                f"Each button stops {BACK_OFF_DB} dB inside the limit." * bool(buttons), "muted"
            )
        )
        self._shares.draw(conflict.shares(found))
        self._heat.draw(conflict.received_power_map(scenario.network, found.beams, "the best"))
