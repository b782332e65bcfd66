"""The fold of general networks, used as a person would."""

import numpy as np
import pytest

from misobeam.core import Scenario, least_power, solve
from support import DATA

CELLS = Scenario.paper().edit(users=4, cells=2, targets=3)


def sees_margin(page, scenario):
    page.sees(f"by {abs(solve(scenario.network, scenario.targets).margin_db):.2f} dB")


def test_the_fold_changes_the_network_and_the_link(visit):
    page = visit("users=4&targets=3")
    page.press("Stations, limits and error", exact=False)
    page.slide("Stations", 2)
    sees_margin(page, CELLS)
    page.choose("Station of user 2", "1")
    page.press("Joint")
    page.type("Per antenna", 3)
    joint = CELLS.edit(joint=True, antenna_power=3)
    sees_margin(page, joint)
    page.link("users=4&cells=2&targets=3&serving=1,1,1,2&joint=1&antenna_power=3")
    other, own = (  # in this order, or `own` could be the last network's
        page.until(lambda name=name: page.plotted("boundary", name).tolist())
        for name in ("without cooperation or antenna limits", "boundary")
    )
    assert not np.allclose(np.max(own, axis=0), np.max(other, axis=0))
    page.type("Channel error", 5)
    page.sees("channel error has no exact answer with joint transmission")
    page.press("Beams")
    page.sees(f"{least_power(joint.network, 3).total_power:.4g}")
    page.page.reload()
    sees_margin(page, joint)


@pytest.mark.parametrize(
    "query", ["users=3&cells=2&joint=1&antenna_power=4&model=rician", "users=2&error=0.1"]
)
def test_every_tab_works(visit, query):
    page = visit(f"{query}&targets=2&method=cpb-fast")
    for tab, text in {
        "Why": "The targets can be met",
        "Compare": "Real numbers sent",
        "Projections": "Who talks to whom: CPB fast",
        "Beams": "Least power that would do",
        "Rate region": "Chosen point: sum rate",
        "Study": "Run study",
        "Files": "boundary.csv",
    }.items():
        page.press(tab)
        page.sees(text)
    assert np.load(page.download("beams.npz"))["serving_mask"].any()


def test_users_of_a_file_are_assigned_and_outlive_a_reload(visit):
    page = visit("tab=files")
    page.upload(DATA / "inputs" / "two_cells.mat")
    page.press("4 antennas × 3 users × 2 stations", exact=False)
    page.press("Joint transmission")
    for user, station in enumerate("112", 1):
        page.choose(f"Station of user {user}", station)
        page.page.wait_for_timeout(300)
    page.press("Use these channels")
    page.type("Every SINR target", 1)
    page.press("Channel and noise", exact=False)
    page.type("Every noise power", 1)
    page.sees("rise by 12.40 dB")
    page.until(lambda: "serving=1,1,2" in page.page.url)
    page.page.reload()
    page.sees("rise by 12.40 dB")
