"""Methods that a user adds to `METHODS`."""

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


class RelaxationState(NamedTuple):
    """The rounds so far, and APB's own state."""

    rounds: np.ndarray
    multipliers: list


def initial_state(beams):
    return RelaxationState(np.zeros(beams.shape[:-2]), METHODS["apb"].start(beams))


def over_relaxed(stations, x, state):
    """APB with a relaxation factor that grows from 1 towards 2."""
    plain = average(stations, x, state.multipliers)
    relaxation = 2 - 1 / (1 + 0.1 * state.rounds[..., None, None])
    beams = stations[0].budgets.project(x + relaxation * (plain.beams - x))
    return plain._replace(
        beams=beams, state=RelaxationState(np.array(state.rounds + 1), plain.state)
    )


@pytest.mark.parametrize("momentum", [False, True])
def test_one_line_offers_a_method_with_its_own_state_everywhere(monkeypatch, capsys, momentum):
    method = Method(
        "Relaxed", over_relaxed, momentum=momentum, start=initial_state, about="speeds up"
    )
    monkeypatch.setitem(METHODS, "relaxed", method)
    assert solve(PAPER, 10, "relaxed").rounds < solve(PAPER, 10, "apb").rounds
    assert solve(PAPER, [50, 40, 60], "relaxed").certificate.verify(PAPER, [50, 40, 60])
    result = pareto_boundary(PAPER, 8, "relaxed", tolerance=0.3)
    np.testing.assert_allclose(result.sum_rates, pareto_boundary(PAPER, 8).sum_rates, atol=0.3)
    assert "failed" not in set(
        sweep(method="relaxed", draws=2, rates=False, workers=0).draws.outcome
    )
    with pytest.raises(SystemExit):
        main(["solve", "--help"])
    assert "relaxed" in capsys.readouterr().out
    buttons = Transport(State()).view.children[0]
    assert "Relaxed" in buttons.labels and "Relaxed speeds up." in buttons.tip


def test_beams_beyond_the_budgets_earn_no_verdict(monkeypatch):
    def ignoring_budgets(stations, x, guesses):
        plain = average(stations, x, guesses)
        over_budget = 10 * solve(PAPER.replace(power=PAPER.power * 100), 1).beams
        return plain._replace(beams=np.broadcast_to(over_budget, x.shape).copy())

    monkeypatch.setitem(METHODS, "cheat", Method("Cheat", ignoring_budgets))
    result = solve(PAPER, [50, 40, 60], "cheat", max_rounds=3)
    assert (result.sinr > 60).all() and result.verdict == "undecided"
    point = boundary_point(PAPER, 1, "cheat", max_rounds=2)
    assert point.sum_rate <= boundary_point(PAPER, 1).upper <= point.upper


@pytest.mark.parametrize(("target", "truth"), [(35, "feasible"), (42, "infeasible")])
def test_a_method_that_overshoots_the_budgets_is_never_wrong(monkeypatch, target, truth):
    def stretched(stations, x, guesses):
        plain = average(stations, x, guesses)
        return plain._replace(beams=x + 1.9 * (plain.beams - x))

    monkeypatch.setitem(METHODS, "long", Method("Long", stretched))
    result = solve(PAPER, target, "long", max_rounds=150, start="random")
    assert result.verdict in (truth, "undecided")
    if result.verdict == "feasible":
        assert_serves(PAPER, result.beams, target, 1e-3)
