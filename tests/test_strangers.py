import json
import shlex

import pytest

from support.strangers import REQUESTS


@pytest.mark.parametrize("field", REQUESTS)
def test_a_strangers_case_is_right_and_raises_no_doubt(solved, field):
    line, case, answers = REQUESTS[field]
    formula, *described = shlex.split(line.split(" --")[0])
    given = {word.partition("=")[0] for word in shlex.split(case)}
    rest = [word for word in described if word.partition("=")[0] not in given]
    found = solved(f"{shlex.join([formula, *rest])} {case}")
    assert {name: found["values"][name] for name in answers} == pytest.approx(answers, rel=1e-3, abs=1e-9)
    assert found["warnings"] == []


@pytest.mark.sweep
@pytest.mark.parametrize("field", REQUESTS)
def test_a_strangers_chart_is_true_and_reads_well(run, field):
    report = json.loads(run("check", *shlex.split(REQUESTS[field][0]), "--json").out)
    assert report["faults"] == []
    assert max(error["worst"] for error in report["answer_percent"].values()) < 10
