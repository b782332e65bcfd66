"""Gains and decibels, axes, the choice of a variable, and power and noise."""

import numpy as np
import pytest
from scipy import sparse

from misobeam.core import ReadingWarning, load_channels, load_draws, load_network
from misobeam.core.files.ambiguity import AmbiguityError
from misobeam.core.files.channels import ChannelFile
from support import CASES, gaussian, seeds

H = CASES["paper size"]["channels"]
G = np.random.default_rng(0).uniform(0.1, 2, (4, 4))  # a row per receiver
DB = 10 * np.log10(G) - 90
FROM_G = np.sqrt(G).T[..., None]
LOG = np.random.default_rng(1).uniform(size=(3, 3, 40))


def csv(matrix, *above, labels=None):
    rows = [",".join(map(str, row)) for row in matrix.tolist()]
    return "\n".join(
        [*above, *(f"{labels}{n},{r}" if labels else r for n, r in enumerate(rows, 1))]
    )


def links(heading, matrix):
    return "\n".join(
        [f"rx,tx,{heading}", *(f"{i},{j},{g}" for (i, j), g in np.ndenumerate(matrix))]
    )


@pytest.mark.parametrize(
    ("name", "matrix", "scale"),
    [
        *((name, G, 1) for name in ("G", "g", "gains", "Gain", "channelGains", "path_gain_lin")),
        *((name, DB, 1e-9) for name in ("gain_dB", "GdB", "G_DB", "gaindb", "H_dB")),
        *((name, -DB, 1e-9) for name in ("pathloss_db", "PL_dB", "pathLossdB", "attenuation_dB")),
    ],
)
def test_a_name_or_a_heading_settles_the_values(saved, name, matrix, scale):
    beside_distances = saved("mat", **{name: matrix}, distance=G + 100)
    for path in (beside_distances, saved("csv", text=links(name, matrix))):
        np.testing.assert_allclose(load_channels(path), FROM_G * scale**0.5)


@pytest.mark.parametrize(
    "text",
    [
        links("Path loss [dB]", -DB),
        links("Gain (dB)", DB),
        links("gain\n-,-,dB", DB),
        csv(-DB, "Path loss [dB]"),
        csv(-DB, "Mean path loss [dB]").replace(",", " "),
        csv(DB, "# channel gains in dB", "bs1,bs2,bs3,bs4"),
        csv(DB.T, "gain_dB,UE1,UE2,UE3,UE4", labels="BS"),
        csv(-DB.T, ",".join(f"PL_UE{n}_dB" for n in range(4))),
        csv(DB.T, "Gain [dB]", "# rows are stations"),
        csv(DB.T, "Gain [dB]", ",User 1,User 2,User 3,User 4", labels="BS ").replace(",", "\t"),
        csv(DB.T.reshape(-1, 1), "gain_dB"),
    ],
    ids=range(11),
)
def test_titles_units_and_labels_settle_a_table(saved, text):
    np.testing.assert_allclose(load_channels(saved("csv", text=text)), FROM_G * 1e-9**0.5)


@pytest.mark.parametrize("users", [2, 3, 4, 9])
@pytest.mark.parametrize("ending", ["npy", "csv"])
def test_a_bare_matrix_keeps_its_reading_and_draws_a_warning(saved, users, ending):
    gains = np.random.default_rng(users).uniform(0.1, 0.9, (users, users))
    for values, matrix in (("gain", gains), ("gain-db", 10 * np.log10(gains))):
        path = saved(ending, matrix=csv(matrix) if ending == "csv" else matrix)
        with pytest.warns(ReadingWarning, match=f'values="{values}"') as caught:
            np.testing.assert_array_equal(load_channels(path).ravel(), matrix.ravel())
        assert [warning.filename for warning in caught] == [__file__]
        np.testing.assert_allclose(load_channels(path, values=values)[..., 0], gains.T**0.5)
        stated = load_channels(path, axes="tx,rx", values=values.upper())
        np.testing.assert_allclose(stated[..., 0], gains**0.5)


def test_signs_overrule_a_name(saved):
    np.testing.assert_array_equal(load_channels(saved("mat", G=G - 1))[..., 0], G - 1)
    np.testing.assert_array_equal(load_channels(saved("mat", G=H)), H)
    with pytest.warns(ReadingWarning, match='values="gain-db"'):
        load_channels(saved("mat", G=DB))
    with pytest.warns(ReadingWarning, match="negative, so it was read as gains"):
        np.testing.assert_allclose(load_channels(saved("mat", PL_dB=DB)), FROM_G * 1e-9**0.5)


def test_a_dead_link_in_decibels(saved):
    path = saved("csv", text="tx,rx,loss_dB\n1,1,0\n1,2,inf\n2,1,20\n2,2,0")
    assert load_channels(path).ravel().tolist() == [1, 0, 0.1, 1]


def test_draws_of_gains(saved):
    np.testing.assert_allclose(load_draws(saved("npz", G=[G, 4 * G])), [FROM_G, 2 * FROM_G])
    path = saved("csv", text=csv(np.array([G.ravel()] * 7)))
    np.testing.assert_allclose(load_draws(path, axes="draw,rx*tx", values="gain"), [FROM_G] * 7)


@seeds(20)
def test_any_grouping_of_the_axes_is_undone(saved, seed):
    rng = np.random.default_rng(seed)
    draws, users, antennas = rng.integers(1, 6, 3)
    channels = gaussian(rng, draws, users, users, antennas)
    order = rng.permutation(5)
    array = np.stack([channels.real, channels.imag], -1).transpose(order)
    roles = np.array(["draw", "tx", "rx", "antenna", "part"])[order].tolist()
    first = rng.integers(4)
    pair = roles[first : first + 2]
    if set(pair) == {"draw", "antenna"}:
        pair[0] += f"={array.shape[first]}"
    axes = [*roles[:first], "*".join(pair), *roles[first + 2 :]]
    path = saved("npy", H=array.reshape(*array.shape[:first], -1, *array.shape[first + 2 :]))
    np.testing.assert_array_equal(load_draws(path, axes=axes), channels)


def test_sizes_can_be_stated(saved):
    path = saved("npy", H=H[:2].transpose(1, 0, 2).reshape(3, 8))
    with pytest.raises(ValueError, match="state a size"):
        load_channels(path, axes="rx,tx*antenna")
    for axes in ("rx,tx=2*antenna", "rx, tx * antenna = 4"):
        np.testing.assert_array_equal(load_channels(path, axes=axes, users=[0, 1]), H[:2, :2])
    with pytest.raises(ValueError, match=r"several ways.*tx=3\*rx=3\*antenna=4"):
        load_channels(saved("npy", H=H.reshape(1, 36)), axes="0,tx*rx*antenna")


@pytest.mark.parametrize(
    ("ending", "variables", "cause"),
    [
        ("npy", {"H": np.ones((2, 2, 200), complex)}, "may hold draws"),
        ("npy", {"H": np.ones((2, 2, 5000), complex)}, "1024 antennas"),
        ("npy", {"H": H[..., 0]}, "one station's"),
        ("npy", {"H": H.T[None]}, "its shape"),
        ("csv", {"H": csv(np.full((100, 8), 1 + 1j))}, "may be draws"),
        ("csv", {"H": csv(np.full((50, 9), 1 + 1j))}, "50 rows"),
        ("csv", {"H": csv(H[:2, :2].reshape(4, 4))}, "M × M matrix"),
        ("csv", {"H": "\n".join(f"1+1j,2-1j,{n}.5" for n in range(4))}, "complex columns"),
        ("csv", {"H": "tx,rx,gain_dB,pathloss_dB\n1,1,-3,80"}, "may be in pathloss_dB"),
        ("csv", {"H": "tx,rx,rsrp_dBm,sinr\n1,1,-80,0.5\n1,2,-9,1\n2,1,5,1\n2,2,5,1"}, "in sinr"),
        ("mat", {"G": LOG}, "no phases"),
        ("csv", {"H": "tx,rx,antenna,magnitude\n1,1,1,0.5\n1,1,2,0.7"}, "no phases"),
        ("mat", {"A": H, "B": H}, "it holds"),
        ("mat", {"data": H, "H": H.reshape(3, 12)[:, :3]}, "H may be the channels"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_offer_settles_its_doubt(saved, ending, variables, cause):
    def causes(**options):
        try:
            return file.read(**options).ambiguities
        except AmbiguityError as error:
            return [error.ambiguity]

    file = ChannelFile.open(saved(ending, **variables))
    (ambiguity,) = causes()
    assert cause in ambiguity.cause and ambiguity.alternatives
    for offer in ambiguity.alternatives:
        assert not any(cause in left.cause for left in file.read(**offer.options).ambiguities)


@pytest.mark.parametrize(
    "others",
    [
        {"results": LOG},
        {"x": LOG, "y": np.eye(3, dtype=bool)},
        {"G_dB": DB, "W": H[0]},
        {"beams": H},
        {"A": sparse.eye(20_000, format="csc"), "s": {"B": sparse.eye(20_000, format="csc")}},
        {"I": np.eye(3), "Q": np.eye(3)},
    ],
    ids=",".join,
)
@pytest.mark.parametrize("name", ["H", "measured"])
def test_complex_channels_win(saved, others, name):
    np.testing.assert_array_equal(load_channels(saved("mat", **others, **{name: H})), H)


@pytest.mark.parametrize(
    "variables",
    [
        {"I": H.real, "Q": H.imag},
        {"H_I": H.real, "H_Q": H.imag},
        {"H_mag": abs(H), "H_phase_deg": np.angle(H, True)},
        {"s": {"amplitude": abs(H), "phase": np.angle(H)}},
        {"mag_dB": 20 * np.log10(abs(H)), "phase": np.angle(H, True)},
    ],
    ids=",".join,
)
def test_two_variables_make_one_complex_array(saved, variables):
    np.testing.assert_allclose(load_channels(saved("mat", **variables)), H)


def test_a_cell_is_picked_as_in_matlab(saved):
    grid = np.fromiter([H, 2 * H, "text", {"F": 4 * H}], object).reshape(2, 2)
    path = saved("mat", s={"C": grid})
    for variable, scale in (("s.C{1}", 1), ("s.C{3}", 2), ("s.C{1, 2}", 2), ("s.C{4}.F", 4)):
        np.testing.assert_array_equal(load_channels(path, variable), scale * H)
    with pytest.raises(ValueError, match=r'pass variable="s.C\{1\}"'):
        load_channels(path)
    with pytest.raises(ValueError, match="2 × 2 cells, counted from 1"):
        load_channels(path, "s.C{0}")


def test_a_listing_starts_with_the_likely_and_counts_the_rest(saved):
    path = saved("mat", **{f"x{'y' * n}": n for n in range(30)}, A=H, B=H)
    with pytest.raises(ValueError, match=r"it holds A \(3, 3, 4\); B .*; and 20 more; pass"):
        load_channels(path)


@pytest.mark.parametrize(
    ("variables", "power", "noise", "warning"),
    [
        ({"P": [1, 2, 3], "P_max": 20}, 20, 1, "no noise"),
        ({"P": 5, "maxPower_dBm": 40, "sigma2": 0.5, "BW": 1e6}, 10, 0.5, None),
        ({"Pt_mW": 200, "N0": 2, "B": 3}, 0.2, 2, None),
        ({"P": 1, "N0_dBm_per_Hz": -170, "bandwidth_MHz": 10}, 1, 1e-13, None),
        ({"P": 1, "noise_psd": 1e-20, "B": 1e7}, 1, 1e-13, None),
        ({"P": 1, "N0": 1e-20, "W": 1e7}, 1, 1e-13, "N0 × W"),
        ({"P": 1, "N0": -170, "BW": 1e7}, 1, 1e-13, "from dBm/Hz"),
        ({"P": 1, "noise_dBm": -170, "BW": 1e7, "NF": 10}, 1, 1e-13, 'noise="1e-12"'),
        ({"P": 0.01, "N0_dBm": -170}, 0.01, 1e-20, "looks like a density"),
        ({"P": 1, "sigma2": -100}, 1, 1, 'noise="-100dBm"'),
        ({"P": 1, "sigma": 0.1}, 1, 1, 'noise="0.01"'),
        ({"P": 1, "noise": [1, 2]}, 1, 1, "2 entries"),
        ({"P_dB": np.arange(0, 31, 5), "P": 1000, "nVar": 0.1}, 1000, 0.1, "7 entries"),
        ({"P": 2, "Pmax": -10}, 2, 1, 'power="-10dBm"'),
        ({"Pt": 5, "power": 7}, 5, 1, 'also has power; pass power="5" .Pt. or power="7"'),
        ({"P": 1, "sigma2": 3, "noise": 2}, 1, 3, "sigma2 was taken as the noise"),
        ({"Pt": 20, "Pt_dBm": 43, "noise": 1}, 20, 1, None),
    ],
    ids=lambda value: ",".join(value) if isinstance(value, dict) else "",
)
def test_power_and_noise(saved, variables, power, noise, warning):
    path = saved("mat", H=H, **variables)
    if warning:
        with pytest.warns(ReadingWarning, match=warning):
            network = load_network(path)
    else:
        network = load_network(path)
    np.testing.assert_allclose([network.power, network.noise], [[power] * 3, [noise] * 3])
    assert load_network(path, power=3, noise="0dBm").noise[0] == pytest.approx(1e-3)
