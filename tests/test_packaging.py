import subprocess
import sys
import tomllib

from support import ROOT


def test_the_wheel_lists_every_package_and_kind_of_asset():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    files = [path for top in ("core", "views") for path in (ROOT / top).rglob("*.*")]
    files = [path for path in files if "__pycache__" not in path.parts and path.name[0] != "."]
    packages = {".".join(("misobeam", *path.parent.relative_to(ROOT).parts)) for path in files}
    packages = {name.replace("misobeam.core.top_level", "misobeam") for name in packages}
    assert packages == set(listed["packages"])
    shipped = ["*.py", *listed["package-data"]["*"]]
    assert [path for path in files if not any(map(path.match, shipped))] == []


def test_the_page_loads_no_heavy_library_until_it_is_used():
    code = (
        "import sys; from misobeam.views import Dashboard; Dashboard().whole_page(); "
        "print(sorted({'cvxpy', 'h5py', 'holoviews', 'matplotlib'} & sys.modules.keys()))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_the_top_level_offers_the_core_and_the_version_without_panel():
    code = (
        "import sys, misobeam; assert misobeam.solve is misobeam.core.solve; "
        "assert set(misobeam.core.__all__) <= set(dir(misobeam)); "
        "print(misobeam.__version__, sorted({'panel', 'bokeh', 'param'} & sys.modules.keys()))"
    )
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == f"{version} []\n"
    command = [sys.executable, "-c", "from misobeam.views.cli import main; main(['--version'])"]
    assert subprocess.check_output(command, text=True) == f"misobeam {version}\n"
