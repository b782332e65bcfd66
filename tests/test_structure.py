"""The borders between packages, and what help() shows."""

import ast
import doctest
import inspect
from collections import Counter
from functools import cached_property
from graphlib import TopologicalSorter
from importlib import import_module
from importlib.util import resolve_name

import pytest

from misobeam import core, views
from support import ROOT

LAYERS = {"network": 0, "sets": 1, "schemes": 1, "exact": 2, "distributed": 2, "solver": 3}
LAYERS |= {"scenario": 3, "region": 3, "diagnosis": 3, "files": 4, "studies": 5, "batches": 6}
TREES = {
    ("misobeam", *path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_bytes())
    for top in ("core", "views")
    for path in (ROOT / top).rglob("*.py")
    if path.parent.name != "top_level"
}
PUBLIC = {name: getattr(module, name) for module in (core, views) for name in module.__all__}
PUBLIC |= {
    method.__qualname__: method
    for thing in filter(inspect.isclass, PUBLIC.values())
    for kind in thing.__mro__
    for name, method in inspect.getmembers(kind, inspect.isroutine)
    if not isinstance(method, cached_property)  # a routine, to Python 3.13
    if name[0] != "_" and "misobeam" in (getattr(method, "__module__", "") or "")
    if not (name in ("summary", "columns") and kind.__name__ != "Tabular")  # they inherit its text
}


def imports_of_core(parts, tree):
    """The parts of each module's name after misobeam.core."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            name = resolve_name("." * node.level + (node.module or ""), ".".join(parts[:-1]))
            if name.startswith("misobeam.core."):
                yield name.split(".")[2:]


def test_imports_run_one_way_and_through_each_package_door():
    for parts, tree in TREES.items():
        own = parts[2] if parts[1] == "core" else None
        for package, *inside in imports_of_core(parts, tree):
            if package != own:
                assert not inside, (parts, package)
                assert LAYERS[package] < LAYERS.get(own, 9), (parts, package)


def imports_of(parts, tree):
    """The modules that one imports, anywhere in its text."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            name = resolve_name("." * node.level + (node.module or ""), ".".join(parts[:-1]))
            for full in ((*name.split("."), alias.name) for alias in node.names):
                candidates = full, (*full, "__init__"), full[:-1], (*full[:-1], "__init__")
                yield from [module for module in candidates if module in TREES][:1]


def test_no_imports_form_a_circle_and_no_card_imports_another():
    graph = {parts: set(imports_of(parts, tree)) for parts, tree in TREES.items()}
    TopologicalSorter(graph).prepare()  # raises a CycleError that names the circle
    cards = {parts for parts in TREES if parts[1:3] == ("views", "cards")}
    assert {card: graph[card] & cards for card in cards if graph[card] & cards} == {}


def test_no_two_classes_share_a_name():
    nodes = (node for tree in TREES.values() for node in ast.walk(tree))
    counts = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in counts.items() if count > 1] == []


@pytest.mark.parametrize("name", PUBLIC)
def test_help_names_every_parameter_and_its_example_runs(name, tmp_path, monkeypatch):
    thing = PUBLIC[name]
    text = thing.__doc__
    if not (inspect.isclass(thing) and issubclass(thing, str | Exception)):
        has_init = inspect.isclass(thing) and not issubclass(thing, tuple)
        named = inspect.signature(thing.__init__ if has_init else thing).parameters
        assert [p for p in named if p not in text and p != "self" and p[0] != "_"] == []
    assert inspect.isclass(thing) or "Returns" in text
    monkeypatch.chdir(tmp_path)
    runner, module = doctest.DocTestRunner(), import_module(thing.__module__)
    for test in doctest.DocTestFinder().find(thing, name, module, globs={}):
        runner.run(test)
    assert runner.tries and not runner.failures
