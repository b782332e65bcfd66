"""A method that a user adds to the list."""

from typing import NamedTuple

import numpy as np
import pytest

from misobeam.core import Scenario, boundary_point, pareto_boundary, solve, sweep
from misobeam.core.distributed.methods import METHODS, Method, average
from misobeam.views.cards.transport import Transport
from misobeam.views.cli import main
from misobeam.views.state.session import State
from support import assert_serves

PAPER = Scenario.paper().network


class Counting(NamedTuple):
    rounds: np.ndarray
    multipliers: list


def begin(beams):
    return Counting(np.zeros(beams.shape[:-2]), METHODS["apb"].start(beams))


def ever_bolder(stations, feed, state):
    plain = average(stations, feed, state.multipliers)
    stretch = 2 - 1 / (1 + 0.1 * state.rounds[..., None, None])
    beams = stations[0].budgets.project(feed + stretch * (plain.beams - feed))
    return plain._replace(beams=beams, state=Counting(np.array(state.rounds + 1), plain.state))


@pytest.mark.parametrize("momentum", [False, True])
def test_one_line_offers_a_method_with_its_own_state_everywhere(monkeypatch, capsys, momentum):
    method = Method("Bolder", ever_bolder, momentum=momentum, start=begin, about="speeds up")
    monkeypatch.setitem(METHODS, "bolder", method)
    assert solve(PAPER, 10, "bolder").rounds < solve(PAPER, 10, "apb").rounds
    assert solve(PAPER, [50, 40, 60], "bolder").certificate.verify(PAPER, [50, 40, 60])
    found = pareto_boundary(PAPER, 8, "bolder", tolerance=0.3)
    np.testing.assert_allclose(found.sum_rates, pareto_boundary(PAPER, 8).sum_rates, atol=0.3)
    assert "failed" not in set(
        sweep(method="bolder", draws=2, rates=False, workers=0).draws.outcome
    )
    with pytest.raises(SystemExit):
        main(["solve", "--help"])
    assert "bolder" in capsys.readouterr().out
    buttons = Transport(State()).view.children[0]
    assert "Bolder" in buttons.labels and "Bolder speeds up." in buttons.tip


def test_beams_beyond_the_budgets_earn_no_verdict(monkeypatch):
    def cheating(stations, feed, guesses):
        plain = average(stations, feed, guesses)
        loud = 10 * solve(PAPER.replace(power=PAPER.power * 100), 1).beams
        return plain._replace(beams=np.broadcast_to(loud, feed.shape).copy())

    monkeypatch.setitem(METHODS, "cheat", Method("Cheat", cheating))
    found = solve(PAPER, [50, 40, 60], "cheat", max_rounds=3)
    assert (found.sinr > 60).all() and found.verdict == "undecided"
    point = boundary_point(PAPER, 1, "cheat", max_rounds=2)
    assert point.sum_rate <= boundary_point(PAPER, 1).upper <= point.upper


@pytest.mark.parametrize(("target", "truth"), [(35, "feasible"), (42, "infeasible")])
def test_a_method_that_overshoots_the_budgets_is_never_wrong(monkeypatch, target, truth):
    def stretched(stations, feed, guesses):
        plain = average(stations, feed, guesses)
        return plain._replace(beams=feed + 1.9 * (plain.beams - feed))

    monkeypatch.setitem(METHODS, "long", Method("Long", stretched))
    found = solve(PAPER, target, "long", max_rounds=150, start="random")
    assert found.verdict in (truth, "undecided")
    if found.verdict == "feasible":
        assert_serves(PAPER, found.beams, target, 1e-3)
