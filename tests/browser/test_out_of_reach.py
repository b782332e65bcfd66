"""Dragging past the limit, as a student would."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from misobeam.core import Scenario, solve

PAPER = Scenario.paper()
SLIDERS = [
    *("Every SINR target", *(f"User {n} SINR target" for n in (1, 2, 3))),
    *("Every power budget", *(f"Station {n} power budget" for n in (1, 2, 3))),
]
STOPS = 5


@pytest.mark.parametrize("method", ["apb", "cpb"])
def test_every_stop_of_every_slider_has_a_run_to_step_through(visit, method):
    user = visit(f"method={method}&round=0")
    verdicts, headline = set(), user.page.locator(".verdict > b")
    for name in SLIDERS:
        slider = user.page.get_by_role("slider", name=name, exact=True)
        home, ends = slider.input_value(), [float(slider.get_attribute(a)) for a in ("min", "max")]
        for position in np.linspace(*ends, STOPS).round(1):
            slider.fill(f"{position:g}")
            user.until(lambda: "round=" not in user.page.url)
            expect(headline).to_have_text(re.compile("easible"))
            verdicts.add(headline.inner_text())
            slider.blur()
            for key in ("Home", "ArrowRight", "ArrowRight"):
                user.page.keyboard.press(key)
            user.until(lambda: user.page.url.endswith("round=2"))
            user.until(lambda: len(user.plotted("distance", "station 1")) == 2)
            assert len(user.plotted("sinr", "user 3")) == 3
        slider.fill(home)
        user.until(lambda: "round=" not in user.page.url)
        user.press("Reset")
        user.until(lambda: user.page.url.endswith("round=0"))
    assert verdicts >= {"✓ Feasible", "✗ Infeasible"}  # "Working…" may be caught between them


def test_play_goes_on_past_the_proof_until_the_distances_settle(visit):
    user = visit("targets=63&method=cpb&round=0")
    user.choose("Speed", "60/s")
    user.press("Play")
    user.shows("Round", 30)
    user.sees("Play")
    assert user.plotted("distance", "proved infeasible")[0, 0] == 2


def test_a_click_on_the_mark_goes_to_the_limit_and_a_key_crosses_it(visit):
    user = visit()
    user.press("Every SINR target, limit")
    user.shows("Every SINR target", 41.53)
    user.sees("could rise by 0.00 dB")
    user.page.keyboard.press("ArrowRight")
    user.sees("must fall by 0.02 dB")
    for _ in range(2):
        user.page.keyboard.press("ArrowLeft")
    user.sees("could rise by 0.02 dB")


def test_the_thumb_can_be_dragged_from_on_top_of_the_mark(visit):
    user = visit("targets=41.5")
    box = user.page.get_by_role("button", name="Every SINR target, limit").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    user.page.mouse.move(x, y)
    user.page.mouse.down()
    user.page.mouse.move(x + 20, y, steps=4)
    user.page.mouse.up()
    user.sees("too weak even alone")
    expect(user.page.get_by_role("button", name="Step", exact=True)).to_be_enabled()


def test_a_mark_under_the_thumb_still_takes_a_click(visit):
    user = visit("targets=50,40,60")
    box = user.page.get_by_role("button", name="Every power budget, limit").bounding_box()
    user.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    user.sees("could rise by 0.00 dB")
    user.page.keyboard.press("ArrowLeft")
    user.sees("must fall by 0.02 dB")


def test_dragging_the_star_on_the_map_sets_powers_and_targets_in_one_step(visit):
    user = visit("tab=why")
    start, goal = user.place("feasibility", 0, 0), user.place("feasibility", -5, 10)
    user.page.mouse.move(*start)
    user.page.mouse.down()
    user.page.mouse.move(*goal, steps=8)
    user.sees("A station is too weak")
    user.page.mouse.up()
    user.plots("feasibility", "present settings", [0], "dots")
    target, power = (float(user.box(name).input_value()) for name in SLIDERS[1:6:4])
    assert (target, power) == pytest.approx((100, 15 / 10**0.5), rel=0.05)
    margin = solve(PAPER.network.replace(power=PAPER.network.power * power / 15), target).margin_db
    user.until(
        lambda: abs(np.interp(0, *user.plotted("feasibility", "frontier").T) - margin) < 0.05
    )
    user.press("Undo")
    user.shows("Every SINR target", 10)
