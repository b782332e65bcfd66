import json
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from misobeam.core import Network, Scenario, load_channels, load_scenario, save_scenario, solve
from support import CASES, DATA, INPUTS, flags

PAPER = Scenario.paper()
CHANNELS = DATA / "channels"
# What the file's owner presses, or picks from a list.
ANSWERS = {
    "bare_gains.csv": ["Power gains"],
    "square_gains.csv": ["Power gains"],
    "negative.npy": ["Gains in dB"],
    "parts_axis.npy": ["3 stations × 3 users × 2 antennas × real and imaginary"],
    "stacked.mat": ["3 users × [3 stations × 4 antennas]"],
    "octave_text.mat": ["A noise of 1"],
    "workspace.mat": ["A noise of 1"],
    "noise_density.mat": ["N0_dBm × BW"],
    "noise_no_unit.npz": ["It is in dBm"],
    "with_log.mat": ["4 antennas × 3 users × 3 stations"],
    "with_mask.mat": ["4 antennas × 3 users × 3 stations"],
    "cell_of_draws.mat": [("Variable", "H{2}")],
    "draws_last.npy": ["3 stations × 3 users × the first of 500 draws"],
    "draw_per_row.csv": ["Power gains: the first of 100 draws × [3 users × 3 stations]"],
    "one_station.mat": ["One station: 4 antennas × 4 users"],
    "one_station_wide.npy": ["One station: 3 users × 8 antennas"],
    "two_cells.mat": ["4 antennas × 3 users × 2 stations", "In blocks"],
}


def test_every_input_gives_its_answer(visit):
    user = visit("tab=files")
    accept = user.page.get_by_role("button", name=re.compile("^Use (these|with)"))
    for name, entry in INPUTS.items():
        user.upload(entry["path"])
        user.sees(f"{name}: ")
        for answer in ANSWERS.get(name, []):
            user.sees("Which is it?")
            expect(accept).to_have_count(0)
            user.press(answer, exact=False) if isinstance(answer, str) else user.choose(*answer)
        user.sees("serving link")
        accept.first.click()
        expect(accept).to_have_count(0)
        user.press("Files")
        user.sees("Exact solver")
        network = load_scenario(user.download("scenario.json")).network
        options = {key: float(value) for key, value in flags(entry["options"]).items()}
        targets = options.pop("targets")
        found = solve(network.replace(**options), targets).margin_db
        assert found == pytest.approx(entry["margin_db"], abs=0.005), name


def test_the_tab_opens_again_after_a_scenario_and_keeps_edits(visit, tmp_path):
    entries = json.loads((DATA / "scenario-v1.json").read_text()) | {"<b>colour": "red"}
    (tmp_path / "mine.json").write_text(json.dumps(entries))
    user = visit("tab=files")
    user.upload(tmp_path / "mine.json")
    user.sees("the entry '<b>colour' is not part of the format")
    user.type("User 2 SINR target", 0.25)
    user.sees("Exact solver")
    user.press("Files")
    user.page.wait_for_timeout(500)
    assert load_scenario(user.download("scenario.json")).targets[1] == 0.25
    user.sees("Choose a file")


def test_an_upload_asks_previews_and_keeps_the_scenario_until_accepted(visit, tmp_path):
    user = visit("tab=files&users=5")
    (tmp_path / "<i>bad.csv").write_text("tx,rx,antenna,real,imag\n1,1,1,NaN,0\n")
    user.upload(tmp_path / "<i>bad.csv")
    user.sees("<i>bad.csv: line 2, column 4")
    with open(tmp_path / "large.npy", "wb") as file:
        file.truncate(100_000_001)
    user.upload(tmp_path / "large.npy")
    user.sees("exceeds the limit of 100 MB")

    user.upload(CHANNELS / "antenna_first.mat")
    for axis, role in (
        ("1 (size 4)", "antennas"),
        ("2 (size 3)", "users (rx)"),
        ("3 (size 3)", "stations (tx)"),
    ):
        user.choose(f"Axis {axis}", role)
    user.type("Keep users", "1, 3")
    user.sees("read as (antenna, rx, tx): M = 2, K = 4")
    user.sees("Link gains")
    user.shows("Users M", 5)
    user.press("Use these channels")
    user.shows("Users M", 2)
    user.press("Files")
    saved = load_scenario(user.download("scenario.json"))
    np.testing.assert_array_equal(saved.network.channels, CASES["paper size"]["channels"][::2, ::2])


def test_an_upload_larger_than_a_websocket_message(visit, tmp_path):
    padding = np.zeros(3_000_000)
    np.savez(
        tmp_path / "big.npz", H=PAPER.network.channels, power=[2, 3, 4], noise=0.5, padding=padding
    )
    user = visit("tab=files")
    user.upload(tmp_path / "big.npz")
    user.press("Use with the file's power and noise")
    user.shows("Station 3 power budget", 4)
    user.upload(DATA / "scenario-v1.json")
    user.shows("User 2 SINR target", 0.75)


def test_a_scenario_of_many_chunks_is_saved_as_it_was_opened(visit, tmp_path):
    save_scenario(tmp_path / "wide.json", Scenario(Network.rayleigh(12, 1024), 1))
    user = visit("tab=files")
    user.upload(tmp_path / "wide.json")
    user.shows("Users M", 12)
    user.press("Files")
    assert user.download("scenario.json").read_bytes() == (tmp_path / "wide.json").read_bytes()


def test_downloads(visit, browse, tmp_path):
    user = visit("method=cpb")
    assert b"<svg" in user.download("SVG").read_bytes()
    user.press("Files")
    run = solve(PAPER.network, 10, "cpb")
    np.testing.assert_allclose(np.load(user.download("beams.npz"))["W"], run.beams)
    np.testing.assert_array_equal(load_channels(user.download("beams.mat")), PAPER.network.channels)
    assert len(pd.read_csv(user.download("boundary.csv"))) == 256
    assert pd.read_csv(user.download("slice.csv"))["rate_3"].to_numpy() == pytest.approx(
        np.log2(11)
    )

    slide = browse(Path(shutil.copy(user.download("run.html"), tmp_path / "run.html")).as_uri())
    slide.sees("No verdict yet")
    slide.page.keyboard.press(" ")
    slide.sees(run.summary())
    slide.plots("plot1", "user 1", run.trace.sinr[:, 0])
    slide.page.keyboard.press("ArrowLeft")
    slide.sees("No verdict yet")
    slide.sees(f"Round {run.rounds - 1}")
    slide.plots("plot1", "user 1", run.trace.sinr[:-1, 0])
