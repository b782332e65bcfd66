"""A program written against a release keeps working. data/release-*/ records what each offered."""

import json
import pickle
from functools import cache
from unittest.mock import patch

import numpy as np
import pytest

import release_probe
from misobeam.core import solve
from misobeam.core.distributed.methods import METHODS
from support import DATA, assert_prints_what_it_says

every_release = pytest.mark.parametrize(
    "release", sorted(DATA.glob("release-*")), ids=lambda folder: folder.name
)
interface, objects, results = map(
    cache, (release_probe.interface, release_probe.objects, release_probe.results)
)


def assert_takes(now, then, name):
    """The old arguments in their places, with their defaults. New ones need not be given."""
    placed = [entry for entry in then if entry[1] == "POSITIONAL_OR_KEYWORD"]
    assert [entry[0] for entry in now[: len(placed)]] == [entry[0] for entry in placed], name
    by_name = {entry[0]: entry for entry in now}
    for entry in then:
        assert by_name[entry[0]][2 : len(entry)] == entry[2:], (name, entry)


def differences(now, then):
    """The pairs of entries that differ, in two nested lists."""
    if isinstance(then, list) and len(now) == len(then):
        return [found for pair in zip(now, then, strict=True) for found in differences(*pair)]
    expected = pytest.approx(then, rel=1e-5, abs=1e-9) if type(then) is float else then
    return [] if now == expected else [(now, then)]


@every_release
def test_names_arguments_and_attributes(release):
    then, now = json.loads((release / "interface.json").read_text()), interface()
    assert set(then["names"]) <= set(now["names"])
    for name, arguments in then["arguments"].items():
        assert_takes(now["arguments"][name], arguments, name)
    for kind, members in then["members"].items():
        assert members.keys() <= now["members"][kind].keys(), kind
        for name, arguments in members.items():
            assert_takes(now["members"][kind][name] or [], arguments or [], f"{kind}.{name}")


@every_release
def test_flags_and_link_parameters(release):
    now = release_probe.words()
    for place, then in json.loads((release / "words.json").read_text()).items():
        assert set(then) <= set(now[place]), place


@every_release
def test_results(release):
    for case, then in json.loads((release / "results.json").read_text()).items():
        now = results(0)[case]
        if case.endswith("exact"):  # WMMSE's rates come last. It may converge further than it did.
            assert sum(now[-1]) >= sum(then[-1]) * (1 - 1e-4), case
            now, then = now[:-1], then[:-1]
        elif "fast" in case:
            # Rounding differs between processors, and it breaks ties such as momentum's restart
            # test at a point in every set. Budgets a last digit apart give the other outcomes.
            nearby = (results(last_digits)[case] for last_digits in range(12))
            now = next((found for found in nearby if not differences(found, then)), now)
        assert differences(now, then) == [], case


@every_release
def test_pickles(release):
    old, new = pickle.loads((release / "objects.pickle").read_bytes()), objects()
    assert [type(old[name]) for name in old] == [type(new[name]) for name in old]
    np.testing.assert_array_equal(old["network"].channels, new["network"].channels)
    assert solve(old["network"], [50, 40, 60], "cpb").rounds == old["solution"].rounds
    assert old["separation"].verify(old["scenario"].network, [50, 40, 60])


@every_release
@patch.dict(METHODS)  # one sample adds a method
def test_the_samples_of_its_manual(release, manual_files):
    for page, samples in json.loads((release / "manual.json").read_text()).items():
        assert_prints_what_it_says(samples, page)
