"""Dragging, zooming, pointing, and the lessons in a lecture room."""

import numpy as np
import pytest
from playwright.sync_api import expect

from misobeam.core import Scenario, solve
from misobeam.views.lessons import lessons

PHONE = {"size": (390, 844), "touch": True}
FIGURE = "Bokeh.documents.map(d => d.get_model_by_name(name)).findLast(Boolean)"
# For each plot on show: its frame's height, and whether any two labels of an axis overlap.
FRAMES = """() => Bokeh.documents.flatMap(d => d.roots()).filter(root => root.x_range)
    .map(root => Bokeh.index.find_one(root)).filter(view => view?.el.offsetHeight)
    .map(view => [view.frame.bbox.height, [...view.model.below, ...view.model.left].some(axis => {
        const shown = view.views.find_one(axis), along = shown.dimension
        const ticks = shown.tick_coords.major[along], boxes = shown.compute_labels(ticks).items
        const at = ticks.map(tick => [view.frame.x_scale, view.frame.y_scale][along].compute(tick))
        const size = (n) => {
            boxes[n].visuals = shown.visuals.major_label_text.values()
            return along ? boxes[n].size().height : boxes[n].size().width
        }
        const touches = (p, n) => n && Math.abs(p - at[n - 1]) < (size(n) + size(n - 1)) / 2
        return axis.visible && at.some(touches)
    })])"""
RANGES = f"name => [{FIGURE}].flatMap(p => [p.x_range, p.y_range]).flatMap(r => [r.start, r.end])"


def ranges(user, name):
    return user.page.evaluate(RANGES, name)


def in_source(name, value):
    """JavaScript for a value that is worked out from this source's `data`."""
    return f"((name, data = {FIGURE}.data) => {value})({name!r})"


def grip(user, name):
    handle = user.page.get_by_role("button", name=f"Drag {name}").locator("visible=true")
    handle.scroll_into_view_if_needed()
    user.page.wait_for_timeout(500)
    box = handle.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_the_verdict_flips_while_the_star_is_still_held(visit):
    user = visit()
    mouse = user.page.mouse
    mouse.move(*grip(user, "the target"))
    mouse.down()
    for point, verdict in (((6.4, 5.9), "✗ Infeasible"), ((5, 4), "✓ Feasible")):
        mouse.move(*user.place("boundary", *point), steps=5)
        user.sees(verdict)
    mouse.up()
    user.until(lambda: np.allclose(user.plotted("boundary", "target", "dots"), [5, 4], atol=0.05))
    first = solve(Scenario.paper().network, 10, "apb").trace
    user.until(lambda: user.plotted("sinr", "last run")[-1:, 1].tolist() == [first.sinr[-1, 2]])
    user.press("Undo")
    user.link("")


def test_a_finger_drags_a_user_until_interference_wins(visit):
    user = visit(**PHONE)
    user.page.get_by_role("button", name="New here?").tap()
    user.sees("both users reach their targets")
    start, end = grip(user, "user 1"), user.place("network", 440, 90)
    touch = user.page.context.new_cdp_session(user.page)
    for kind, share in (("Start", 0), ("Move", 0.5), ("Move", 1)):
        x, y = np.add(start, share * np.subtract(end, start))
        touch.send(
            "Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": [{"x": x, "y": y}]}
        )
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    user.sees("neither user reaches its target")
    user.sees("✓ Move user 1")
    user.until(lambda: "places=1,4" in user.page.url)
    user.page.reload()
    user.until(lambda: len(user.plotted("network", "user 1", "dots")))
    np.testing.assert_allclose(user.plotted("network", "user 1", "dots"), [[440, 90]], atol=8)


def test_the_keys_move_the_start(visit):
    user = visit("lesson=projection")
    grip(user, "the start")
    user.page.get_by_role("button", name="Drag the start").focus()
    for _ in range(5):
        user.page.keyboard.press("ArrowUp")
    user.until(lambda: "start=" in user.page.url)
    assert user.plotted("geometry", "start", "dots")[0, 1] > 0.1


def test_a_zoom_outlives_a_step_and_resets(visit):
    user = visit()
    user.page.mouse.move(*user.place("sinr", 100, 9))
    whole = ranges(user, "sinr")
    user.page.mouse.wheel(0, -240)
    close = user.until(lambda: ranges(user, "sinr") != whole and ranges(user, "sinr"))
    assert whole[0] < close[0] < 100 < close[1] < whole[1]
    user.press("Back")
    user.shows("Round", 120)
    assert ranges(user, "sinr") == close
    user.page.locator(".zoomed").get_by_role("button", name="Show the whole plot").click()
    assert ranges(user, "sinr") == whole


def test_axes_hold_still_during_play(visit):
    user, names = visit("method=cpb"), ("distance", "sinr", "boundary", "network")
    user.place("boundary", 1, 1)
    before = [ranges(user, name) for name in names]
    shown = in_source("sinr-lines", "data.xs[data.name.indexOf('user 1')].length")
    frames = user.record(f"[{shown}, {list(names)}.map({RANGES})]")
    user.press("Play")
    user.until(lambda: (seen := [points for points, _ in frames()])[-1] == 23 > min(seen))
    assert all(spans == before for _, spans in frames())


def test_pointing_at_a_user_marks_it_everywhere(visit):
    user = visit()

    def lit(plot):
        script = f"name => {FIGURE}.renderers[1].data_source.data"
        data = user.page.evaluate(script, plot)
        return {
            u
            for u, alpha in zip(data["user"], data["alpha"], strict=True)
            if u >= 0 and alpha > 0.5
        }

    user.page.mouse.move(*user.place("network", *user.plotted("network", "user 2", "dots")[0]))
    user.until(lambda: lit("sinr") == lit("distance") == lit("network") == {1})
    row = user.page.get_by_role("row").filter(has_text="User 2")
    expect(row).not_to_have_css("background-color", "rgba(0, 0, 0, 0)")
    user.page.get_by_role("slider", name="User 3 SINR target", exact=True).hover()
    user.until(lambda: lit("sinr") == {2})
    user.page.get_by_role("heading", name="misobeam").hover()
    user.until(lambda: lit("sinr") == {0, 1, 2})

    user = visit("model=line-of-sight")
    user.page.get_by_role("button", name="Drag user 2").hover()
    user.until(lambda: lit("sinr") == {1})
    user.page.mouse.down()  # a drag dims nobody
    user.until(lambda: lit("sinr") == {0, 1, 2})


@pytest.mark.parametrize("way", ["hover", "focus", "tap"])
def test_terms_explain_themselves(visit, way):
    user = visit("targets=50,40,60", **PHONE if way == "tap" else {})
    user.sees("Optimal Distributed Beamforming")
    user.sees("✗ Infeasible")
    meanings = {
        "SINR": "Signal to interference",
        "APB": "Alternating",
        "CPB": "Cyclic",
        "round": "One pass",
        "margin": "How far all targets",
        "Pareto boundary": "The edge",
        "prove": "Evidence",
    }
    for term, meaning in meanings.items():
        getattr(user.page.locator(".term:visible").filter(has_text=term).first, way)()
        expect(user.page.get_by_role("tooltip")).to_contain_text(meaning)
        expect(user.page.get_by_role("tooltip")).to_be_in_viewport(ratio=0.99)


def test_every_lesson_has_room_on_a_projector_and_its_answer_last(visit):
    user = visit("present=1&lesson=start", size=(1280, 720))

    def has_room():
        frames = user.page.evaluate(FRAMES)
        covers = user.page.locator("[data-kind=plot]:visible").evaluate_all(
            "all => all.map(e => e.dataset.covered)"
        )
        return covers == [""] * len(frames) != [] and all(h >= 220 and not o for h, o in frames)

    for lesson in lessons().values():
        user.sees(lesson.question)
        user.until(has_room)
        for number, step in enumerate(lesson.steps, 1):
            expect(user.page.locator(".answer")).to_have_count(0)
            user.press(step.label)
            user.until(lambda number=number: f"step={number}" in user.page.url)
            user.until(has_room)
        user.press("Show the answer")
        expect(user.page.locator(".formula > math")).to_be_in_viewport()
        if lesson.name != "traffic":
            user.press("Next lesson")


def test_cpb_jumps_to_and_fro(visit):
    user = visit("lesson=projection&step=3")
    user.until(lambda: len(user.plotted("geometry", "iterate", "dots")))
    place = "[data.x, data.y].map(column => column[data.name.lastIndexOf('iterate')])"
    places = user.record(in_source("geometry-dots", place))
    user.press("Let them take turns")

    def jumps():
        sides = [x > y for x, y in places() if abs(x - y) > 0.2]
        return np.count_nonzero(np.diff(sides))

    user.until(lambda: jumps() >= 4)


def test_on_a_phone_the_evidence_is_beside_the_control(visit):
    user = visit(**PHONE)
    slider = user.page.get_by_role("slider", name="Every SINR target", exact=True)
    expect(slider).to_be_in_viewport(ratio=1)
    expect(user.page.get_by_role("img", name="Each user's SINR")).to_be_in_viewport(ratio=0.5)
    user.page.get_by_role("img", name="The network").scroll_into_view_if_needed()
    slider.fill("20")
    expect(user.page.get_by_text("✗ Infeasible")).to_be_in_viewport(ratio=1)
    for number, lesson in enumerate(lessons().values(), 1):
        user.choose("Lesson", f"{number}. {lesson.title}")
        expect(user.page.get_by_role("heading", name=lesson.question)).to_be_in_viewport(ratio=0.9)
        plot = user.page.locator("[data-focus=wide], [data-focus=square]").locator(
            "[data-kind=plot]"
        )
        expect(plot).to_be_in_viewport(ratio=0.95)


def test_labels_at_the_ends_of_lines_keep_apart(visit):
    user = visit()
    heights = in_source("sinr-labels", "data.dy.filter((_, n) => /user/.test(data.text[n]))")
    user.place("sinr", 1, 1)
    offsets = user.page.evaluate(heights)
    assert len(offsets) == 3 and np.diff(sorted(offsets)).min() > 11


def test_the_race_plays_and_the_link_is_copied(visit):
    user = visit("tab=compare&method=cpb")
    user.until(lambda: user.plotted("compare", "APB")[-1:, 0].tolist() == [121])
    user.press("Play")
    user.until(lambda: 0 < len(user.plotted("compare", "APB")) < 100)
    user.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    user.press("Copy link")
    expect(user.page.locator("[data-says=Copied]")).to_be_visible()
    assert user.page.evaluate("navigator.clipboard.readText()") == user.page.url
