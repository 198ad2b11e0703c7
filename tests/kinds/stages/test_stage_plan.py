"""The boxes that a formula's tree is cut into, and the numbers that are carried between them."""

import numpy as np
import pytest

from abaque.anamorphosis.sampler import Sampler
from abaque.kinds.stages.proposal import WIDE
from abaque.kinds.stages.stage_charts import stage_charts
from abaque.kinds.stages.stage_plan import StagePlan
from support import further_formulas, handbook_formulas
from support.charts import chart_of

FORMULAS = {**handbook_formulas.FORMULAS, **further_formulas.FORMULAS}
CANTILEVER = '"d = w*L^4/(8*E*I) + P*L^3/(3*E*I)" w=1..20kN/m L=1..5m P=1..50kN E=210GPa I=1000..50000cm4 d=mm'


def plan_of(line, widths=WIDE[0]):
    spec = chart_of(line)._spec
    cases = Sampler.of_inputs(spec).cases(500, seed=0, to_ends=True)
    return StagePlan(spec, widths, cases), cases


@pytest.mark.parametrize("name", FORMULAS)
@pytest.mark.sample(4)
def test_every_box_is_true_and_needs_only_what_is_known_by_then(name):
    for widths in WIDE:
        plan, cases = plan_of(FORMULAS[name], widths)
        values, found = plan.with_intermediates(cases), set()
        for box in stage_charts(plan):
            assert len(box.inputs) <= max(widths.sum, widths.product)
            assert plan.equations.keys() & box.inputs <= found
            assert all(equation.holds(values).mean() > 0.99 for equation in box.spec.relation.equations)
            found.add(box.result)


def test_a_part_that_is_written_twice_is_carried_once():
    plan, _ = plan_of('"e = c*tanh(m*L)/(m*L)" m=1..9 L=0.1..2 c=1..3')
    assert {name: set(plan.inputs(name)) for name in plan.equations} == {"s1": {"m", "L"}, "e": {"c", "s1"}}


def test_the_two_deflections_of_a_beam_are_carried_in_the_answers_unit():
    plan, _ = plan_of(CANTILEVER)
    assert [variable.show for variable in plan.carried.values()] == ["mm", "mm"]
    values = plan.with_intermediates({"w": np.array(10), "L": np.array(2), "P": np.array(30), "I": np.array(1000)})
    assert values["s1"] == pytest.approx(1000 * 10e3 * 2**4 / (8 * 210e9 * 1e-5))
    assert values["s2"] == pytest.approx(1000 * 30e3 * 2**3 / (3 * 210e9 * 1e-5))
    assert plan.ranges == {**plan.spec.relation.ranges, "s1": (0.001, 1000), "s2": (0.002, 1000)}


@pytest.mark.parametrize(
    ("line", "units"),
    [
        (FORMULAS["impedance"], ["ohm", "ohm", "ohm"]),
        (FORMULAS["savings"], ["", "€", "", "€"]),
        (FORMULAS["voltage drop"], ["ohm/km", "ohm/km", "ohm/km"]),
        ('"y = 3.7*a*b + c*d" a=1..2m b=1..2kg c=1..2s d=1..2s y=m', ["", "s2"]),  # 3.7 hides a unit
    ],
)
def test_carried_numbers_have_units_where_those_are_sure(line, units):
    plan, _ = plan_of(line)
    assert [variable.show for variable in plan.carried.values()] == units
