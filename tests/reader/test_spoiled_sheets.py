"""Each test spoils a finished Scene, and sees `check` fail."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import abaque
from abaque.drawing.audit import audit
from abaque.layout.paper.scene import Text, move_item

BANDS = [{"to": 20, "name": "low"}, {"from": 20, "name": "high"}]


def chart(equation, **variables):
    variables = {name: {"range": keys} if isinstance(keys, list) else keys for name, keys in variables.items()}
    return {"equations": equation.split(";"), "variables": variables}


PRODUCT = chart("z = x*y", x=[1, 10], y={"range": [1, 10], "unit": "m", "also": ["ft"]}, z={"bands": BANDS})
FOUR = chart("z = x*y*w", x=[1, 10], y=[1, 10], w=[1, 4], z={"bands": BANDS})
AXES = {"chart": {"x": "x", "y": "y"}}
MIXED = chart("z = (w + y + v)*x", x=[1, 30], y=[1, 4], w=[1, 4], v=[1, 3], z={"bands": BANDS})
SHEETS = {
    "grid": (PRODUCT, "grid"),
    "curves": (chart("z = x^2 - 3*x + 15", x=[1, 10], z={"bands": BANDS}), "grid"),
    "turning panels": (FOUR | {"chart": {"x": "x"}}, "grid"),
    "strips": (MIXED, "strips"),
    "ladder": (MIXED, "alignment"),
    "set of panels": (chart("z = sin(x*y/9) + w*x + y*w^2", x=[1, 4], y=[1, 4], w=[1, 3]) | AXES, "grid"),
    "nomogram": (PRODUCT, "alignment"),
    "pivot": (FOUR, "alignment"),
    "conversion": (chart("z = 3*x + 2", x=[1, 10], z={"bands": BANDS}), "alignment"),
    "stages": (chart("z = (x + y)*(w + v) + x*w", x=[1, 10], y=[1, 10], w=[1, 4], v=[1, 4]), "alignment"),
    "points": (chart("z = x + if(y < 6, 0, if(y < 10, 7, 14))", x=[1, 10], y=[0, 50], z={"bands": BANDS}), "points"),
    "slide": (PRODUCT, "slide"),
    "disc": (PRODUCT, "disc"),
}
WITH_BANDS = [name for name, (file, _) in SHEETS.items() if "bands" in file["variables"].get("z", {})]


@cache
def drawing(name):
    file, kind = SHEETS[name]
    return abaque.load(file)._drawing({"kind": kind, "example": False})


def faults(name, change):
    """Of the sheet, once `change` has turned each item into another, or into None."""
    sheet = drawing(name).sheet
    items = tuple(item for item in map(change, sheet.scene.items) if item is not None)
    assert [id(item) for item in items] != [id(item) for item in sheet.scene.items], "nothing was spoiled"
    return audit(replace(drawing(name), sheet=replace(sheet, scenes=(replace(sheet.scene, items=items),)))).faults


def has_id(item, pattern):
    return re.fullmatch(pattern, getattr(item, "id", None) or "")


def ink_of(name, variable):
    """Its ticks, or its lines where it is a family."""
    return [item for item in drawing(name).sheet.scene.items if has_id(item, rf"(tick|line)-{variable}-[\d.]+")]


def along_scale(item, distance):
    """A tick moved sideways, or a line across itself."""
    step = item.pieces[0][1] - item.pieces[0][0]
    return move_item(item, *(distance * np.array([-step[1], step[0]]) / np.hypot(*step)))


@pytest.mark.parametrize("name", SHEETS)
def test_the_sheet_has_no_fault_until_it_is_spoiled(name):
    assert audit(drawing(name)).faults == ()


@pytest.mark.parametrize("name", SHEETS)
@pytest.mark.parametrize("variable", "xz")
def test_a_scale_or_family_is_shifted_by_a_millimetre(name, variable):
    ink = ink_of(name, variable)
    assert any("mm off" in fault for fault in faults(name, lambda item: along_scale(item, 1) if item in ink else item))


@pytest.mark.parametrize("name", SHEETS)
@pytest.mark.parametrize("variable", "xz")
def test_a_single_tick_or_line_is_shifted(name, variable):
    ink = sorted(ink_of(name, variable), key=lambda item: float(item.id.rpartition("-")[2]))
    middle = ink[len(ink) // 2]
    assert faults(name, lambda item: along_scale(item, 0.4) if item is middle else item)


@pytest.mark.parametrize("name", SHEETS)
def test_two_values_are_swapped(name):
    swapped = {"tick-x-2": "tick-x-3", "tick-x-3": "tick-x-2", "line-x-2": "line-x-3", "line-x-3": "line-x-2"}
    assert faults(name, lambda item: replace(item, id=swapped[item.id]) if has_id(item, "(tick|line)-x-[23]") else item)


@pytest.mark.parametrize("name", SHEETS)
def test_two_printed_numbers_are_swapped(name):
    def change(item):
        is_swapped = isinstance(item, Text) and item.text in ("2", "3") and item.role == "text"
        return replace(item, text=str(5 - int(item.text))) if is_swapped else item

    assert any("of another value" in fault for fault in faults(name, change))


def test_the_numbers_of_two_lines_are_swapped():
    def change(item):
        is_swapped = isinstance(item, Text) and item.text in ("20", "30") and item.role.startswith("family")
        return replace(item, text=str(50 - int(item.text))) if is_swapped else item

    assert any("on the line of another value" in fault for fault in faults("grid", change))


@pytest.mark.parametrize("name", SHEETS)
@pytest.mark.parametrize("variable", "xz")
def test_a_scale_or_family_is_dropped(name, variable):
    assert faults(name, lambda item: None if has_id(item, rf"(again-)*(tick|far|line)-{variable}-.*") else item)


@pytest.mark.parametrize("name", ["grid", "nomogram", "slide", "disc"])
def test_a_second_unit_is_shifted(name):
    found = faults(name, lambda item: along_scale(item, 1) if has_id(item, "scale2-y-.*") else item)
    assert any("at its tick" in fault for fault in found)


def test_a_step_is_moved():
    assert faults("points", lambda item: move_item(item, -1, 0) if has_id(item, "step-y-2") else item)


@pytest.mark.parametrize(("name", "id"), [("pivot", "pivot-1"), ("curves", "curve-z"), ("slide", "arrow")])
def test_a_mark_without_a_value_is_moved(name, id):
    assert faults(name, lambda item: move_item(item, 1, 0) if has_id(item, id) else item)


@pytest.mark.parametrize("name", WITH_BANDS)
def test_a_band_is_left_out(name):
    assert faults(name, lambda item: None if has_id(item, "(again-)*band-z-2") else item) == (
        "band 2 of z is not on the sheet",
    )


@pytest.mark.parametrize("name", ["grid", "nomogram", "points", "slide"])
def test_a_band_is_moved(name):
    found = faults(name, lambda item: move_item(item, 2, 2) if has_id(item, "band-z-2") else item)
    assert "band 2 of z does not lie at its values" in found


@pytest.mark.parametrize("name", ["strips", "ladder"])
def test_one_guide_that_ends_a_millimetre_off_is_a_fault(name):
    def bend(item):
        if not has_id(item, r"guide-(x|pivot-\d)-9"):
            return item
        (points,) = item.pieces
        return replace(item, pieces=(points + np.outer((points[:, 0] - points[0, 0]) / np.ptp(points[:, 0]), (0, 1)),))

    assert any("mm off" in fault for fault in faults(name, bend))


@pytest.mark.parametrize("name", ["strips", "ladder"])
def test_guides_that_are_left_out_are_a_fault(name):
    assert faults(name, lambda item: None if has_id(item, "guide-.*") else item)
