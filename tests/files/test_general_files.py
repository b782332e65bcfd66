"""Files of networks beyond the paper's."""

import json
import shutil

import numpy as np
import pytest

from misobeam.core import (
    Backhaul,
    Network,
    ReadingWarning,
    Scenario,
    boundary_point,
    load_channels,
    load_network,
    load_scenario,
    save_scenario,
    solve,
    sweep,
)
from misobeam.core.files import beams_bytes
from misobeam.core.studies import workers
from misobeam.views.cli import main
from support import DATA, GENERAL, ROOT, every_general_case, gaussian

TWO_CELLS = [str(DATA / "inputs" / "two_cells.mat"), "--power", "10", "--targets", "1"]
TRAN = ROOT.parent / "shared" / "channels" / "two_cell_downlink.mat"


def assert_same(first, second):
    for name in ("channels", "power", "noise", "antenna_power", "error"):
        np.testing.assert_array_equal(getattr(first, name), getattr(second, name))
    assert first.serving == second.serving


@pytest.mark.skipif(
    not TRAN.exists(), reason="Le-Nam Tran's public data is not beside the checkout"
)
def test_all_four_users_of_the_public_downlink():
    network = load_network(
        TRAN, "channel", "0,antenna,rx,tx", True, power="12dB", noise=1, serving=[0, 0, 1, 1]
    )
    assert boundary_point(network, 1).sum_rate == pytest.approx(24.82711, abs=1e-4)


@every_general_case
def test_scenarios_and_beams_reopen_whole(case, tmp_path):
    network = case["network"]
    save_scenario(tmp_path / "s.json", Scenario(network, case["edge"], start=network.mrt()))
    again = load_scenario(tmp_path / "s.json")
    assert_same(again.network, network)
    np.testing.assert_array_equal(again.start, network.mrt())
    for kind in ("mat", "npz") * (not network.is_plain):
        (path := tmp_path / f"beams.{kind}").write_bytes(beams_bytes(network, network.mrt(), kind))
        assert_same(load_network(path), network)


def test_a_version_2_scenario_opens_whole(tmp_path):
    scenario = load_scenario(DATA / "scenario-v2.json")
    assert scenario.joint and scenario.serving == (1, 1, 0) and scenario.model.cells == 2
    assert scenario.backhaul == Backhaul(0.1, 12, 3)
    assert scenario.network.antenna_power.tolist() == [[9, 8], [7, 6]]
    save_scenario(tmp_path / "again.json", scenario)
    assert (tmp_path / "again.json").read_text() == (DATA / "scenario-v2.json").read_text()


def test_version_1_has_no_new_entries(tmp_path):
    entries = json.loads((DATA / "scenario-v1.json").read_text()) | {"error": 0.1}
    (tmp_path / "s.json").write_text(json.dumps(entries))
    with pytest.warns(ReadingWarning, match="needs version 2"):
        assert load_scenario(tmp_path / "s.json").network.is_plain


def test_a_version_2_checkpoint_resumes(tmp_path, monkeypatch):
    path = shutil.copy(DATA / "checkpoint-v2.db", tmp_path)
    options = {"cells": 2, "serving": "all", "antenna_power": 6, "draws": 4, "workers": 0}
    expected = sweep(3, 2, rates=False, **options).draws
    monkeypatch.setattr(workers, "measure_batch", None)  # nothing is left to compute
    assert sweep(3, 2, rates=False, checkpoint=path, **options).draws.equals(expected)
    with pytest.raises(ValueError, match="antenna_power = 6"):
        sweep(3, 2, rates=False, checkpoint=path, **options | {"antenna_power": 5})


def test_a_shape_that_is_not_the_papers_is_offered_its_readings(capsys):
    assert main(["solve", *TWO_CELLS]) == 1
    assert "4 antennas × 3 users × 2 stations" in capsys.readouterr().err
    assert main(["solve", *TWO_CELLS, "--axes", "antenna,rx,tx"]) == 1
    offers = capsys.readouterr().err
    assert "--serving 1,1,2 (" in offers and "--serving all (joint" in offers
    with pytest.raises(ValueError, match=r"serving=\[0, 0, 1\]"):
        load_network(TWO_CELLS[0], axes="antenna,rx,tx", power=1)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--serving 1,2", "lists 2 users, but the network has 3"),
        ("--serving 1,2,3", "names station 3, but there are only 2"),
        ("--serving 0,0,1", "counted from 1"),
        ("--serving all --error 5%", "joint transmission"),
        ("--serving all --error=-20dB", "such as 0.05 or 5%"),
        ("--serving all --least-power --method apb", "least_power must be one of exact, cuts"),
    ],
)
def test_flags_that_do_not_fit(words, message, capsys):
    assert main(["solve", *TWO_CELLS, "--axes", "antenna,rx,tx", *words.split()]) == 1
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    "name", ["joint, four users, antenna limits", "channel error, antenna limits"]
)
def test_the_flags_give_the_reference_answers(name, tmp_path, capsys):
    case, path = GENERAL[name], str(tmp_path / "H.npy")
    np.save(path, case["channels"])
    words = [path, "--axes", "tx,rx,antenna", "--power", str(case["power"][0]), "--json"]
    words += ["--antenna-power", str(case["antenna_power"]), "--error", str(case["error"])]
    words += [
        "--targets",
        ",".join(map(str, case["edge"] / 2)),
        *["--serving", "all"] * case["joint"],
    ]
    assert main(["solve", *words, "--least-power"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["total_power"] == pytest.approx(case["least_power_at_half"], rel=2e-4)
    assert main(["diagnose", *words]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["margin_db"] == pytest.approx(3.0103, abs=1e-3) and found["binding_antennas"]


def test_tables_of_one_station_and_of_unequal_sides(tmp_path):
    h, path = gaussian(np.random.default_rng(0), 4, 3).round(4), tmp_path / "h.csv"
    cells = [f"{u + 1},{k + 1},{z.real},{z.imag}" for (u, k), z in np.ndenumerate(h)]
    path.write_text("\n".join(["user,antenna,real,imag", *cells]))
    np.testing.assert_array_equal(load_channels(path), h[None])
    rows = [",".join([f"UE{u + 1}", *map(str, row)]) for u, row in enumerate(h)]
    path.write_text("\n".join([",ant1,ant2,ant3", *rows]))
    np.testing.assert_array_equal(load_channels(path), h[None])
    path.write_text("\n".join([",BS1,BS2,BS3", *rows]))
    np.testing.assert_array_equal(load_channels(path), h.T[..., None])
    assert solve(Network(load_channels(path), 10, serving=[0, 1, 2, 2]), 0.01).verdict == "feasible"


def test_saved_beams_keep_their_limits_when_users_are_picked(tmp_path):
    network = GENERAL["antenna and station limits both bind"]["network"]
    (path := tmp_path / "b.mat").write_bytes(beams_bytes(network, network.mrt(), "mat"))
    picked = load_network(path, axes="tx,rx,antenna", users=[1, 3])
    assert picked.serving == (1, 1) and (picked.antenna_power == 3.6).all()


def test_a_workspace_with_limits_of_its_own_draws_a_warning(tmp_path):
    np.savez(
        path := tmp_path / "w.npz", H=np.ones((2, 2, 3), complex), P=1, noise=1, antenna_power=0.5
    )
    with pytest.warns(ReadingWarning, match="antenna_power was not used"):
        load_network(path)
    assert load_network(path, antenna_power=0.5).antenna_power.shape == (2, 3)
