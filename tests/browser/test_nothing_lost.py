"""One history, uploads that last, and a connection that comes back."""

import os
import signal

import numpy as np
import pytest
from playwright.sync_api import expect

from misobeam.core import load_scenario
from serving import free_port, panel_serve
from support import CASES, DATA

MINE = DATA / "channels" / "with_power.npz"


def bring_channels(user):
    user.press("Files")
    user.upload(MINE)
    user.press("Use with the file's power and noise")
    user.sees("From with_power.npz")
    user.type("User 2 SINR target", 3)
    user.until(lambda: "targets=10,3,10" in user.page.url)


def assert_has_them(user):
    user.sees("From with_power.npz")
    user.shows("User 2 SINR target", 3)
    user.press("Files")
    saved = load_scenario(user.download("scenario.json")).network
    np.testing.assert_array_equal(saved.channels, CASES["paper size"]["channels"])


def test_a_drag_is_one_step_for_undo_and_for_the_browser(visit):
    user = visit()
    entries = user.page.evaluate("history.length")
    slider = user.page.get_by_role("slider", name="Antennas K", exact=True).bounding_box()
    left, middle = slider["x"], slider["y"] + slider["height"] / 2
    user.page.mouse.move(left + 0.22 * slider["width"], middle)
    user.page.mouse.down()
    for share in np.linspace(0.3, 1, 8):
        user.page.mouse.move(left + share * slider["width"], middle)
        user.page.wait_for_timeout(130)
    user.page.mouse.up()
    user.link("antennas=16")
    assert user.page.evaluate("history.length") == entries + 1
    user.choose("Lesson", "2. What a projection is")
    user.link("lesson=projection")

    back, forward, press = user.page.go_back, user.page.go_forward, user.page.keyboard.press
    for move, query, antennas in (
        (lambda: user.press("Undo"), "antennas=16", 16),
        (back, "", 4),
        (lambda: user.press("Redo"), "antennas=16", 16),
        (lambda: press("Control+z"), "", 4),
        (forward, "antennas=16", 16),
        (lambda: press("Control+Shift+z"), "lesson=projection", 1),
    ):
        move()
        user.shows("Antennas K", antennas) if antennas > 1 else user.sees("2 of 15")
        user.link(query)
    user.page.reload()
    user.press("Dark")
    user.link("lesson=projection&dark=1")
    back()
    user.link("antennas=16&dark=1")
    expect(user.page.get_by_role("button", name="Undo")).to_be_disabled()


def test_back_returns_to_a_tab_and_undo_stays_on_it(visit):
    user = visit()
    user.type("Every SINR target", 20)
    user.link("targets=20")
    user.press("Compare")
    user.link("targets=20&tab=compare")
    user.page.go_back()
    user.sees("Pareto boundary")
    user.page.go_forward()
    user.sees("Real numbers sent")
    user.press("Undo")
    user.link("tab=compare")


def test_uploaded_channels_outlive_everything_and_stay_private(visit, browse):
    user = visit()
    bring_channels(user)
    stranger = browse(user.page.url)
    stranger.sees("opened in another browser tab")
    expect(stranger.page.get_by_text("with_power.npz")).to_have_count(0)

    user.page.reload()
    assert_has_them(user)
    user.press("Rate region")
    user.press("Next trial")
    user.press("Open")
    user.sees("Pareto boundary")
    user.press("Undo")
    assert_has_them(user)
    user.press("Projections")
    user.press("Show that picture")
    user.link("lesson=projection")
    user.page.reload()
    user.press("Back to with_power.npz")
    assert_has_them(user)


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_a_lost_server_shows_and_the_page_recovers(browse, tmp_path):
    port = free_port()
    with panel_serve(tmp_path / "log", "app.py", port=port) as (process, address):
        user = browse(f"{address}/app")
        lost = user.page.get_by_role("alert").filter(has_text="connection to the server is lost")
        bring_channels(user)
        user.press("CPB")
        user.type("Round", 7)
        user.until(lambda: len(user.plotted("sinr", "user 1")) == 8)
        before = user.plotted("sinr", "user 1")

        process.send_signal(signal.SIGSTOP)  # silent, as when the wireless drops
        expect(lost).to_be_visible()
        process.send_signal(signal.SIGCONT)
        expect(lost).to_have_count(0)
        process.kill()
        expect(lost).to_be_visible()
    with panel_serve(tmp_path / "log", "app.py", port=port):
        expect(lost).to_have_count(0)
        user.plots("sinr", "user 1", before[:, 1])
        user.press("Step")
        user.shows("Round", 8)
        assert_has_them(user)
        user.page.close()
    user.problems[:] = [text for text in user.problems if "connection" not in text.lower()]
