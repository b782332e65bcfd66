import json
import os

import numpy as np
import pytest

from misobeam.core import (
    Network,
    ReadingWarning,
    Scenario,
    load_channels,
    load_scenario,
    save_scenario,
    solve,
)
from misobeam.core.files.limits import upload_limit
from misobeam.core.files.results import beams_bytes
from misobeam.core.files.scenarios import scenario_bytes
from support import DATA, random_network, seeds

VERSION_1 = DATA / "scenario-v1.json"


def outcome(scenario):
    run = scenario.run()
    return run.solution(scenario.rule, run.run_to_verdict(scenario.rule, 50))


def test_a_version_1_file_opens_whole(tmp_path):
    scenario = load_scenario(VERSION_1)
    assert (scenario.method, scenario.rule, scenario.model.kind) == ("cpb-fast", "paper", "rician")
    assert (scenario.thresholds.epsilon, scenario.thresholds.xi) == (1e-4, 0.05)
    assert scenario.start.tolist() == [[1, 0.5j], [-1, 0]]
    assert scenario.network.noise.tolist() == [0.5, 2]
    save_scenario(tmp_path / "again.json", scenario)
    old, new = (json.loads(path.read_text()) for path in (VERSION_1, tmp_path / "again.json"))
    added = {"version": 2, "serving": [0, 1], "apart": None, "antenna_power": None, "error": 0}
    added["backhaul"] = {"loss": 0, "bits": None, "seed": 0}
    assert new == old | added | {"model": old["model"] | {"cells": None, "places": []}}


@seeds(4)
def test_a_saved_scenario_gives_the_same_run(tmp_path, seed):
    network, _ = random_network(seed)
    scenario = Scenario(
        network, network.link_snr.diagonal() / 20, "apb-fast", start="mrt", name="Ünï <b>"
    )
    save_scenario(tmp_path / "s.json", scenario)
    again = load_scenario(tmp_path / "s.json")
    assert again.name == scenario.name
    np.testing.assert_array_equal(outcome(again).beams, outcome(scenario).beams)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 3}, "version 3.*upgrade misobeam"),
        ({"format": "other"}, "not a scenario"),
        ({"power": [1, -1]}, "power must be positive"),
        ({"channels": [1]}, "channels must have the parts"),
        ({"method": 3}, "method must be one of"),
        ({"version": 1.5}, "version must be a whole number"),
        ({"Power": 3}, "differ only in letter case"),
        ({"thresholds": 3}, "thresholds must be an object"),
        ({"model": {"users": 5}}, "model must have the network's"),
    ],
)
def test_bad_scenarios(tmp_path, change, message):
    (tmp_path / "s.json").write_text(json.dumps(json.loads(VERSION_1.read_text()) | change))
    with pytest.raises(ValueError, match=message):
        load_scenario(tmp_path / "s.json")


def test_a_scenario_edited_by_hand(tmp_path):
    entries = json.loads(VERSION_1.read_text())
    entries |= {"version": 1.0, "colour": "red"}
    entries["model"] |= {"users": 2.0, "seed": float(entries["model"]["seed"]), "sead": 4}
    (tmp_path / "s.json").write_text(json.dumps(entries).upper())
    with pytest.warns(ReadingWarning, match=r"'colour'.*'model\.sead'.*did you mean seed"):
        edited = load_scenario(tmp_path / "s.json")
    assert scenario_bytes(edited) == scenario_bytes(load_scenario(VERSION_1))


def test_the_largest_scenario_fits_an_upload():
    longest = complex(-1.2345678901234567e-101, -1.2345678901234567e-101)
    network = Network(np.full((64, 64, 4), longest), 1)
    scenario = Scenario(network, 1, start=network.channels[0])
    assert len(scenario_bytes(scenario)) * 1024 / 4 < upload_limit("scenario.json")


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "s.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space.*s\.json"):
        save_scenario(tmp_path / "s.json", Scenario.paper())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("kind", ["mat", "npz"])
@pytest.mark.parametrize("antennas", [1, 3, 4])
def test_a_beams_file_opens_as_a_channel_file(tmp_path, kind, antennas):
    network = Scenario.paper().edit(antennas=antennas).network
    (tmp_path / "beams").write_bytes(beams_bytes(network, network.mrt(), kind))
    np.testing.assert_array_equal(load_channels(tmp_path / "beams"), network.channels)


def test_the_opening_channel_behaves_like_the_papers():
    network, hard = Scenario.paper().network, [50, 40, 60]
    assert all(solve(network, target).verdict == "feasible" for target in (5, 10, 20))
    assert solve(network, hard).verdict == "infeasible"
    assert (network.link_snr.diagonal() > hard).all()


@pytest.mark.parametrize("change", [{"cross_gain": 0.5}, {"users": 4}, {"antennas": 3}])
def test_an_edit_never_swaps_given_channels_unasked(change):
    scenario = Scenario(Network.rayleigh(5, 2, 100.0), 1)
    with pytest.raises(ValueError, match="not from a channel model"):
        scenario.edit(**change)
    drawn = scenario.edit(seed=7).network
    np.testing.assert_array_equal(drawn.channels, Network.rayleigh(5, 2, seed=7).channels)
    assert drawn.power.tolist() == [100] * 5
