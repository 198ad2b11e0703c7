from dataclasses import replace

import pytest

import abaque
from abaque.drawing.audit import audit
from abaque.layout.paper.scene import Text, move_item


@pytest.fixture(scope="module")
def drawing():
    return abaque.load("eternit-1938")._drawing({})


def tampered(drawing, change):
    scene = drawing.sheet.scene
    scene = replace(scene, items=tuple(map(change, scene.items)))
    return audit(replace(drawing, sheet=replace(drawing.sheet, scenes=(scene,))))


@pytest.mark.parametrize("id", ["line-D-100", "line-U-0.75", "tick-Q-6", "far-Q-6"])
def test_check_catches_a_displaced_line_or_tick(drawing, id):
    report = tampered(drawing, lambda item: move_item(item, 0.15, 0) if getattr(item, "id", None) == id else item)
    assert 0.05 < report.error_mm < 0.151
    assert "mm off" in report.faults[0]


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"size": 5.5}, "under 6 pt"),
        ({"x": 2}, "in the margin"),
        ({"x": 60, "y": 150, "size": 20}, "line through"),
        ({"x": 12, "y": 284}, "touches"),
    ],
)
def test_check_catches_bad_lettering(drawing, change, fault):
    report = tampered(
        drawing, lambda item: replace(item, **change) if isinstance(item, Text) and item.text == "A" else item
    )
    assert any(fault in found for found in report.faults)


def test_reading_precision_is_that_of_a_logarithmic_scale(drawing):
    report, width = audit(drawing), drawing.sheet.body.frames[0].width
    assert report.reading_percent["Q"] == pytest.approx(100 * (1000 ** (0.5 / width) - 1), rel=0.02)
