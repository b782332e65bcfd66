import gc
import os
import shutil

import numpy as np
import pytest

from misobeam.core import ChannelModel, Scenario, save_scenario
from support import DATA

# The tests start dozens of Pythons, and each would compile the same modules again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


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
