import numpy as np
import pint
import pytest

import abaque
from abaque import ChartError, ChartWarning
from support.papers import eternit_diameter


@pytest.fixture(scope="module")
def eternit():
    return abaque.load("eternit-1938")


@pytest.mark.parametrize(
    "flow", [6, "6", "6 l/s", "21,6 m³/h", pint.UnitRegistry().Quantity(0.36, "m^3/min"), np.float32(6)]
)
def test_a_value_may_come_in_any_form(eternit, flow):
    assert eternit.solve(Q=flow, J=7)["D"] == pytest.approx(97.2, rel=0.001)


def test_a_pint_quantity_may_be_a_temperature_or_a_head_of_water():
    units = pint.UnitRegistry()
    chart = abaque.load({"equations": ["y = p * T"], "variables": {"p": {"unit": "Pa"}, "T": {"unit": "K"}}})
    found = chart.solve(p=units.Quantity(3, "cmH2O"), T=units.Quantity(20, "degC"))
    assert found["p"] == pytest.approx(3 * 98.0665)
    assert found["T"] == pytest.approx(293.15)


def test_arrays_broadcast(eternit):
    Q, J = np.array([[6.0], [60]]), np.array([5.0, 7, 20])
    assert eternit.solve(Q=Q, J=J)["D"] == pytest.approx(eternit_diameter(Q, J))


def test_a_case_without_solution_spoils_no_other(eternit):
    with pytest.warns(ChartWarning) as caught:
        found = eternit.solve(Q=[6, 6], J=[7, -7])["D"]
    assert "1 of 2 cases have no solution" in str(caught[0].message)
    assert found == pytest.approx([97.2, np.nan], rel=0.001, nan_ok=True)


@pytest.mark.parametrize("pair", ["QD", "QJ", "QU", "DJ", "DU", "JU", "RJ"])
def test_any_sufficient_set_gives_all_the_rest(eternit, pair):
    case = {"Q": 61.78, "D": 200, "J": 15, "U": 1.966, "R": 0.05}
    assert dict(eternit.solve(**{name: case[name] for name in pair})) == pytest.approx(case, rel=0.002)


def test_the_listed_sizes_on_either_side_come_with_what_follows(eternit):
    sizes = {(size.size, size.holding): size.values for size in eternit.solve(Q=6, J=7).sizes}
    assert sizes.keys() == {(80, ("Q",)), (100, ("Q",)), (80, ("J",)), (100, ("J",))}
    assert sizes[100, ("Q",)]["U"] == pytest.approx(0.764, rel=0.001)
    assert sizes[100, ("Q",)]["J"] == pytest.approx(6.116, rel=0.001)


def test_solve_warns_outside_range_and_validity(eternit):
    with pytest.warns(ChartWarning):
        range_warning, validity_warning = eternit.solve(Q=1, J=0.1).warnings
    assert "J = 0.1 mm/m is outside the chart's range" in range_warning
    assert "validity, U > 0.5 m/s" in validity_warning


def test_a_table_warns_beyond_its_end():
    with pytest.warns(ChartWarning):
        assert any("table beta" in text for text in abaque.load("pellis-1875").solve(D=150, J=1).warnings)


def test_a_surplus_known_must_agree(eternit):
    with pytest.warns(ChartWarning, match="not needed"):
        assert eternit.solve(Q=6, J=7, D=97.2)["U"] == pytest.approx(0.809, rel=0.001)
    with pytest.raises(ChartError, match=r"contradictory.*D = 97\.2 mm, not 100"):
        eternit.solve(Q=6, J=7, D=100)


def test_knowns_that_say_the_same_are_too_few(eternit):
    with pytest.raises(ChartError, match="too few knowns"):
        eternit.solve(D=100, R=0.025)


def test_methods_leave_the_chart_as_it_was(eternit):
    before = eternit.solve(D=200, J=15)["U"]
    assert eternit.set(K=137).solve(D=200, J=15)["U"] == pytest.approx(before * 137 / 140)
    assert eternit.solve(D=200, J=15, K=70)["U"] == pytest.approx(before / 2)
    assert eternit.mark(Q=6, J=7) is not eternit
    assert eternit.solve(D=200, J=15)["U"] == before


def test_a_constant_given_a_range_becomes_a_variable(eternit):
    assert eternit.range(K=(100, 160)).solve(D=200, J=15, U=1.9664)["K"] == pytest.approx(140, rel=1e-4)


@pytest.mark.parametrize("value", [None, True, float("nan"), object(), [1, "a"], 1j])
def test_what_is_no_number_is_refused(eternit, value):
    with pytest.raises(ChartError, match="Q: expected"):
        eternit.solve(Q=value, J=7)


def test_a_misspelt_option_is_refused(eternit):
    with pytest.raises(ChartError, match="did you mean 'paper'"):
        eternit.figure(papre="A3")
