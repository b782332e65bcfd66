"""Rounds and numbers sent by every method, 1% inside and outside the boundary."""

from collections.abc import Callable
from itertools import islice
from typing import Any

import numpy as np

from misobeam.core import Backhaul, ChannelModel, Network, Verdict, iterate, solve
from misobeam.core.distributed import METHODS
from misobeam.core.network import from_db

from .report import require, table

DRAWS, MAX_ROUNDS = 15, 10_000
SETTINGS: dict[str, Callable[[int], Network]] = {
    "M=3, K=4, the paper's powers": lambda seed: Network.rayleigh(3, 4, [15, 18, 21], seed=seed),
    "M=7, K=8, 20 dB": lambda seed: Network.rayleigh(7, 8, 100, seed=seed),
    "Cellular, M=7, K=8": lambda seed: Network(
        ChannelModel("cellular", 7, 8, seed).channels(), 20, 10**-12.5
    ),
    "M=4, K=2, 30 dB": lambda seed: Network.rayleigh(4, 2, 1000, seed=seed),
}


def _stopping_test(network: Network, target: float, method: str, rounds: int) -> int:
    """The further real numbers that the certified rule needs. See docs/distributed.md."""
    if METHODS[method].from_paper or not rounds:
        return rounds * network.users * METHODS[method].cyclic
    claims = (done.claims for done in islice(iterate(network, target, method), rounds))
    proofs: list[Any] = [claim.proofs[0] for claim in claims if claim and claim.proofs[0]]
    if method == "admm":
        return len(proofs) * network.users**2
    return sum(2 * 2 * proof.inputs.size for proof in proofs)  # complex, and sent both ways


def _effort(
    draw: Callable[[int], Network], method: str, distance: float, loss: float = 0.0
) -> np.ndarray:
    """At [draw, inside or outside]: rounds, numbers, whether undecided, the test's numbers."""
    rows = []
    for seed in range(DRAWS):
        network = draw(seed)
        edge = float(from_db(solve(network, 1).margin_db or 0.0))
        for side, wrong in ((-1, Verdict.INFEASIBLE), (1, Verdict.FEASIBLE)):
            target, backhaul = edge * (1 + side * distance), Backhaul(loss, seed=seed)
            found = solve(network, target, method, max_rounds=MAX_ROUNDS, backhaul=backhaul)
            require(found.verdict is not wrong, f"{method} is never wrong")
            test = 0 if loss else _stopping_test(network, target, method, found.rounds)
            rows.append((found.rounds, found.numbers, found.verdict is Verdict.UNDECIDED, test))
    return np.reshape(rows, (DRAWS, 2, 4))


def _cell(effort: np.ndarray, column: int) -> str:
    medians, capped = np.median(effort[..., column], axis=0), np.median(effort[..., 2], axis=0)
    return " / ".join(f"{'over ' * bool(c)}{m:,.0f}" for m, c in zip(medians, capped, strict=True))


def _with_test(effort: np.ndarray) -> str:
    """The median numbers sent, and in brackets the median that the stopping test adds."""
    tests = np.median(effort[..., 3], axis=0)
    pairs = zip(_cell(effort, 1).split(" / "), tests, strict=True)
    return " / ".join(f"{sent} (+{test:,.0f})" for sent, test in pairs)


def print_tables() -> None:
    found = {(m, s): _effort(draw, m, 0.01) for m in METHODS for s, draw in SETTINGS.items()}
    rows = [[f"`{m}`", *(_cell(found[m, s], 0) for s in SETTINGS)] for m in METHODS]
    table(["Median rounds, inside / outside", *SETTINGS], rows)
    rows = [[f"`{m}`", *(_with_test(found[m, s]) for s in SETTINGS)] for m in METHODS]
    for label, parts in (("without", [1]), ("with", [1, 3])):
        sent = (
            [np.median(found[m, s][..., parts].sum(axis=2), axis=0) for m in ("cpb", "admm")]
            for s in SETTINGS
        )
        ratios = (" / ".join(f"{r:,.0f}×" for r in cpb / admm) for cpb, admm in sent)
        rows.append([f"`cpb` over `admm`, {label} the test", *ratios])
    table(["Median real numbers sent (+ the stopping test), inside / outside", *SETTINGS], rows)
    paper = next(iter(SETTINGS.values()))
    lossy = {m: [_effort(paper, m, 0.1, loss) for loss in (0, 0.2)] for m in METHODS}
    table(
        ["Median rounds, 10% from the boundary", "No loss", "20% lost", "Undecided with loss"],
        (
            [f"`{m}`", _cell(perfect, 0), _cell(lost, 0), f"{lost[..., 2].sum()} of {2 * DRAWS}"]
            for m, (perfect, lost) in lossy.items()
        ),
    )
