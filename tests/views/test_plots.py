import holoviews as hv
import numpy as np
import pytest
from bokeh.models import ColumnDataSource

from misobeam.core import (
    Network,
    Scenario,
    baselines,
    best_point,
    diagnose,
    pareto_boundary,
    solve,
    sweep,
)
from misobeam.core.network import parse_quantity
from misobeam.views import plot
from misobeam.views.pictures.convergence import sinrs
from misobeam.views.pictures.drawing import Label
from misobeam.views.pictures.targets import shares_of_targets
from misobeam.views.widgets.markup import amount, table_amount

PAPER = Scenario.paper().network
RESULTS = {
    "network": lambda: PAPER,
    "run": lambda: solve(PAPER, 10, "cpb"),
    "run of no rounds": lambda: solve(PAPER, 1e4, "cpb"),
    "exact solution": lambda: solve(PAPER, 60),
    "baselines": lambda: baselines(PAPER),
    "best point": lambda: best_point(PAPER, "max-min"),
    "runs": lambda: {method: solve(PAPER, 5, method) for method in ("cpb", "cpb-fast")},
    "two users": lambda: pareto_boundary(Network.rayleigh(2, 2, 10)),
    "three users": lambda: pareto_boundary(PAPER, 10),
    "diagnosis": lambda: diagnose(PAPER, 60),
    "study": lambda: sweep(2, 2, [1, 10], [1, 3], ["apb", "cpb"], draws=2, workers=0),
}


@pytest.mark.parametrize("name", RESULTS)
def test_every_result_has_a_plot_and_a_table(name):
    result = RESULTS[name]()
    sources = hv.render(plot(result)).select({"type": ColumnDataSource})
    columns = [column for source in sources for column in source.data.values()]
    assert sum(len(column) > 0 for column in columns) >= 4  # two marks, each with x and y
    assert name == "runs" or "<table" in result._repr_html_()


def test_a_plot_holds_the_results_numbers():
    run = solve(PAPER, 10, "cpb")
    curves = plot(run).traverse(specs=[hv.Curve])
    (second,) = (curve for curve in curves if curve.label == "user 2")
    np.testing.assert_array_equal(second.dimension_values(1), run.trace.sinr[:, 1])


@pytest.mark.parametrize("name", ["exact solution", "baselines", "best point"])
def test_bars_are_as_tall_as_the_result_says(name):
    result = RESULTS[name]()
    heights = [
        np.ptp(bar.dimension_values(1)) for bar in plot(result).traverse(specs=[hv.Polygons])
    ]
    if name == "baselines":
        np.testing.assert_allclose(
            heights, np.ravel([baseline.rates for baseline in result.values()])
        )
    else:
        np.testing.assert_allclose(heights, result.rates if name == "best point" else result.sinr)


@pytest.mark.parametrize("result", [{"exact": solve(PAPER, 1)}, "text", {}])
def test_a_value_without_a_plot_is_refused(result):
    with pytest.raises(ValueError, match="plot takes"):
        plot(result)


def target_labels(*targets):
    drawing = sinrs(np.zeros(1), np.zeros((1, len(targets))), np.array(targets, float))
    labels = [mark for mark in drawing.marks if isinstance(mark, Label)]
    return {mark.text: mark.y for mark in labels}, drawing.y.high


def test_unequal_targets_are_labelled_with_their_users():
    assert target_labels(10, 10, 10)[0] == {}
    assert target_labels(50, 40, 60)[0] == pytest.approx({"1": 50, "2": 40, "3": 60})


@pytest.mark.parametrize("seed", range(10))
def test_labels_of_close_targets_keep_their_order_and_never_touch(seed):
    targets = [1, *np.random.default_rng(seed).choice([0.01, 9, 9.1, 10], 7)]
    labels, top = target_labels(*targets)
    places = [labels[str(user + 1)] for user in np.argsort(targets, kind="stable")]
    assert places[0] > 0 and places[-1] < top and np.diff(places).min() > 0.07 * top


@pytest.mark.parametrize(
    ("value", "typed", "displayed"),
    [
        (0, "0", "0"),
        (2.77e-12, "2.77e-12", "2.77 × 10⁻¹²"),
        (1e-5, "1e-5", "1 × 10⁻⁵"),
        (1e-4, "0.0001", "0.0001"),
        (12.3456, "12.35", "12.35"),
        (9999.7, "10000", "10000"),
        (1e6, "1000000", "1000000"),
        (123456789, "123456789", "123456789"),
        (999999999.9, "1e9", "1 × 10⁹"),
        (2.5e12, "2.5e12", "2.5 × 10¹²"),
    ],
)
def test_amounts_are_readable_and_can_be_typed_back(value, typed, displayed):
    assert (amount(value), table_amount(value)) == (typed, displayed)
    assert table_amount(value, watts=True) == f"{displayed} W"
    assert parse_quantity("power", amount(value, watts=True)) == pytest.approx(value, 1e-3, 0)


def test_a_shortfall_of_the_whole_target_has_no_exponent():
    drawing = shares_of_targets(np.arange(2.0), np.zeros((2, 1)), np.ones(1), last=1)
    (label,) = (mark for mark in drawing.marks if isinstance(mark, Label))
    assert label.text.strip() == "user 1 is 100% short"
