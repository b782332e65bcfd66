import pickle
import subprocess
import sys
import warnings
import zipfile

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.io import savemat

from misobeam.core import load_channels, load_network
from misobeam.core.files.channels import ChannelFile
from misobeam.core.files.formats import hdf5
from support import CASES, DATA

H = CASES["paper size"]["channels"]
LONG = pd.read_csv(DATA / "channels" / "long.csv")
FROM_OCTAVE = (np.arange(1, 13) + 1j * np.arange(12, 0, -1) / 4).reshape(2, 2, 3, order="F")


@pytest.mark.parametrize("name", ["saved.txt", "saved.mat", "saved.h5"])
def test_a_workspace_that_octave_saved(name):
    path = DATA / "octave" / name
    network = load_network(path)
    np.testing.assert_array_equal(network.channels, FROM_OCTAVE)
    assert (network.power.tolist(), network.noise.tolist()) == ([1, 1], [0.5, 2])
    for variable, expected in {
        "draws{2}": 2 * FROM_OCTAVE,
        "runs(2).F": 3 * FROM_OCTAVE,
        "setup.inner.F": FROM_OCTAVE[..., :1],
        "small": [[[1], [-2]], [[3], [4]]],
        "D": 2.5 * np.eye(2)[..., None],
    }.items():
        found = load_channels(path, variable, "tx,rx,antenna", values="amplitude")
        np.testing.assert_array_equal(found, expected)


def test_the_cells_of_octaves_hdf5_keep_their_places():
    found = load_channels(DATA / "octave" / "saved.h5", "grid{2,3}", "tx,rx,antenna")
    np.testing.assert_array_equal(found, FROM_OCTAVE)


def test_an_octave_file_cut_short():
    text = (DATA / "octave" / "saved.txt").read_bytes()
    with pytest.raises(ValueError, match="H does not hold the 24 numbers"):
        ChannelFile(text[: text.index(b" (7,1.5)")], "saved.txt").read("H")


@pytest.mark.parametrize("ending", ["xlsx", "ods"])
def test_a_workbook_with_notes_and_an_offset(tmp_path, ending):
    with pd.ExcelWriter(path := tmp_path / f"book.{ending}") as book:
        pd.DataFrame({"About": ["Measured on the roof"]}).to_excel(book, sheet_name="Notes")
        LONG.to_excel(book, sheet_name="Links", startrow=2, startcol=1)
    np.testing.assert_allclose(load_channels(path), H)


def test_sheets_are_variables(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
        for name, part in (("Real", H.real), ("Imag", H.imag)):
            pd.DataFrame(part.reshape(9, 4)).to_excel(book, sheet_name=name)
        pd.DataFrame([4]).to_excel(book, sheet_name="Pmax", header=False, index=False)
    network = load_network(path, noise=1)
    np.testing.assert_allclose(network.channels, H)
    assert network.power.tolist() == [4] * 3


def test_an_index_in_merged_cells(tmp_path):
    LONG.set_index(["tx", "rx", "antenna"]).to_excel(tmp_path / "book.xlsx", startcol=1, startrow=1)
    np.testing.assert_allclose(load_channels(tmp_path / "book.xlsx"), H)


def test_a_unit_in_an_hdf5_attribute(tmp_path):
    with h5py.File(tmp_path / "H.h5", "w") as file:
        file["H"], file["power"] = H, 40
        file["power"].attrs["units"] = "dBm"
    assert load_network(tmp_path / "H.h5", noise=1).power == pytest.approx(10)


def test_a_bad_cell_is_named_by_its_row_and_column(tmp_path):
    LONG.assign(imag=[*LONG["imag"][:-1], None]).to_excel(tmp_path / "book.xlsx", startcol=2)
    with pytest.raises(ValueError, match="line 37, column 8: the value is missing"):
        load_channels(tmp_path / "book.xlsx")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the child's memory limit")
def test_one_far_cell_cannot_exhaust_the_memory(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["ALL50000"] = 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(ValueError, match="too large"):
        load_channels(tmp_path / "far.xlsx")


@pytest.mark.parametrize("block", [0, 1024, 8192])
def test_hdf5_with_any_user_block(tmp_path, block):
    with h5py.File(tmp_path / "H.h5", "w", userblock_size=block) as file:
        file["H"], file["label"] = H, "text"
    np.testing.assert_array_equal(load_channels(tmp_path / "H.h5"), H)


def test_a_large_hdf5_dataset_is_fetched_when_wanted(tmp_path):
    many = np.tile(H, (hdf5._SMALL_DATASET_BYTES // H.nbytes + 1, 1, 1, 1))
    with h5py.File(tmp_path / "H.h5", "w") as file:
        file["H"] = many.view([("re", float), ("im", float)])
    file = ChannelFile((tmp_path / "H.h5").read_bytes(), "H.h5")
    np.testing.assert_array_equal(file.read(axes="-1,tx,rx,antenna").channels, H)


def test_matlab_version_4(tmp_path):
    savemat(tmp_path / "old.mat", {"H": H[..., 0], "P": 2}, format="4")
    np.testing.assert_array_equal(load_channels(tmp_path / "old.mat", axes="tx,rx"), H[..., :1])


def test_an_npy_from_python_2_draws_no_warning(saved):
    path = saved("npy", H=H)
    path.write_bytes(path.read_bytes().replace(b"(3, 3, 4), }   ", b"(3L, 3L, 4L), }"))
    with warnings.catch_warnings(action="error"):
        np.testing.assert_array_equal(load_channels(path), H)


@pytest.mark.parametrize("protocol", [0, 2, 5])
def test_a_pickle_is_refused_with_a_line_that_converts_it(tmp_path, protocol):
    (path := tmp_path / "it's.pkl").write_bytes(pickle.dumps(H, protocol))
    with pytest.raises(ValueError, match="it is a pickle") as refusal:
        load_channels(path)
    line = str(refusal.value).partition("in Python: ")[2]
    subprocess.run([sys.executable, "-c", line], cwd=tmp_path, check=True)
    np.testing.assert_array_equal(load_channels(tmp_path / "H.npy"), H)


def test_a_pytorch_file_is_refused_with_a_line_that_converts_it(tmp_path):
    with zipfile.ZipFile(tmp_path / "H.pt", "w") as archive:
        archive.writestr("H/data.pkl", b"\x80\x02")
    with pytest.raises(ValueError, match=r"numpy\.save\('H\.npy', torch\.load\(.*H\.pt"):
        load_channels(tmp_path / "H.pt")
