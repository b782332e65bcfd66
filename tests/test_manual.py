"""The samples in the README and docs/ run, and say what the product does."""

import json
import re
import shlex
from unittest.mock import patch

import pytest

from misobeam import __version__
from misobeam.core.distributed.methods import METHODS
from misobeam.views.catalogue import CARDS
from misobeam.views.cli import main
from misobeam.views.cli.arguments import parse
from misobeam.views.lessons import lessons
from misobeam.views.live_plots import PLOTS
from misobeam.views.state.url import PARAMETERS
from support import PAGES, ROOT, assert_prints_what_it_says, samples, text_of


def commands(page):
    lines = "".join(samples(page, "sh")).replace("\\\n", "").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("misobeam ")]


@pytest.mark.parametrize("page", [page for page in PAGES if samples(page, "python")])
@patch.dict(METHODS)  # one sample adds a method
def test_python_samples_print_what_they_say(page, manual_files):
    assert_prints_what_it_says(samples(page, "python"), page)


@pytest.mark.parametrize("words", [line for page in PAGES for line in commands(page)], ids=" ".join)
def test_commands(words, manual_files, capsys):
    if words[0] == "serve" or "--scheduler" in words:  # these have tests with real servers
        assert parse(words).command == words[0]
    else:
        assert main(words) == 0 and capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", text_of(page))
    assert [name for name in targets if not (PAGES[page].parent / name).exists()] == []


@pytest.mark.parametrize(
    ("page", "names"),
    [("dashboard.md", PARAMETERS), ("teaching.md", lessons()), ("panel.md", [*CARDS, *PLOTS])],
)
def test_every_name_is_documented(page, names):
    assert [name for name in names if f"`{name}`" not in text_of(page)] == []


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_are_stored_bare(path):
    """test_site.py runs them."""
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    assert cells and not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)


def test_the_citation_and_the_changelog_have_this_version():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    assert f"\n## {__version__}\n" in (ROOT / "CHANGELOG.md").read_text(encoding="utf-8")
