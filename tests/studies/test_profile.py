import json
from pathlib import Path

import pytest

import abaque
from support.svg_reader import Svg

PROFILE = str(Path(__file__).parents[2] / "examples" / "profile.csv")


def test_pellis_crest_needs_two_diameters(run):
    result = json.loads(run("profile", "pellis-1875", PROFILE, "Q=601", "--json", "-o", "section.svg").out)
    assert result["values"]["D"] == pytest.approx(10, rel=0.002)
    assert [point["pressure_head"] for point in result["points"]] == pytest.approx([0, -26, 0])
    assert [section["values"]["D"] for section in result["sections"]] == pytest.approx([14.75, 7.83], rel=0.002)
    assert result["warnings"] == ["the pressure is negative at 1500 m: a head of -26 m"]
    assert {"−26 m", "= 7.83 cm"} <= set(Svg("section.svg").texts)


def test_a_pipe_through_a_valley_keeps_one_diameter_and_gets_its_listed_size():
    found = abaque.profile("eternit-1938", {"Distance (km)": [0, 0.4, 1], "Level": [107, 80, 100]}, Q=6)
    (section,) = found.sections
    assert section.values["D"] == pytest.approx(97.2, rel=0.001)
    assert section.size == 100
    assert found.pressure_head == pytest.approx([0, 24.2, 0])


def test_with_a_diameter_given_the_outlet_keeps_the_head_that_is_left():
    found = abaque.profile("eternit-1938", {"distance": [0, 1000], "level": [107, 100]}, Q=6, D=100)
    assert found.pressure_head[-1] == pytest.approx(7 - 6.116, abs=0.001)


def test_a_crest_above_the_source_cannot_be_sized():
    with pytest.warns(abaque.ChartWarning):
        found = abaque.profile("eternit-1938", {"distance": [0, 500, 1000], "level": [107, 109, 100]}, Q=6)
    assert found.sections == ()
    assert "no sizing by sections" in found.warnings[-1]


@pytest.mark.parametrize(
    ("chart", "data", "complaint"),
    [
        ("lens", {"distance": [0, 9], "level": [5, 1]}, "needs a pipe chart"),
        ("levy", {"distance": [0, 9], "level": [1, 5]}, "nothing flows"),
        ("levy", {"distance": [0, 9, 9], "level": [5, 2, 1]}, "line 4: distances must rise"),
        ("levy", {"distance": [0, 9], "depth": [5, 1]}, "no column is named level"),
        ("levy", {"distance": [0, 9], "level": [5, None]}, "line 3: level is empty"),
    ],
)
def test_a_bad_profile_is_refused(chart, data, complaint):
    with pytest.raises(abaque.ChartError, match=complaint):
        abaque.profile(chart, data, Q=100)
