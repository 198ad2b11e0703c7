"""Long formulas from handbooks get true charts, and nearly all of them one on which no number is carried."""

import pytest

from support import further_formulas, handbook_formulas
from support.charts import chart_of


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("formulas", "continuous", "precise"),
    [(handbook_formulas.FORMULAS, 45, 45), (further_formulas.FORMULAS, 27, 27)],
    ids=["fifty", "thirty"],
)
def test_formulas_from_handbooks(formulas, continuous, precise):
    reports = {name: chart_of(line).check() for name, line in formulas.items()}
    assert {name: report.faults for name, report in reports.items() if report.faults} == {}
    assert sum(report.carried == 0 for report in reports.values()) >= continuous
    errors = [report.answer_percent.values() for report in reports.values()]
    is_precise = [all(error["worst"] <= 10 and error["typical"] <= 3 for error in by_result) for by_result in errors]
    assert sum(is_precise) >= precise
