import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from misobeam.core import Scenario, boundary_point
from serving import free_port, server
from support import DATA

PAPER = Scenario.paper()
CHANNELS = DATA / "channels"


def test_bisection_overlay_and_opening_a_trial(visit):
    user = visit("users=2&antennas=2&seed=3&targets=3&method=cpb-fast&tab=region")
    network = PAPER.edit(users=2, antennas=2, seed=3).network
    user.press("Harmonic mean", exact=False)
    user.until(lambda: len(user.plotted("region", "Harmonic mean", "dots")))
    user.slide("User 1 share", 70)
    exact = boundary_point(network, [0.7, 0.3])
    user.sees(f"sum rate {exact.sum_rate:.3f}")
    user.press("Play")
    expect(user.page.get_by_role("button", name="Next trial")).to_be_disabled()
    user.until(lambda: np.ptp(user.plotted("region", "bracket").sum(axis=1)) <= 0.02)
    lower, upper = user.plotted("region", "bracket").sum(axis=1)
    assert lower <= exact.sum_rate <= upper <= lower + 0.02

    user.press("Paper's")
    user.press("Overlay by CPB fast")
    user.sees("At worst the overlay is")
    user.press("Next trial")
    user.press("Open")
    user.sees("paper's rule of thumb")
    user.until(lambda: len(user.plotted("sinr", "user 2")) > 1)


def test_the_surface_loads_on_demand_and_work_can_be_cancelled(visit):
    user = visit("targets=50")
    assert user.page.evaluate("window.Plotly === undefined")
    user.press("Rate region")
    user.sees("target (outside)")
    scene = user.page.get_by_role("img", name="The rate region of three users")
    user.until(lambda: scene.evaluate("e => e.data?.[0].x.length > 1000"))
    rates = scene.evaluate("e => ['x', 'y', 'z'].map(axis => e.data[0][axis][500])")
    assert boundary_point(PAPER.network, rates).rates == pytest.approx(rates, abs=1e-3)

    frame = scene.bounding_box()
    middle = frame["x"] + 0.45 * frame["width"], frame["y"] + 0.55 * frame["height"]
    user.until(
        lambda: (
            user.page.mouse.move(*middle, steps=3)
            or user.page.mouse.click(middle[0] + 1, middle[1])
            or user.box("User 1 share").input_value() != "33%"
        )
    )
    user.press("Overlay by APB")
    user.press("Cancel")
    expect(user.page.get_by_role("progressbar")).to_have_count(0)
    user.press("Slice")
    user.sees("A slice with user 3")


def test_a_study_draws_and_downloads(visit):
    user = visit("tab=study&users=2&antennas=2&targets=2")
    user.sees("times the rounds of CPB")
    table = pd.read_csv(user.download("feasibility.csv"))
    chances = table[table["metric"] == "feasible"]["mean"]
    assert chances.is_monotonic_decreasing and chances.iloc[0] > 0.9 > 0.1 > chances.iloc[-1]
    expect(user.page.locator(".bk-Figure")).to_have_count(4)
    user.type("Users M", 3)
    user.sees("The sliders have moved")


def test_misobeam_serve_opens_a_file_outside_the_checkout(browse, tmp_path):
    port, script = free_port(), shutil.which("misobeam", path=Path(sys.executable).parent)
    command = [script, "serve", CHANNELS / "with_power.npz", "--targets", "20", "--port", str(port)]
    with server(command, port, tmp_path / "log", cwd=tmp_path):
        user = browse(f"http://127.0.0.1:{port}/")
        user.sees("✗ Infeasible")
        user.shows("Station 3 power budget", 21)
        user.page.close()
