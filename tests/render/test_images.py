"""Reference images. To renew them see docs/architecture.md, and look at each before committing it."""

import shutil
from pathlib import Path

import pytest
from matplotlib.testing.compare import compare_images
from matplotlib.text import Text

import abaque
from abaque.drawing import draw
from abaque.render.matplotlib_backend import to_figure
from abaque.teaching.plain_lines import plain_lines

BASELINE = Path(__file__).parents[1] / "baseline"
DPI = 110
TOLERANCE = 0.05  # RMS; one changed digit on A4 is about 0.3
FROM_ZERO = {"equations": ["P = U * I"], "variables": {"U": {"range": [0, 250]}, "I": {"range": [0, 16]}}}
FAHRENHEIT = {"equations": ["F = 1.8 * C + 32"], "variables": {"C": {"range": [-40, 120]}}}
IMAGES = {
    "pellis-1875": ("pellis-1875", {}),
    "decombaz-1915": ("decombaz-1915", {}),
    "eternit-1938": ("eternit-1938", {}),
    "parallel": ("decombaz-1915", {"kind": "alignment", "paper": "A5"}),
    "pivot": ("hazen-williams", {"paper": "A5"}),
    "concurrent": ("lens", {"paper": "A5"}),
    "n-shape": (FROM_ZERO, {"kind": "alignment", "paper": "A5"}),
    "conversion": (FAHRENHEIT, {"size": "50x160mm"}),
    "junction": ("loan", {"paper": "A5"}),
    "fitted": ("kutter", {"kind": "alignment", "paper": "A5"}),
    "curved-families": ("hazen-williams-concrete", {"paper": "A5"}),
    "chained-panels": ("hazen-williams", {"kind": "grid", "paper": "A5"}),
    "curves": ("part-full", {"paper": "A5"}),
    "style-black": ("eternit-1938", {"style": "black", "paper": "A5", "lang": "de"}),
    "style-engraving": ("pellis-1875", {"style": "engraving", "paper": "A5", "lang": "fr"}),
}


def compared(name):
    options = {"tolerance": TOLERANCE, "style": "default", "savefig_kwargs": {"dpi": DPI}}
    return pytest.param(
        name, marks=pytest.mark.mpl_image_compare(baseline_dir=str(BASELINE), filename=f"{name}.png", **options)
    )


@pytest.mark.parametrize("name", [compared(name) for name in IMAGES])
def test_a_sheet_looks_like_its_reference(name):
    chart, options = IMAGES[name]
    return abaque.load(chart).figure(**options)


def move_a_line(figure):
    (patch,) = figure.findobj(lambda artist: artist.get_gid() == "line-U-0.75")
    patch.get_path().vertices += 0.1  # mm


def change_a_digit(figure):
    next(text for text in figure.findobj(Text) if text.get_text() == "0.6").set_text("0.8")


@pytest.mark.parametrize(("change", "passes"), [(None, True), (move_a_line, False), (change_a_digit, False)])
def test_the_tolerance_fails_a_moved_line_and_a_changed_digit(tmp_path, change, passes):
    figure = abaque.load("eternit-1938").figure()
    if change:
        change(figure)
    figure.savefig(tmp_path / "drawn.png", dpi=DPI)
    reference = shutil.copy(BASELINE / "eternit-1938.png", tmp_path)
    assert (compare_images(reference, str(tmp_path / "drawn.png"), TOLERANCE) is None) == passes


def test_a_plain_pytest_compares_the_images(pytestconfig):
    assert pytestconfig.getoption("--mpl")


@pytest.mark.parametrize("even", [compared("even-axes"), compared("regraduated-axes")])
def test_the_pictures_of_a_lesson_look_like_their_reference(even):
    spec = plain_lines(abaque.load("decombaz-1915")._spec)
    return to_figure(draw(spec, "", [{"Q": 35, "J": 4}], size="130x110mm", even=even == "even-axes").sheet.scene)
