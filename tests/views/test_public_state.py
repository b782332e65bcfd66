"""`Dashboard().state`, as a notebook uses it: inside an event loop, with no server."""

import asyncio
import gc
import weakref

import numpy as np
import panel as pn
import pytest

from misobeam.core import Network, Scenario, solve
from misobeam.views import Dashboard
from misobeam.views.state.jobs import Jobs, Status
from misobeam.views.state.session import State

PAPER = Scenario.paper()


def test_results_are_ready_when_an_assignment_returns():
    async def cell():
        dashboard, seen = Dashboard(), []
        page, state = dashboard.__panel__(), dashboard.state
        pn.bind(seen.append, state.param.sinr, watch=True)
        state.users, state.targets, state.method = 4, 5, "cpb"
        expected = solve(PAPER.edit(users=4).network, 5, "cpb")
        assert (state.verdict, state.round, state.busy) == ("feasible", expected.rounds, False)
        np.testing.assert_array_equal(state.beams, expected.beams)
        np.testing.assert_array_equal(state.distances, expected.trace.distances[-1])
        state.round = 2
        state.round += 1
        np.testing.assert_array_equal(seen[-1], expected.trace.sinr[3])
        assert state.verdict == "undecided" and len(seen) == 5
        shown = [node.props.get("reading", {}).get("text") for node in page.root.walk()]
        assert {"3", "4"} <= set(shown)

    asyncio.run(cell())


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("users", bad) for bad in (0, 65, 2.5, "3", None)),
        *(("targets", bad) for bad in (-1, [1, 2], "high", np.nan)),
        *(("round", bad) for bad in (-1, 10**7, 1.5)),
        ("power", 0),
        ("noise", 1e-40),
        ("antennas", 2000),
        ("method", "best"),
        ("rule", None),
        ("start", [[1]]),
        ("seed", None),
        ("tab", "nowhere"),
        ("pair", (0, 3)),
    ],
)
def test_a_bad_value_changes_nothing(name, value):
    state = Dashboard().state
    before = state.param.values()
    with pytest.raises(ValueError):
        setattr(state, name, value)
    assert [key for key, now in state.param.values().items() if now is not before[key]] == []


@pytest.mark.parametrize("name", ["sinr", "distances", "beams", "verdict"])
def test_results_are_read_only(name):
    state = Dashboard().state
    with pytest.raises(TypeError, match="onstant"):
        setattr(state, name, None)
    assert state.param[name].doc


def test_panel_makes_widgets_of_the_settings():
    state = Dashboard().state
    users = pn.widgets.IntSlider.from_param(state.param.users)
    method = pn.widgets.Select.from_param(state.param.method)
    users.value, method.value = 2, "cpb"
    assert (state.scenario.network.users, state.scenario.method) == (2, "cpb")
    state.undo()
    state.undo()
    assert (users.value, method.value) == (3, "apb")


def test_given_channels_are_not_resized():
    state = Dashboard(Network.rayleigh(5, 2, 100)).state
    with pytest.raises(ValueError, match="came from a file or an array"):
        state.users = 4
    assert (state.users, state.antennas, state.model) == (5, 2, None)


def test_one_history_for_every_kind_of_change():
    state, seen = State(), []
    for change in (
        lambda: setattr(state, "targets", 3),
        lambda: state.open(Scenario(Network.rayleigh(2, 2, 5), 1, name="mine")),
        lambda: state.edit(tab="run", targets=2, start=np.ones((2, 2))),
        lambda: setattr(state, "lesson", "interference"),
    ):
        seen.append((state.scenario, state.lesson, state.tab))
        change()
    last = state.scenario
    for expected in reversed(seen):
        state.undo()
        assert (state.scenario, state.lesson, state.tab) == expected
    state.tab = "compare"
    for _ in range(9):
        state.redo()
    assert (state.scenario, state.lesson, state.tab) == (last, "interference", "why")


def test_a_finished_job_keeps_nothing_alive():
    class Result:
        pass

    references = []

    def work(fails):
        result = Result()
        references.append(weakref.ref(result))
        yield result
        if fails:
            raise ValueError("no more")

    async def main():
        statuses, jobs = [], Jobs(lambda _: None)
        for fails in (False, True):
            jobs.start("work", work(fails), lambda _: None, statuses.append)
            while jobs.is_running("work"):
                await asyncio.sleep(0.01)
        await asyncio.sleep(0.1)
        assert statuses[-1] is Status.FAILED
        assert [reference() for reference in references] == [None, None]

    gc.disable()
    try:
        asyncio.run(main())
    finally:
        gc.enable()
