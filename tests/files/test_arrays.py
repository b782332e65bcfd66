import json
import struct
import zipfile
import zlib
from contextlib import nullcontext

import h5py
import numpy as np
import pytest

from misobeam.core import Network, ReadingWarning, boundary_point, load_channels, load_draws
from misobeam.core.files import limits
from misobeam.core.files.channels import ChannelFile
from support import CASES, DATA, ROOT, gaussian

MANIFEST = json.loads((DATA / "channels" / "manifest.json").read_text())
PUBLIC = ROOT.parent / "shared" / "channels" / "two_cell_downlink.mat"
H = CASES["paper size"]["channels"]
LINKS = [(j, i) for j in range(3) for i in range(3)]


def cells(**replaced):
    grid = np.empty((3, 3), object)
    for j, i in LINKS:
        grid[j, i] = replaced.get(f"h{j}{i}", H[j, i])
    return grid


@pytest.mark.parametrize("entry", MANIFEST, ids=lambda entry: entry["file"])
def test_every_sample_file(entry):
    square = entry["file"] == "one_antenna.mat"  # and complex, so it may be one station's
    with pytest.warns(ReadingWarning, match="one station") if square else nullcontext():
        found = load_channels(DATA / "channels" / entry["file"], **entry["load"])
    assert found.dtype == complex
    np.testing.assert_allclose(found, CASES[entry["case"]]["channels"], rtol=1e-6)


@pytest.mark.skipif(
    not PUBLIC.exists(), reason="Le-Nam Tran's public data is not beside the checkout"
)
def test_the_public_two_cell_downlink():
    channels = load_channels(PUBLIC, axes="0,antenna,rx,tx", conjugate=True, users=[0, 2])
    point = boundary_point(Network(channels, 10**1.2), [1, 1])
    assert point.sum_rate == pytest.approx(16.18884, abs=1e-4)


@pytest.mark.parametrize(
    "variables",
    [
        {"H": H, "positions": np.ones((3, 2)), "note": "text", "P": [1, 2, 3]},
        {"setup": {"radio": {"H": H}, "M": 3}},
        {"setup": {"C": cells()}},
        {"H_re": H.real, "H_im": H.imag},
        {"realH": H.real, "imagH": H.imag},
        {"H": {"real": H.real, "imag": H.imag}},
        {"links": np.array([[(h,) for h in row] for row in H], [("h", object)])},
        {f"h_{j}_{i}": H[j, i] for j, i in LINKS},
        {
            f"H{j + 1}{i + 1}{p}": f(H[j, i])
            for j, i in LINKS
            for p, f in (("r", np.real), ("i", np.imag))
        },
    ],
    ids=lambda variables: ",".join(variables)[:20],
)
def test_matlab_layouts(saved, variables):
    np.testing.assert_array_equal(load_channels(saved("mat", **variables)), H)


def test_v73_cells_and_structs(tmp_path):
    path = tmp_path / "cells.mat"
    with h5py.File(path, "w", userblock_size=512) as file:
        grid = file.create_dataset("setup/C", (3, 3), h5py.ref_dtype)
        for j, i in LINKS:
            pairs = H[j, i].copy().view([("real", float), ("imag", float)])
            grid[i, j] = file.create_dataset(f"#refs#/{j}{i}", data=pairs[None]).ref
        file.create_dataset("title", data=np.ones((4, 4), "u2")).attrs["MATLAB_class"] = b"char"
        file["elsewhere"] = h5py.ExternalLink("other.h5", "/H")
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    np.testing.assert_array_equal(load_channels(path), H)


def test_axes_and_picking(saved):
    big = gaussian(np.random.default_rng(0), 2, 4, 5, 3)  # draw, antenna, rx, tx
    path = saved("npy", H=big)
    found = load_channels(path, axes=[1, "antenna", "rx", "tx"], users=[4, 0], stations=[1, 2])
    np.testing.assert_array_equal(found[0, 1], big[1, :, 0, 1])
    np.testing.assert_array_equal(
        load_draws(path, axes="draw,antenna,rx,tx", users=[0, 1, 2])[1, 2, 0], big[1, :, 0, 2]
    )
    np.testing.assert_array_equal(load_channels(saved("npy", H=H), users=[2, 0])[0, 1], H[2, 0])
    np.testing.assert_array_equal(
        load_channels(saved("mat", H=H[..., 0]), axes="rx,tx,antenna")[..., 0], H[..., 0].T
    )


def test_power_and_noise_are_found(saved):
    path = saved("mat", H=H, P_dBm=[30, 40, 50], noise_power=1e-9)
    reading = ChannelFile.open(path).read(users=[2, 0])
    np.testing.assert_allclose([reading.power, reading.noise], [[100, 1], [1e-9, 1e-9]])
    assert reading.description == "H (3, 3, 4) read as (tx, rx, antenna): M = 2, K = 4"


@pytest.mark.parametrize(
    ("ending", "variables", "options", "message"),
    [
        ("mat", {"A": H, "B": H}, {}, r"A \(3, 3, 4\); B \(3, 3, 4\); pass variable"),
        (
            "mat",
            {"H": H.T, "distance": np.ones((3, 3))},
            {},
            "H: its shape.*pass variable=.H. axes",
        ),
        ("mat", {"H": H}, {"variable": "G"}, "no numeric variable 'G'; it holds H"),
        ("mat", {"H": H.T}, {}, r"shape \(4, 3, 3\).*pass axes"),
        ("mat", {"C": cells(h12=np.empty(0))}, {}, r"link \{2,3\} is empty"),
        ("mat", {"C": cells(h20=np.ones(2))}, {}, r"link \{3,1\} has shape"),
        ("mat", {"H11": H[0, 0], "H12": H[0, 1], "H22": H[1, 1]}, {}, "tx 2 to rx 1 is missing"),
        ("npy", {"H": np.where(H[1, 2, 3] == H, np.nan, H)}, {}, "station 2 to user 3, antenna 4"),
        ("npy", {"H": np.array([{}, 1], object)}, {}, "pickled objects"),
        ("npy", {"H": np.ones((257, 257))}, {}, "1 to 256 users"),
        ("npy", {"H": np.ones((1, 1, 1025))}, {}, "1 to 1024 antennas"),
        ("npz", {"H": H}, {"axes": "tx,rx"}, "axes has 2 entries"),
        ("npz", {"H": H}, {"axes": "tx,tx,antenna"}, "must name tx once"),
        ("npz", {"H": H}, {"axes": "tx,rx,9"}, "index 9 of axis 3"),
        ("npz", {"H": H}, {"axes": "tx,antenna,0"}, "must name rx once"),
        ("npz", {"H": H}, {"users": [0, 3]}, "among the 3"),
    ],
)
def test_refusals_name_the_file_and_the_cause(saved, ending, variables, options, message):
    with pytest.raises(ValueError, match=rf"file\.{ending}: .*{message}"):
        load_channels(saved(ending, **variables), **options)


def test_a_missing_file_is_a_value_error(tmp_path):
    with pytest.raises(ValueError, match=r"absent\.mat: cannot be read"):
        load_channels(tmp_path / "absent.mat")


@pytest.mark.parametrize("name", ["plain.npy", "with_power.npz", "cell_array.mat", "v73.mat"])
def test_a_file_cut_short_is_a_value_error(name):
    data = (DATA / "channels" / name).read_bytes()
    for length in np.linspace(0, len(data) - 40, 6, dtype=int):
        with pytest.raises(ValueError, match=name):
            ChannelFile(data[:length], name).read()


def test_declared_sizes_are_refused_before_allocating(tmp_path):
    with open(tmp_path / "huge.npy", "wb") as file:
        header = {"descr": "<c16", "fortran_order": False, "shape": (10**5,) * 3}
        np.lib.format.write_array_header_1_0(file, header)
    with zipfile.ZipFile(tmp_path / "huge.npz", "w") as archive:
        archive.write(tmp_path / "huge.npy", "H.npy")
    with h5py.File(tmp_path / "huge.h5", "w") as file:
        file.create_dataset("H", (10**5,) * 3, float, chunks=(8, 8, 8))
    for name in ("huge.npy", "huge.npz", "huge.h5"):
        with pytest.raises(ValueError, match="exceeds the limit of 500 MB"):
            load_channels(tmp_path / name)


def test_compressed_cells_count_towards_the_limit(saved, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED", 2_000_000)
    with pytest.raises(ValueError, match="unpacked size exceeds"):
        load_channels(saved("mat", C=cells(h00=np.zeros(10**6))))


def test_a_damaged_matlab_element_is_a_value_error(saved):
    data = saved("mat", H=H).read_bytes()
    inner = bytearray(zlib.decompress(data[136:]))
    inner[inner.index(struct.pack("<II", 9, H.size * 8))] = 99  # the real part's data type
    packed = zlib.compress(inner)
    with pytest.raises(ValueError, match="damaged"):
        ChannelFile(data[:128] + struct.pack("<II", 15, len(packed)) + packed, "H.mat")


def test_a_file_that_crashes_the_hdf5_library_is_a_value_error():
    data = bytearray((DATA / "channels" / "v73.mat").read_bytes())
    data[862], data[1274], data[1465] = 0o16, 0o377, 0o20
    with pytest.raises(ValueError, match=r"v73\.mat"):
        ChannelFile(bytes(data), "v73.mat").read()
