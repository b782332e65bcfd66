"""Each picture shows what its sentence says, and a lesson's text follows the state."""

import re
from urllib.parse import parse_qsl

import numpy as np
import pytest

from misobeam.core import Scenario, iterate_stations
from misobeam.views.cards.compare import Compare
from misobeam.views.cards.downloads import content
from misobeam.views.cards.lesson import LessonText, is_done_by_hand
from misobeam.views.catalogue import CARDS
from misobeam.views.lesson_prose import typeset, with_values
from misobeam.views.lessons import lessons
from misobeam.views.page import Page
from misobeam.views.parts.level_sliders import LevelSliders
from misobeam.views.pictures.comparison import so_far
from misobeam.views.pictures.direct_labels import with_direct_labels
from misobeam.views.pictures.drawing import Area, Label, Line
from misobeam.views.pictures.sinr_parts import sinr_parts
from misobeam.views.state.session import State
from support import gaussian, plain_sinr, random_network, seeds


def opened(query):
    state = State(query=dict(parse_qsl(query)))
    state.playback.keep_up_to_date()
    return state


def drawing_of(card, query):
    return CARDS[card](opened(query)).chart.drawing


def named(drawing, kind, pattern):
    return [m for m in drawing.marks if type(m) is kind and re.match(pattern, m.name) and len(m.x)]


def words(markup):
    return re.sub("<.*?>", "", markup.html)


@seeds(8)
def test_the_step_between_the_bars_is_the_sinr(seed):
    network, rng = random_network(seed, snr_db=(10, 30))
    beams = network.mrt() + 0.1 * gaussian(rng, *network.beam_shape)
    drawing, sinr = sinr_parts(Scenario(network, 3.0), beams), plain_sinr(network, beams)
    for i in range(network.users):
        own = [m for m in named(drawing, Area, "noise|interference") if i + 1 < m.x[0] < i + 1.5]
        total, (signal,) = (
            max(max(m.y) for m in own),
            named(drawing, Area, f"signal of user {i + 1}"),
        )
        assert max(signal.y) == pytest.approx(max(sinr[i] * total, drawing.y.low))
        assert named(drawing, Line, "signal needed")[i].y[0] == pytest.approx(3 * total)
    assert len(named(drawing, Area, "shortfall")) == np.count_nonzero(sinr < 3)


def test_the_text_follows_a_drag_there_and_back():
    state = opened("lesson=start")
    text, start = LessonText(state), state.places
    state.places = [(0, 420, 110), start[1]]
    assert state.step == 1 and "neither user reaches" in words(text._now)
    state.places = start
    assert state.step == 1 and "both users reach" in words(text._now)
    assert "Each station (▲)" in words(text._text) and "Far from its own" in words(text._text)
    state.undo()
    state.undo()
    assert state.step == 0


@pytest.mark.parametrize("lesson", lessons().values(), ids=lessons())
def test_a_button_takes_one_step_and_meets_its_own_condition(lesson):
    state = opened(f"lesson={lesson.name}")
    text = LessonText(state)
    for number, step in enumerate(lesson.steps, 1):
        assert not is_done_by_hand(step.when, state.frame)
        assert re.search(rf'action="step:{number}"[^>]*><span>Next<', text._moves.html)
        state.take_step(number)
        if step.play:  # a script has no event loop to play on
            state.round = step.play if step.play > 0 else state.frame.end
        assert state.step == number and is_done_by_hand(step.when, state.frame) == bool(step.when)
        assert lesson.focus_at(number) in lesson.cards_at(number)
        assert not re.search(r"[{}\[\]]", typeset(with_values(lesson.now_at(number), state.frame)))
    text._reveal()
    assert ("Next lesson" in text._way_on.html) == (lesson.name != "traffic")


def test_a_sentence_about_a_missing_user_is_left_out():
    assert with_values("{sinr3}", opened("users=2").frame) == ""


def test_words_take_their_colours_and_stay_text():
    html = typeset("user 2 <b> interference")
    assert 'data-user="1"' in html and "&lt;b&gt;" in html and "var(--interference)" in html


def test_the_strong_half_of_a_beam_faces_its_user():
    state = opened("lesson=antennas&step=2")
    drawing = CARDS["network"](state).chart.drawing
    for n, (station, user) in enumerate(zip(*state.scenario.model.positions(), strict=True), 1):
        (lobe,), (mirror,) = (
            named(drawing, Area, f"{p}beam of station {n}") for p in ("", "mirror.*")
        )
        offsets = lobe.x + 1j * lobe.y - station
        assert abs(np.angle(offsets[abs(offsets).argmax()] / (user - station))) < 0.1
        assert mirror.alpha < lobe.alpha / 3
        (signal,) = named(drawing, Line, f"signal from station {n}")
        assert abs(signal.x[0] + 1j * signal.y[0] - station) > 50


@pytest.mark.parametrize(
    ("query", "leaks"),
    [("interference&step=1", 6), ("interference&step=2", 0), ("error", 0), ("error&step=1", 2)],
)
def test_nulls_are_drawn_where_the_text_says(query, leaks):
    links = named(drawing_of("nulling-network", f"lesson={query}"), Line, r"station \d disturbs")
    assert sum(link.color == "interference" for link in links) == leaks


def test_cpb_draws_its_sawtooth():
    (line,) = named(drawing_of("sinr", "lesson=cpb&step=3"), Line, "user 1")
    turns = iterate_stations(Scenario.paper().network, 10)
    np.testing.assert_allclose(line.y[1:31], [next(turns).sinr[0] for _ in range(30)], atol=1e-9)


def test_a_hundred_times_the_power_moves_the_thumb():
    def share():
        reading = slider._all.reading
        return (reading["position"] - reading["low"]) / (reading["high"] - reading["low"])

    state = opened("lesson=start&step=1")
    slider = LevelSliders(state, "power")
    before = share()
    state.take_step(2)
    assert share() > before + 0.3


def test_the_first_screen_has_few_legend_entries():
    cards = Page(opened("")).cards["run"]
    drawings = [with_direct_labels(c.chart.drawing) for c in cards if hasattr(c, "chart")]
    marks = [mark for drawing in drawings for mark in drawing.marks]
    assert len({mark.name for mark in marks if not isinstance(mark, Label) and mark.key}) <= 5
    assert {"user 1", "station 3", "target"} <= {m.text for m in marks if isinstance(m, Label)}


@pytest.mark.parametrize(("query", "to_scale"), [("", True), ("users=2&power=1e5,0.1", False)])
def test_rates_share_a_scale_unless_the_region_is_a_sliver(query, to_scale):
    assert drawing_of("region", f"{query}&targets=0.1").to_scale == to_scale


def test_half_way_through_the_race_only_the_quick_have_finished():
    whole = Compare(opened("")).chart.drawing
    ends = {line.name: line.x[-1] for line in named(so_far(whole, 0.5), Line, "")}
    assert ends["Cuts"] == 7 and 7 < ends["APB"] == ends["CPB"] < 22


def test_presenting_folds_the_settings_until_they_are_asked_for():
    page = Page(state := opened("present=1"))
    assert not page._left.visible
    state.sidebar = "shown"
    assert page._left.visible and state.query() == "present=1&sidebar=shown"


def test_the_way_back_to_the_papers_setup():
    state = opened("lesson=antennas&users=5")
    state.return_to_paper()
    assert state.query() == ""
    state.undo()
    assert state.users == 5


def test_a_slide_names_no_station_that_is_not_there():
    html = content("run.html", opened("cells=2&targets=1").frame, (0, 1)).decode()
    assert "station 3" not in html and "user 3" in html


def test_the_next_step_leaves_a_dragged_user_where_it_stands():
    state = opened("lesson=start&step=1&places=1,450,60,2,590,110")
    state.take_step(2)
    assert state.places[0] == (0, 450, 60) and state.power[0] == 2000
    state.take_step(1)
    assert state.places[0] == (0, 420, 110)
