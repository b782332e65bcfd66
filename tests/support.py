"""Known networks, random networks, and formulas written out apart from the library."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from misobeam.core import Network
from misobeam.core.distributed import METHODS

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
PAGES = {page.name: page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
PROJECTIONS = tuple(METHODS)
OF_THE_PAPER = tuple(name for name, method in METHODS.items() if method.from_paper)


def _complex_arrays(entry):
    if set(entry) == {"real", "imag"}:
        return np.array(entry["real"]) + 1j * np.array(entry["imag"])
    return entry


CASES = {
    case["name"]: {**case, "network": Network(case["channels"], case["power"], case["noise"])}
    for case in json.loads((DATA / "cases.json").read_text(), object_hook=_complex_arrays)
}
INPUTS = {
    entry["file"]: {**entry, "path": DATA / "inputs" / entry["file"]}
    for entry in json.loads((DATA / "inputs" / "manifest.json").read_text())
}
every_input = pytest.mark.parametrize("entry", INPUTS.values(), ids=INPUTS)
every_case = pytest.mark.parametrize("case", CASES.values(), ids=CASES)


def flags(text):
    """Command-line options by name."""
    words = text.replace("=", " ").split()
    return {name[2:]: value for name, value in zip(words[::2], words[1::2], strict=True)}


def seeds(count):
    return pytest.mark.parametrize("seed", range(count))


def gaussian(rng, *shape):
    return rng.normal(size=(*shape, 2)).view(complex)[..., 0] / np.sqrt(2)


def random_network(seed, users=None, snr_db=(-10, 50)):
    """M 1 to 8, K 1 to 16, unequal noise and power; odd seeds are in watts with path loss."""
    rng = np.random.default_rng(seed)
    users = users or rng.integers(1, 9)
    antennas = rng.choice([1, 2, 3, 4, 6, 8, 16])
    loss = 1e-13 if seed % 2 else 1.0
    power = 10 ** (rng.uniform(*snr_db) / 10) * rng.uniform(0.5, 2, users)
    channels = gaussian(rng, users, users, antennas) * np.sqrt(loss)
    return Network(channels, power, loss * 10 ** rng.uniform(-0.5, 0.5, users)), rng


def plain_sinr(network, beams):
    result = []
    for i in range(network.users):
        heard = [abs(np.vdot(network.channels[j, i], beams[j])) ** 2 for j in range(network.users)]
        result.append(heard.pop(i) / (sum(heard) + network.noise[i]))
    return np.array(result)


def assert_serves(network, beams, targets, tolerance):
    assert (np.linalg.norm(beams, axis=1) ** 2 <= network.power * (1 + 1e-9)).all()
    assert (plain_sinr(network, beams) >= np.asarray(targets) * (1 - tolerance)).all()


def weights_refute(network, targets, weights):
    cost = 0
    for j in np.flatnonzero(weights):
        signed = -np.array(weights)
        signed[j] = weights[j] / targets[j]
        links = network.channels[j]
        matrix = sum(w * np.outer(h, h.conj()) for w, h in zip(signed, links, strict=True))
        cost += max(0, np.linalg.eigvalsh(matrix)[-1]) * network.power[j]
    return (weights >= 0).all() and weights @ network.noise > cost


def text_of(page):
    return PAGES[page].read_text(encoding="utf-8")


def samples(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text_of(page), re.MULTILINE | re.DOTALL)


def assert_prints_what_it_says(sources, page):
    """A comment after a print gives the start of its output."""
    printed, promised = [], []
    names = {"print": lambda *values: printed.append(" ".join(map(str, values)))}
    for sample in sources:
        exec(compile(sample, page, "exec"), names)
        promised += re.findall(r"^\s*print\(.*\)  # (.*)$", sample, re.MULTILINE)
    assert promised and len(printed) == len(promised)
    assert [text[: len(start)] for text, start in zip(printed, promised, strict=True)] == promised


GENERAL = {
    case["name"]: {
        **case,
        "edge": np.array(case["edge"]),
        "network": Network(
            case["channels"],
            case["power"],
            case["noise"],
            serving="all" if case["joint"] else case["serving"],
            antenna_power=case["antenna_power"],
            error=case["error"],
        ),
    }
    for case in json.loads((DATA / "general.json").read_text(), object_hook=_complex_arrays)
}
every_general_case = pytest.mark.parametrize("case", GENERAL.values(), ids=GENERAL)


def general_network(seed, snr_db=(-5, 30)):
    """Cells, joint transmission, clusters and channel error in turn, each with and without antenna
    limits. Some stations are idle, some users outnumber the antennas, and half are in watts."""
    rng, kind = np.random.default_rng(seed), seed % 4
    stations, users, antennas = rng.integers(1, 4), rng.integers(1, 6), rng.choice([1, 2, 3, 4, 8])
    serving, error = rng.integers(stations, size=users).tolist(), 0.0
    if kind == 1:
        serving = "all"
    elif kind == 2:
        serving = [sorted({first, int(rng.integers(stations))}) for first in serving]
    elif kind == 3:
        stations, error = users + rng.integers(2), rng.uniform(0.01, 0.3)
        serving = rng.permutation(stations)[:users].tolist()
    loss = 1e-13 if seed // 8 % 2 else 1.0
    power = 10 ** (rng.uniform(*snr_db) / 10) * rng.uniform(0.5, 2, stations)
    limits = power[:, None] / antennas * rng.uniform(0.5, 2, (stations, antennas))
    network = Network(
        gaussian(rng, stations, users, antennas) * np.sqrt(loss),
        power,
        loss * 10 ** rng.uniform(-0.5, 0.5, users),
        serving=serving,
        antenna_power=limits if seed // 4 % 2 else None,
        error=error,
    )
    return network, rng


def by_station(network, beams):
    """(users, stations, K)."""
    if beams.ndim == 3:
        return beams
    return np.eye(network.stations)[list(network.serving)][..., None] * beams[:, None]


def general_sinr(network, beams):
    result, sent = [], by_station(network, beams)
    for i in range(network.users):
        heard = []
        for u, beam in enumerate(sent):
            blur = (
                network.error
                * np.linalg.norm(network.channels[:, i], axis=1)
                @ np.linalg.norm(beam, axis=1)
            )
            amplitude = abs(np.vdot(network.channels[:, i], beam))
            heard.append(max(amplitude - blur, 0) ** 2 if u == i else (amplitude + blur) ** 2)
        result.append(heard.pop(i) / (sum(heard) + network.noise[i]))
    return np.array(result)


def assert_serves_in_general(network, beams, targets, tolerance):
    assert beams.shape == network.beam_shape
    sent = by_station(network, beams)
    for user, own in enumerate(network.serving):
        assert not np.delete(sent[user], own, axis=0).any()
    load = (np.abs(sent) ** 2).sum(axis=0) / (1 + 1e-9)
    assert (load.sum(axis=1) <= network.power).all()
    assert network.antenna_power is None or (load <= network.antenna_power).all()
    assert (general_sinr(network, beams) >= np.asarray(targets) * (1 - tolerance)).all()
