from dataclasses import asdict
from itertools import islice
from urllib.parse import parse_qsl

import numpy as np
import pytest

from misobeam.core import bisect, boundary_point, diagnose, iterate, iterate_stations, solve
from misobeam.core.distributed import METHODS
from misobeam.views.cards.why import Why
from misobeam.views.lesson_prose import typeset
from misobeam.views.lessons import lessons
from misobeam.views.page import Page
from misobeam.views.state.session import State

CLAIMS = [
    (name, number, claim)
    for name, lesson in lessons().items()
    for number, part in enumerate((lesson, *lesson.steps))
    for claim in part.claims
]


def holds(key, expected, scenario):
    network, targets, method = scenario.network, scenario.targets, scenario.method
    run = solve(network, targets, method, scenario.rule, **asdict(scenario.thresholds))
    match key:
        case "verdict":
            return run.verdict == expected
        case "exact":
            return solve(network, targets).verdict == expected
        case "cause":
            return diagnose(network, targets).cause == expected
        case "rounds":
            return expected[0] <= run.rounds <= expected[1]
        case "margin_db":
            return expected[0] <= solve(network, targets).margin_db <= expected[1]
        case "short":
            user, percent = expected
            return round(100 - 100 * run.sinr[user - 1] / targets[user - 1]) == percent
        case "numbers" | "total_power":
            return expected[0] <= getattr(run, key) <= expected[1]
        case "served_after_turn":
            *_, turn = islice(iterate_stations(network, targets), expected[0])
            return (np.flatnonzero(turn.sinr > 0.999 * targets) + 1).tolist() == expected[1]
        case "trials":
            return [
                t.verdict for t in islice(bisect(network, 1, method), len(expected))
            ] == expected
        case "power_helps":
            boosts = network.power * (1 + 1000 * np.eye(network.stations))
            helps = [solve(network.replace(power=p), targets).verdict == "feasible" for p in boosts]
            return (np.flatnonzero(helps) + 1).tolist() == expected
        case "breaks_the_bound":
            return np.sum(targets / (1 + targets)) >= network.antennas
        case "all_arrive":
            lossy, perfect = (
                [solve(network, targets, name, backhaul=backhaul) for name in METHODS]
                for backhaul in (scenario.backhaul, None)
            )
            pairs = zip(lossy, perfect, strict=True)
            return all(a.verdict == "feasible" and a.rounds > b.rounds for a, b in pairs)
        case "from_below":
            return (np.diff(run.trace.sinr, axis=0) > 0).all() and (run.sinr <= targets).all()
        case "bisection_closes":
            *earlier, last = bisect(network, 1, method)
            exact = boundary_point(network, 1).sum_rate
            return len(earlier) < 10 and last.lower <= exact <= last.upper <= last.lower + 0.01
    *_, late = islice(iterate(network, targets, method), 400)
    return {
        "settles_apart": late.movement < 1e-3 < 1e-2 < late.distances.min(),
        "jumps": np.linalg.norm(late.projections[0] - late.projections[1]) > 0.1,
        "nobody_served": (late.sinr < targets).all(),
    }[key]


@pytest.mark.parametrize(("name", "step", "claim"), CLAIMS, ids=[f"{n} {s}" for n, s, _ in CLAIMS])
def test_claims(name, step, claim):
    changes = dict(parse_qsl(claim.get("with", "")))
    state = State(query={"lesson": name, "step": str(step), **changes})
    assert not state.notice
    checks = {
        key: holds(key, value, state.scenario) for key, value in claim.items() if key != "with"
    }
    assert checks and all(checks.values()), checks


@pytest.mark.parametrize("lesson", lessons().values(), ids=lessons())
def test_every_lesson_asks_claims_and_typesets(lesson):
    assert lesson.question.endswith("?") and any(step.claims for step in lesson.steps)
    said = " ".join(step.text for step in lesson.steps)
    html = typeset(f"{lesson.text} {said} {lesson.answer} ${lesson.formula}$ {lesson.caption}")
    assert "<math" in html and "\\" not in html and "$" not in html


@pytest.mark.parametrize("lesson", lessons().values(), ids=lessons())
def test_every_step_can_be_taken_undone_and_linked(lesson):
    state = State(query={"lesson": lesson.name})
    page = Page(state)
    for number in range(1, len(lesson.steps) + 1):
        state.take_step(number)
        assert state.query() == f"lesson={lesson.name}&step={number}" and not state.notice
    assert list(page.cards) == ["(lesson)"]
    state.undo()
    assert state.step == len(lesson.steps) - 1


def test_why_names_the_fundamental_obstacle_first():
    state = State(query={"users": "8", "antennas": "1"})
    found = diagnose(state.scenario.network, state.targets)
    assert [cause for cause, _ in found.obstacles] == ["interference", "weak station"]
    text = Why(state)._text.html
    assert text.index("no power overcomes") < text.index("too weak even alone")


def test_why_offers_the_best_few_remedies_and_folds_the_rest():
    text = Why(State(query={"users": "19", "antennas": "20", "targets": "1"}))._text.html
    shown, folded = text.split("<details>")
    assert (shown.count("<button"), folded.count("<button")) == (5, 16)


def test_the_verdict_above_why_leaves_the_obstacles_to_it():
    state = State(query={"users": "8", "antennas": "1"})
    line = Page(state)._verdict.view
    assert "too weak" in line.html
    state.tab = "why"
    assert "Infeasible" in line.html and "too weak" not in line.html
    state.targets = 0.026  # just inside, where APB gives up
    assert state.verdict == "undecided" and "✓ Feasible" in line.html


def test_the_network_picture_follows_decibels():
    state = State(query={"db": "1"})
    marks = Page(state).cards["run"][0].chart.drawing.marks
    assert [getattr(mark, "text", "").strip() for mark in marks].count("10.0 dB ✓") == 3
