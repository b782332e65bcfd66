import gc
import os
import shutil

import numpy as np
import pytest

from misobeam.core import ChannelModel, Scenario, save_scenario
from support import DATA

# For the workers and the dozens of Pythons that they start: compile each module once, and keep no
# threads spinning on a core that another could use.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(100_000)  # the usual 700 costs a worker some 5% of its time


def pytest_collection_finish():
    gc.freeze()  # or each full collection would walk all the libraries again


@pytest.fixture
def manual_files(tmp_path, monkeypatch):
    """The files that the manual's samples name."""
    monkeypatch.chdir(tmp_path)
    paper = Scenario.paper()
    save_scenario("scenario.json", paper)
    np.save("H.npy", paper.network.channels)
    shutil.copy(DATA / "inputs" / "bare_gains.csv", "gains.csv")
    np.save("draws.npy", [ChannelModel(seed=seed).channels() for seed in range(3)])
    shutil.copy(DATA / "channels" / "antenna_first.mat", "H.mat")
