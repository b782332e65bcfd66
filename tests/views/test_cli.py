import json
import socket
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from misobeam.views.cli import main
from support import CASES, DATA, assert_serves, weights_refute

PAPER = CASES["paper size"]
PLAIN, WITH_POWER = (DATA / "channels" / name for name in ("plain.npy", "with_power.npz"))


@pytest.fixture
def run(capsys):
    def call(*words, code=0):
        try:
            ended = main([str(word) for word in words])
        except SystemExit as stop:
            ended = stop.code
        out, err = capsys.readouterr()
        assert ended == code, err
        return err if code else json.loads(out) if "--json" in words else out

    return call


def test_solve_with_units(run):
    found = run(
        "solve", PLAIN, "--power", "15W,18,21", "--noise", "30dBm", "--targets", "10dB", "--json"
    )
    beams = np.array(found["beams"]["real"]) + 1j * np.array(found["beams"]["imag"])
    assert found["verdict"] == "feasible"
    assert_serves(PAPER["network"], beams, 10, 0)


def test_solve_gives_a_certificate_and_takes_levels_from_the_file(run):
    found = run("solve", WITH_POWER, "--targets", "20", "--json")
    assert weights_refute(PAPER["network"], [20] * 3, np.array(found["certificate"]["weights"]))
    text = run("solve", WITH_POWER, "--targets", "-3dB", "--method", "cpb", "--users", "1,3")
    assert text.startswith("Feasible.") and "read as (tx, rx, antenna): M = 2" in text


def test_solve_runs_a_scenario_as_saved_and_writes_beams(run, tmp_path):
    found = run("solve", DATA / "scenario-v1.json", "--json", "--output", tmp_path / "w.npz")
    assert found["method"] == "cpb-fast" and "paper's rule" in found["reason"]
    np.testing.assert_allclose(np.load(tmp_path / "w.npz")["sinr"], found["sinr"])


def test_diagnose_counts_users_from_one(run):
    found = run("diagnose", WITH_POWER, "--targets", "1,1,1000", "--json")
    assert (found["cause"], found["conflict"]) == ("weak station", [3])
    assert "Least common power increase" in run("diagnose", WITH_POWER, "--targets", "12")


def test_boundary(run, tmp_path):
    expected = PAPER["boundary"][0]["sum_rate"]
    found = run("boundary", WITH_POWER, "--profile", "1,1,1", "--method", "cpb-fast", "--json")
    assert found["sum_rates"] == pytest.approx([expected], abs=0.01)
    run("boundary", WITH_POWER, "--points", "10", "--output", tmp_path / "b.csv")
    table = pd.read_csv(tmp_path / "b.csv")
    assert len(table) == 10 and table["sum_rate"].max() == pytest.approx(expected, abs=1e-4)


def test_sweep_over_a_files_draws(run, tmp_path):
    np.save(tmp_path / "draws.npy", [PAPER["channels"], PAPER["channels"] / 100])
    out = tmp_path / "study.csv"
    found = run(
        "sweep",
        tmp_path / "draws.npy",
        "--targets",
        "0dB",
        "--no-rates",
        "--workers",
        "0",
        "--output",
        out,
        "--json",
    )
    assert found["table"][0]["mean"] == pd.read_csv(out)["mean"][0] == 0.5
    assert (tmp_path / "study.csv.db").exists()


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        (["solve", "absent.mat"], 1, "absent.mat: cannot be read"),
        (["solve", PLAIN, "--targets", "1"], 1, "pass --power"),
        (["solve", WITH_POWER, "--targets", "3dBm"], 1, "--targets must be a number such as"),
        (["solve", WITH_POWER, "--targets", "1,2"], 1, "one number or 3"),
        (["solve", WITH_POWER, "--targets", "1", "--users", "0,1"], 1, "whole numbers from 1"),
        (["solve", WITH_POWER, "--targets", "1", "--output", WITH_POWER], 1, "overwrite the input"),
        (["boundary", WITH_POWER, "--points", "999999999"], 1, "points must be"),
        (["boundary", DATA / "scenario-v1.json", "--axes", "tx,rx"], 1, "not scenarios"),
        (["solve"], 2, "required: file"),
    ],
)
def test_an_error_is_one_line(run, words, code, message):
    error = run(*words, code=code)
    assert message in error and error.count("\n") == 1


def test_a_port_in_use_is_one_line():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        code = "import sys; from misobeam.views.cli import main; sys.exit(main())"
        command = [sys.executable, "-c", code, "serve", "--port", str(taken.getsockname()[1])]
        ended = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (
        ended.returncode == 1 and ended.stderr.count("\n") == 1 and "cannot listen" in ended.stderr
    )


def test_help_has_examples_and_loads_no_slow_library():
    code = (
        "import sys, atexit; from misobeam.views.cli import main; "
        "atexit.register(lambda: print({'scipy', 'pandas', 'panel'} & sys.modules.keys())); "
        "main(['solve', '--help'])"
    )
    text = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert "examples:" in text and text.endswith("set()\n")
