"""Whatever a file leaves open, the true reading is taken or offered, and every offer loads."""

import json
import re
import shlex
import warnings

import h5py
import numpy as np
import pandas as pd
import pytest

from misobeam.core import ReadingWarning, load_channels, load_draws, load_network
from misobeam.core.files import AmbiguityError, ChannelFile
from misobeam.views.cli import main
from support import CASES, DATA, flags, gaussian, seeds

H = CASES["paper size"]["channels"]
AMBIGUOUS = json.loads((DATA / "ambiguous" / "manifest.json").read_text())
LAYOUTS = [
    *(("interference", order) for order in ("tx,rx,antenna", "antenna,rx,tx", "rx,tx,antenna")),
    *(("links", order) for order in ("tx,rx", "rx,tx")),
    *(("one station", order) for order in ("rx,antenna", "antenna,rx")),
    *(("cells", order) for order in ("tx,rx,antenna", "antenna,rx,tx", "rx,tx,antenna")),
    *(("gains", order) for order in ("rx,tx", "tx,rx", "tx*rx", "rx*tx")),
]


def random_stack(rng, kind):
    users, antennas = rng.integers(2, 9), rng.choice([2, 3, 4, 8, 16, 32, 64])
    stations = {"one station": 1, "cells": rng.integers(2, 5)}.get(kind, users)
    users = stations + rng.integers(1, 6) if kind == "cells" else users
    antennas = 1 if kind in ("links", "gains") else antennas
    stack = gaussian(rng, rng.choice([20, 50, 100, 500]), stations, users, antennas)
    return abs(stack) if kind == "gains" else stack


def stored(stack, axes):
    """The stack (draw, tx, rx, antenna) with these axes, by einsum and not by the reader."""
    letters = "".join(word[0] for word in re.split("[,*]", axes))
    kept = stack[tuple(slice(None) if letter in letters else 0 for letter in "dtra")]
    array = np.einsum(f"{''.join(x for x in 'dtra' if x in letters)}->{letters}", kept)
    lengths = iter(array.shape)
    return array.reshape([np.prod([next(lengths) for _ in a.split("*")]) for a in axes.split(",")])


@seeds(6)
@pytest.mark.parametrize("draws", ["{}", "draw,{}", "{},draw"])
@pytest.mark.parametrize(("kind", "order"), LAYOUTS)
def test_the_true_reading_is_taken_or_offered(saved, kind, order, draws, seed):
    stack = random_stack(np.random.default_rng([seed, LAYOUTS.index((kind, order))]), kind)
    numbers = stack**2 if kind == "gains" else stack
    path = saved(["npy", "mat"][seed % 2], data=stored(numbers, draws.format(order)))
    file = ChannelFile.open(path)
    for wanted in (False, None, True) if "draw" in draws else (False, None):
        truth = stack if "draw" in draws and wanted is not False else stack[0]
        try:
            reading = file.read(draws=wanted)
            found, ambiguities = [reading.channels], reading.ambiguities
        except AmbiguityError as error:
            found, ambiguities = [], [error.ambiguity]
        for offer in (offer for ambiguity in ambiguities for offer in ambiguity.alternatives):
            reading = file.read(draws=wanted, **offer.options)
            assert reading.ambiguities == []
            found.append(reading.channels)
        # No shape tells whether stations or users come first, if there are as many of each.
        is_silent = not ambiguities and found[0].shape == truth.shape
        if is_silent and order == "rx,tx,antenna":
            truth = truth.swapaxes(-2, -3)
        elif is_silent and order == "antenna,rx,tx":
            truth = truth.swapaxes(-1, -3)
        assert any(one.shape == truth.shape and np.allclose(one, truth) for one in found)


def offers_in(message):
    return [shlex.split(text) for text in re.findall(r"(?:pass|or) (--.*?) \(", message)]


@pytest.mark.parametrize("entry", AMBIGUOUS, ids=lambda entry: entry["file"])
def test_the_commands_offer_what_the_owner_knows(entry, capsys):
    start = [str(DATA / "ambiguous" / entry["file"]), *entry["options"].split(), "--json"]
    assert main(["solve", *start, *entry["told"].split()]) == 0
    out, err = capsys.readouterr()
    assert (json.loads(out)["margin_db"], err) == (pytest.approx(entry["margin_db"], abs=0.005), "")
    commands = {"told": ["solve", *start]}
    if entry["told_sweep"]:
        commands["told_sweep"] = ["sweep", *start, "--no-rates", "--draws", "2", "--workers", "0"]
    for key, command in commands.items():
        main(command)
        offers, told = offers_in(capsys.readouterr().err), flags(entry[key]).items()
        assert any(told <= flags(" ".join(o)).items() for o in offers) if told else not offers
        for offer in offers:
            assert (main([*command, *offer]), capsys.readouterr().err) == (0, "")


def test_an_offer_says_in_words_what_it_means():
    with pytest.warns(ReadingWarning, match="one station: 50 draws × 4 users × 4 antennas"):
        assert load_draws(DATA / "ambiguous" / "square_draws.npy").shape == (50, 4, 4, 1)


def test_a_shape_with_no_common_layout_gets_an_example_that_loads(saved):
    file = ChannelFile.open(saved("npy", H=np.ones((7, 2, 3, 4, 5, 6), complex)))
    for draws in (False, True):
        with pytest.raises(AmbiguityError, match="an example only") as caught:
            file.read(draws=draws)
        (example,) = caught.value.ambiguity.alternatives
        assert file.read(draws=draws, **example.options).channels.shape[-3:] == (4, 5, 6)


def test_beamform_marks_a_bad_draw_in_a_file(saved, capsys):
    path = saved("npy", H=np.array([H, H * np.nan, H]))
    assert main(["beamform", str(path), "--power", "1", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["status"] == ["solved", "invalid", "solved"]


@pytest.mark.parametrize("other", ["Q", "measured", "G", "channel_estimate"])
def test_a_real_h_does_not_lose_in_silence(saved, other):
    with pytest.warns(ReadingWarning, match='H may be the channels; pass variable="H"'):
        found = load_channels(saved("mat", H=H.real, **{other: H}))
    np.testing.assert_array_equal(found, H)


@pytest.mark.parametrize(
    ("variables", "warning"),
    [
        ({"N": [0.5] * 3}, 'N was not used.*noise="0.5"'),
        ({"thermal_noise_dBm": -90}, 'noise="1e-12"'),
        ({"P": 2, "N": 4}, 'a power in P, but no noise.*pass noise="1"'),
        ({"N": 4, "noise_figure": 7}, None),
        ({"P": 2, "sigma": 1}, None),
    ],
)
def test_a_noise_of_one_is_not_assumed_in_silence(saved, variables, warning):
    path = saved("mat", H=H, **variables)
    with pytest.warns(ReadingWarning, match=warning) if warning else warnings.catch_warnings():
        assert load_network(path, power=2).noise.tolist() == [1] * 3
    assert load_network(path, power=2, noise=3).noise[0] == 3


@pytest.mark.parametrize(("name", "row"), [("magnitude", "station"), ("mag_dB", "user")])
def test_a_matrix_of_magnitudes_says_which_way_round_it_was_read(saved, name, row):
    path = saved("mat", **{name: abs(H[..., 0])})
    with pytest.warns(ReadingWarning, match=f'a row for each {row}.*axes="tx,rx"') as caught:
        load_channels(path)
    assert 'axes="rx,tx"' in str(caught[0].message)


@pytest.mark.parametrize("empty", [[0], [1], [2, 3]])
@pytest.mark.parametrize("index", [True, False])
def test_an_empty_column_does_not_lower_k_in_silence(saved, empty, index):
    table = pd.DataFrame(H.reshape(9, 4))
    table[empty] = None
    with pytest.warns(ReadingWarning, match=f"headed '{empty[0]}', is empty"):
        found = load_channels(saved("csv", text=table.to_csv(index=index)))
    np.testing.assert_array_equal(found, np.delete(H, empty, axis=2))


@pytest.mark.parametrize("ending", ["ods", "xlsx"])
def test_a_multiindex_with_draws(tmp_path, ending):
    stack, names = np.array([H, 2 * H]), ["draw", "tx", "rx", "antenna"]
    index = pd.MultiIndex.from_product(map(range, stack.shape), names=names)
    table = pd.DataFrame({"re": stack.real.ravel(), "im": stack.imag.ravel()}, index)
    table.to_excel(path := tmp_path / f"H.{ending}")
    np.testing.assert_allclose(load_draws(path), stack)


def test_channels_that_cannot_be_decompressed_are_named(tmp_path):
    with h5py.File(path := tmp_path / "H.h5", "w") as file:
        packed = file.create_dataset(
            "H", H.shape, complex, chunks=H.shape, compression=32999, allow_unknown_filter=True
        )
        packed.id.write_direct_chunk((0, 0, 0), b"packed")
    with pytest.raises(ValueError, match=r"H \(compressed with HDF5 filter 32999"):
        load_channels(path)
    with h5py.File(path, "a") as file:
        file["other"] = H
    with pytest.warns(ReadingWarning, match=r"other was read, but .* H \(compressed"):
        load_channels(path)


@pytest.mark.parametrize(
    "axes", ["draw,rx,antenna,part", "draw,part,rx,antenna", "draw,rx,part*antenna"]
)
@pytest.mark.parametrize("antennas", [4, 8])
def test_real_and_imaginary_parts_are_offered(saved, capsys, axes, antennas):
    parts = np.random.default_rng(0).normal(size=(100, 4, antennas, 2))
    array = np.moveaxis(parts, 3, re.split("[,*]", axes).index("part"))
    path = saved("npy", H=array.reshape(100, 4, -1) if "*" in axes else array)
    main(["beamform", str(path), "--power", "1", "--scheme", "mrt"])
    assert ["--axes", axes] in offers_in(capsys.readouterr().err)


def test_offers_fit_the_serving_given_and_survive_a_bad_draw(saved, capsys):
    stack = gaussian(np.random.default_rng(0), 20, 2, 4, 3)
    stack[0, 0, 0, 0] = np.nan
    command = ["beamform", str(saved("npy", H=stack)), "--power", "1", "--serving", "1,1,2,2"]
    assert main(command) == 1
    offers = offers_in(capsys.readouterr().err)
    assert offers[0] == ["--axes", "draw,tx,rx,antenna"]
    assert [main([*command, *offer, "--scheme", "mrt"]) for offer in offers] == [0] * len(offers)


def test_beamform_takes_a_power_for_each_draw(saved, capsys):
    path = saved("npz", H=np.array([H] * 5), P=np.arange(1.0, 6), noise=1)
    for flag in ([], ["--power", "1,2,3,4,5"]):
        assert main(["beamform", str(path), "--scheme", "mrt", "--json", *flag]) == 0
        np.testing.assert_allclose(
            json.loads(capsys.readouterr().out)["total_power"], [3, 6, 9, 12, 15]
        )
