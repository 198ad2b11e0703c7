import math

import numpy as np
import pytest

from abaque.formula.parse import parse_equation
from abaque.formula.relation import Relation


def relation(*texts, **ranges):
    equations = tuple(map(parse_equation, texts))
    return Relation(equations, tuple(sorted(set().union(*(e.names for e in equations)))), ranges)


def roots(text, name, bounds, **known):
    return sorted(relation(text, **{name: bounds} if bounds else {}).solve(known).values[name])


def test_an_implicit_equation_is_searched():
    assert roots("x * exp(x) = y", "x", (0.1, 5), y=1) == pytest.approx([0.5671432904097838])  # the omega constant


def test_every_root_in_range_is_found():
    assert roots("sin(x) = y", "x", (0, 7), y=0.5) == pytest.approx(np.array([1, 5, 13]) * math.pi / 6)


def test_two_roots_closer_than_the_scan_are_both_found():
    assert roots("(x - 1.013)^2 = y", "x", (-10, 10), y=1e-6) == pytest.approx([1.012, 1.014])


def test_a_double_root_is_found_once():
    assert roots("x^2 - 2.026*x + y = 0", "x", (-10, 10), y=1.013**2) == pytest.approx([1.013], rel=1e-5)


def test_a_pole_is_no_root():
    assert roots("1/(x - 1.01) + x*0 = y", "x", (0, 3), y=2) == pytest.approx([1.51])


def test_a_root_at_the_edge_of_the_domain_is_found():
    assert roots("sqrt(1.003 - x) + x*0 = y", "x", (0, 3), y=0.001) == pytest.approx([1.003 - 1e-6])


def test_rearranging_invents_no_root():
    assert roots("sqrt(x) = y", "x", None, y=-2) == []


def test_with_no_root_in_range_the_nearest_outside_is_given():
    assert roots("x + ln(x) = y", "x", (1, 2), y=1000 + math.log(1000)) == pytest.approx([1000])


def test_without_a_range_both_signs_are_given():
    assert roots("x^2 = y", "x", None, y=9) == pytest.approx([-3, 3])


def test_equations_are_solved_together():
    found = relation("x + y = s", "x * y = p", x=(0, 10), y=(0, 10)).solve({"s": 7, "p": 12})
    assert sorted(found.values["x"]) == pytest.approx([3, 4])


def test_two_equations_that_cannot_be_rearranged_are_solved_together():
    system = relation("x + sin(x) + y + y^3 = a", "x + x^3 - y - sin(y) = b", x=(0, 3), y=(0, 3))
    found = system.solve_one({"a": 1 + math.sin(1) + 10, "b": -math.sin(2)})
    assert found["x"] == pytest.approx(1)
    assert found["y"] == pytest.approx(2)


def test_a_redundant_equation_adds_no_constraint():
    ohm = relation("U = R * I", "P = U * I", "P = U^2 / R", U=(1, 400), R=(1, 1000))
    assert ohm.degrees_of_freedom == 2
    assert ohm.solve_one({"P": 100, "R": 4})["U"] == pytest.approx(20)
