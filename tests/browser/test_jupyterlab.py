import shutil

from misobeam.core import Scenario, solve
from serving import jupyterlab
from support import ROOT


def test_the_tour_is_live_in_jupyterlab(browse, tmp_path):
    shutil.copy(ROOT / "notebooks" / "1-tour.ipynb", tmp_path)
    with jupyterlab(tmp_path) as address:
        user = browse(f"{address}/lab/tree/1-tour.ipynb?token=test", size=(1700, 4600))
        kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus"
        user.page.wait_for_function(f"{kernel} == 'idle'")
        user.page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        user.sees("Raise all powers")
        user.sees("✓ Feasible")

        expected = solve(Scenario.paper().network, 10, "apb").trace.sinr[:, 0]
        user.press("Reset")
        user.press("Step")
        user.plots("sinr", "user 1", expected[:2])
        user.press("Play")
        user.until(lambda: len(user.plotted("sinr", "user 1")) > 6)
        user.type("Every SINR target", 100)
        user.sees("Station 2 is too weak even alone")

        user.sees("is worst off")
        user.page.get_by_role("button", name="Reset").nth(1).click()
        user.sees("User 1 is worst off, with an SINR of 0.00")

        user.page.get_by_role("button", name="Reset").last.click()
        user.until(lambda: len(user.plotted("geometry", "path")) == 1)
        user.press("Raise all powers", exact=False)
        user.sees("The targets can be met")
        user.press("Rate region")
        user.sees("target (outside)")
        user.until(lambda: user.page.evaluate("'Plotly' in window"))
        user.page.close()
    # JupyterLab's own complaints are not ours to mend.
    user.problems[:] = [problem for problem in user.problems if "outside request" in problem]
