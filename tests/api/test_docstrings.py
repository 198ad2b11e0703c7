"""What `help()` shows for the public names: every parameter, and an example that runs."""

import doctest
import inspect
import re
import typing

import pytest

import abaque
from abaque.api.options import Options, PictureOptions
from abaque.api.placement import Placement
from abaque.drawing.audit import Report
from abaque.solving.solution import Solution
from abaque.studies.batch import SolvedTable
from abaque.studies.compare import Comparison
from abaque.studies.fit import Fit
from abaque.studies.profile import Profile

RETURNED = [Solution, Report, Placement, SolvedTable, Comparison, Fit, Profile]
NAMED = [getattr(abaque, name) for name in abaque.__all__]
METHODS = [
    method
    for owner in [abaque.Chart, *RETURNED]
    for name, method in vars(owner).items()
    if inspect.isfunction(method) and not name.startswith("_")
]
FUNCTIONS = [*filter(inspect.isfunction, NAMED), *METHODS]


def qualified_name(thing):
    return thing.__qualname__


def entries(thing, heading):
    """The names that head the entries of one section of a docstring."""
    section = re.search(rf"^{heading}\n-+\n(.*?)(?=\n\n\w[\w ]*\n---|\Z)", inspect.getdoc(thing), re.M | re.S)
    heads = re.findall(r"^(\S.*?)(?: :.*)?$", section[1], re.M) if section else []
    return [name.lstrip("*") for head in heads for name in head.split(", ")]


@pytest.mark.parametrize("function", FUNCTIONS, ids=qualified_name)
def test_every_parameter_is_listed(function):
    parameters = set(inspect.signature(function).parameters) - {"self"}
    if function.__name__ == "save":  # it spells out its options, and other methods refer to it
        options = Options if function is abaque.Chart.save else PictureOptions
        parameters = parameters - {"options"} | set(typing.get_type_hints(options))
    assert set(entries(function, "Parameters")) == parameters


@pytest.mark.parametrize("returned", RETURNED, ids=qualified_name)
def test_every_attribute_is_listed(returned):
    attributes = {name for name in inspect.get_annotations(returned) if not name.startswith("_")}
    assert attributes - set(entries(returned, "Attributes")) == set()


@pytest.mark.parametrize("thing", [*NAMED, *RETURNED, *METHODS], ids=qualified_name)
@pytest.mark.sample(4)
def test_the_example_runs_and_prints_what_is_shown(thing, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(thing), {}, thing.__qualname__, None, 0)
    outcome = doctest.DocTestRunner(verbose=False).run(example)
    assert outcome.attempted > 1
    assert outcome.failed == 0
