"""Files past the limits are refused from their shapes, and tables are read in little memory."""

import subprocess
import sys
import zipfile

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from misobeam.core import load_channels

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the peak is read from /proc")
SCRIPT = """
import re, sys
from misobeam.core import load_channels

def peak():
    return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024

before = peak()
try:
    outcome = load_channels(sys.argv[1]).shape
except ValueError as error:
    outcome = error
print(before, peak(), outcome)
"""


def measured(path):
    """Peak bytes before and after reading, and the outcome."""
    text = subprocess.check_output([sys.executable, "-c", SCRIPT, path], text=True)
    before, after, outcome = text.split(maxsplit=2)
    return int(before), int(after), outcome


def parts_in_npz(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name in ("H_re", "H_im"):
            with archive.open(f"{name}.npy", "w") as file:
                np.save(file, np.zeros((64, 64, 50_000), np.int8))


def parts_in_struct(path):
    part = np.zeros((64, 64, 5000), order="F")
    savemat(path, {"s": {"H_re": part, "H_im": part}}, appendmat=False, do_compression=True)


def parts_in_hdf5(path):
    with h5py.File(path, "w") as file:
        for name in ("H_re", "H_im"):
            file.create_dataset(name, (64, 64, 50_000), np.int8, chunks=True)


@pytest.mark.parametrize(
    ("write", "cause"),
    [
        (parts_in_npz, "1024 antennas"),
        (parts_in_struct, "1024 antennas"),
        (parts_in_hdf5, "1024 antennas"),
        (lambda path: path.write_text(("1," * 699 + "2\n") * 260**2), "1 to 256 users"),
        (lambda path: path.write_text("1\n" * 48_000_000), "5,000,000 rows"),
        (lambda path: path.write_text("1," * 48_000_000), "1,000,000 characters"),
    ],
    ids=["npz", "mat", "hdf5", "square table", "long table", "wide table"],
)
def test_a_refusal_takes_under_300_mb(tmp_path, write, cause):
    write(tmp_path / "large")
    _, peak, outcome = measured(tmp_path / "large")
    (tmp_path / "large").unlink()
    assert cause in outcome and peak < 300e6


def test_a_table_takes_at_most_eight_times_its_size(tmp_path):
    rows = (f"{j},{i},{k},0.25,-0.5\n" for j, i, k in np.ndindex(32, 32, 512))
    (path := tmp_path / "long.csv").write_text("tx,rx,antenna,real,imag\n" + "".join(rows))
    before, peak, outcome = measured(path)
    assert outcome == "(32, 32, 512)\n" and peak - before < 8 * path.stat().st_size


def test_lack_of_memory_is_not_called_damage(saved, monkeypatch):
    def exhausted(*_, **__):
        raise MemoryError

    monkeypatch.setattr(np.lib.format, "read_array", exhausted)
    with pytest.raises(ValueError, match=r"file\.npz: there is not enough free memory"):
        load_channels(saved("npz", H=np.ones((2, 2, 2), complex)))
