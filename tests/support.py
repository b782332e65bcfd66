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
PROJECTIONS = tuple(METHODS)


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
    if not entry["general"]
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


def assert_prints_what_it_says(samples, page):
    """A comment after a print gives the start of its output."""
    printed, promised = [], []
    names = {"print": lambda *values: printed.append(" ".join(map(str, values)))}
    for sample in samples:
        exec(compile(sample, page, "exec"), names)
        promised += re.findall(r"^\s*print\(.*\)  # (.*)$", sample, re.MULTILINE)
    assert promised and len(printed) == len(promised)
    assert [text[: len(start)] for text, start in zip(printed, promised, strict=True)] == promised
