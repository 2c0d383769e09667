"""The docstrings of the public names: each says what is returned, and their examples run."""

import doctest
import importlib
import inspect
import pkgutil

import pytest

import fragkit as fk
from fragkit import cases, course, plots

FUNCTIONS = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (fk, cases, course, plots)
    for name in module.__all__
    if inspect.isfunction(inspect.unwrap(getattr(module, name)))
}
MODULES = [
    importlib.import_module(each.name)
    for each in pkgutil.walk_packages(fk.__path__, "fragkit.")
    if each.name != "fragkit.__main__"
]
EXAMPLES = [
    test for module in MODULES for test in doctest.DocTestFinder().find(module) if test.examples
]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_says_what_it_returns(name):
    function = FUNCTIONS[name]
    returns_nothing = inspect.signature(function).return_annotation in (None, "None")
    assert returns_nothing or "Returns\n-------\n" in inspect.getdoc(function)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_an_example_gives_what_it_shows(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example.globs = {}  # It must run as a reader would paste it.
    report = []
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    assert runner.run(example, out=report.append).failed == 0, "".join(report)
