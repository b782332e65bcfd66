"""Work in progress and failures say so."""

from playwright.sync_api import expect

from serving import panel_serve

# Its solvers wait for a file, and fail if that says so.
SLOW_APP = """
import pathlib, time
from misobeam.core import SolverError
from misobeam.core.region import section
from misobeam.views import Dashboard
from misobeam.views.cards import feasibility, why
from misobeam.views.state import frames

def held(module, name, flag=pathlib.Path(__file__).with_name("flag"), time=time, error=SolverError):
    real = getattr(module, name)
    def waiting(*arguments):
        while not (word := flag.exists() and flag.read_text()):
            time.sleep(0.02)
        if word == "fail":
            raise error("It stalled.")
        return real(*arguments)
    if real.__name__ == name:
        setattr(module, name, waiting)

solvers = (why, "diagnose"), (feasibility, "margin_db"), (frames, "solve"), (section, "ray_bounds")
for patched in solvers:
    held(*patched)
Dashboard(link="users=9&antennas=9&targets=1").servable()
"""


def test_work_says_so_and_so_does_its_failure(browse, tmp_path):
    (tmp_path / "slow.py").write_text(SLOW_APP)
    with panel_serve(tmp_path / "log", tmp_path / "slow.py") as (_, address):
        user = browse(f"{address}/slow?tab=why")
        covers, verdict = user.page.locator(".cover:visible"), user.page.locator(".verdict")
        expect(covers).to_have_text(["Working…"] * 3)
        expect(verdict).to_contain_text("Working…")

        (tmp_path / "flag").write_text("go")
        expect(verdict).to_contain_text("Feasible")
        expect(covers).to_have_text([""] * 3)

        (tmp_path / "flag").unlink()
        user.type("User 1 SINR target", 2)
        expect(verdict).to_contain_text("Working…")
        expect(covers).to_have_text(["Working…"] * 3)
        (tmp_path / "flag").write_text("fail")
        user.sees("It stalled.")
        expect(covers).to_have_text(["This could not be computed."] * 3)
        expect(user.page.get_by_text("Working…").locator("visible=true")).to_have_count(0)
        user.press("Rate region")
        user.sees("Chosen point: This could not be computed.")
        expect(user.page.get_by_role("progressbar", name="Chosen point")).to_have_count(0)
        user.page.close()


def test_beams_has_pictures_for_channels_without_geometry(visit):
    user = visit("tab=beams")
    user.until(lambda: len(user.plotted("signal", "SINR of user 1")))
    user.sees("least power that would do")


def test_links_are_never_misread(visit):
    visit("users=1,2").sees("users must be a whole number, got '1,2'")
    visit("users=64&antennas=1024&tab=files").sees("the limit M² × K = 65,536")
    user = visit("fbclid=abc&gclid=1&utm_source=x&users=2")
    user.link("users=2")
    expect(user.page.get_by_role("button", name="Dismiss")).to_have_count(0)
