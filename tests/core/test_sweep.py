"""Monte Carlo studies: their statistics, workers and checkpoints."""

import shutil
import sqlite3
import threading
import time
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from misobeam.core import ChannelModel, Network, best_point, solve, sweep
from misobeam.core.studies import checkpoint, workers
from support import DATA

GRID = {
    "users": [2, 3],
    "antennas": 2,
    "target": [1, 4],
    "method": ["exact", "cpb"],
    "rates": False,
}


def metric(study, name, **cell):
    rows = study.table[study.table["metric"] == name]
    for key, value in cell.items():
        rows = rows[rows[key] == value]
    assert len(rows) == 1
    return rows.iloc[0]


def stored(path):
    with closing(sqlite3.connect(path)) as database:
        return database.execute("SELECT count(*) FROM draws").fetchone()[0]


def test_one_user_against_the_gamma_law():
    study = sweep(1, 2, 5, 10, draws=400, rates=False, workers=0)
    found = metric(study, "feasible")
    assert found["low"] < stats.gamma(2).sf(10 / 5) < found["high"] < found["low"] + 0.1
    wilson = stats.binomtest(round(400 * found["mean"]), 400).proportion_ci(method="wilson")
    assert found[["low", "high"]].tolist() == pytest.approx(wilson)


def test_given_draws_against_direct_calls():
    channels = np.array(
        [ChannelModel(users=2, antennas=2, seed=seed).channels() for seed in range(5)]
    )
    study = sweep(power=10, target=2, method="cpb", channels=channels, workers=0)
    networks = [Network(draw, 10) for draw in channels]
    rounds = [solve(network, 2, "cpb").rounds for network in networks]
    interval = stats.t.interval(0.95, 4, np.mean(rounds), stats.sem(rounds))
    assert metric(study, "rounds")[["low", "high"]].tolist() == pytest.approx(interval)
    best = metric(study, "sum_rate", method="optimal")["mean"]
    assert best == pytest.approx(np.mean([best_point(network).value for network in networks]))
    assert best > metric(study, "sum_rate", method="mrt")["mean"]


def test_a_failed_draw_is_not_infeasible():
    channels = np.ones((3, 1, 1, 1))
    channels[1] = np.nan
    with pytest.warns(UserWarning, match="leave out 3 results that failed"):
        study = sweep(power=10, target=1, channels=channels, workers=0)
    assert metric(study, "feasible")[["mean", "draws", "failed"]].tolist() == [1, 2, 1]
    assert "NaN" in study.draws["error"].dropna().iloc[0]


def test_the_numbers_do_not_depend_on_the_workers():
    grid = {**GRID, "rates": True, "draws": 3}
    pd.testing.assert_frame_equal(sweep(**grid, workers=2).table, sweep(**grid, workers=0).table)


def test_an_interrupted_study_resumes_with_each_draw_once(tmp_path, monkeypatch):
    path, measure, measured = tmp_path / "study.db", workers.measure_batch, []

    def counting(settings, batch):
        if len(measured) == 5:
            measured.append(None)
            raise KeyboardInterrupt
        measured.extend(draw for draw, _ in batch)
        return measure(settings, batch)

    expected = sweep(**GRID, draws=6, workers=0)
    monkeypatch.setattr(workers, "measure_batch", counting)
    monkeypatch.setattr(workers, "_QUICK_BATCH", 1)
    with pytest.raises(KeyboardInterrupt):
        sweep(**GRID, draws=6, workers=0, checkpoint=path)
    assert stored(path) == 5
    resumed = sweep(**GRID, draws=6, workers=0, checkpoint=path)
    assert len(measured) == len(set(measured)) == 13
    pd.testing.assert_frame_equal(resumed.draws, expected.draws)


def test_a_checkpoint_of_something_else_is_refused_and_kept(tmp_path):
    sweep(**GRID, draws=1, workers=0, checkpoint=tmp_path / "study.db")
    with pytest.raises(ValueError, match="run with seed = 0, not 1"):
        sweep(**GRID, draws=1, seed=1, checkpoint=tmp_path / "study.db")
    with pytest.raises(ValueError, match="run with other channels;"):
        sweep(**GRID, channels=np.ones((1, 3, 3, 4)), checkpoint=tmp_path / "study.db")
    (tmp_path / "notes.txt").write_text("my notes " * 100)
    with pytest.raises(ValueError, match=r"notes\.txt: cannot be used"):
        sweep(checkpoint=tmp_path / "notes.txt")
    assert (tmp_path / "notes.txt").read_text() == "my notes " * 100


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"users": [2, 0]}, "users must be"),
        ({"method": ["apb", "x"]}, "method must be"),
        ({"power": []}, "at least one value"),
        ({"draws": 4_000_000, "users": [2, 3]}, "the limit is"),
        ({"channels": np.ones((2, 2, 2))}, "shape"),
    ],
)
def test_bad_grids_are_refused_at_once(options, message):
    with pytest.raises(ValueError, match=message):
        sweep(**options)


def test_a_dask_cluster_that_loses_a_worker(monkeypatch):
    import psutil
    from distributed import Client, LocalCluster

    add, killed, batches = checkpoint.Checkpoint.add, threading.Event(), []

    def watching(self, finished):
        batches.append(time.monotonic())
        if len(batches) == 3:
            victim.kill()
            killed.set()
        return add(self, finished)

    expected = sweep(**GRID, draws=40, workers=0)
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        with Client(cluster) as client:
            victim = psutil.Process(next(iter(client.run(lambda: psutil.Process().pid).values())))
        monkeypatch.setattr(checkpoint.Checkpoint, "add", watching)
        found = sweep(**GRID, draws=40, scheduler=cluster.scheduler_address)
    assert killed.is_set() and len(batches) > 10 and not victim.is_running()
    pd.testing.assert_frame_equal(found.draws, expected.draws)


def test_a_version_1_checkpoint_resumes(tmp_path):
    path = shutil.copy(DATA / "checkpoint-v1.db", tmp_path)
    grid = {"users": 2, "antennas": 2, "target": [1, 5], "method": "cpb", "draws": 4, "workers": 0}
    assert stored(path) == 3
    resumed, fresh = sweep(**grid, checkpoint=path).draws, sweep(**grid).draws
    # A best sum rate is known to 1%, and WMMSE may stop elsewhere on a flat maximum.
    approximate = ["sum_rate", "sum_rate_gap", "min_rate"]
    pd.testing.assert_frame_equal(
        resumed.drop(columns=approximate), fresh.drop(columns=approximate)
    )
    pd.testing.assert_series_equal(resumed["sum_rate"], fresh["sum_rate"], rtol=0.01)
    exact = fresh["method"] != "wmmse"
    pd.testing.assert_series_equal(resumed["min_rate"][exact], fresh["min_rate"][exact])
    assert stored(path) == 4


def test_a_version_3_checkpoint_resumes(tmp_path):
    path = shutil.copy(DATA / "checkpoint-v3.db", tmp_path)
    grid = {"users": 2, "schemes": ["wmmse", "zf"], "weights": [1, 2], "draws": 4, "workers": 0}
    assert stored(path) == 3
    pd.testing.assert_frame_equal(sweep(**grid, checkpoint=path).draws, sweep(**grid).draws)
    with pytest.raises(ValueError, match="weights"):
        sweep(**grid | {"weights": 1}, checkpoint=path)
