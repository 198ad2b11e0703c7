"""The files that users get, against reference images. To renew those see docs/architecture.md, and look at each."""

import shutil
from dataclasses import replace
from pathlib import Path

import pypdfium2
import pytest
from matplotlib.testing.compare import compare_images
from PIL import Image
from reportlab.lib.pagesizes import A5
from reportlab.platypus import SimpleDocTemplate

import abaque
from abaque.layout.paper.scene import Text
from abaque.render import canvas, flowable, formats

BASELINE = Path(__file__).parents[1] / "baseline"
DPI = 110
# RMS. One changed digit on A4 is 0.4. The browser is the system's own, and may shade edges differently one day.
TOLERANCE = {"pdf": 0.05, "png": 0.05, "svg": 3}
FROM_ZERO = {"equations": ["P = U * I"], "variables": {"U": {"range": [0, 250]}, "I": {"range": [0, 16]}}}
FAHRENHEIT = {"equations": ["F = 1.8 * C + 32"], "variables": {"C": {"range": [-40, 120]}}}
SUN = {
    "equations": ["sin(h) = sin(p)*sin(d) + cos(p)*cos(d)*cos(t)"],
    "variables": {
        name: {"range": [0, top], "unit": "deg"} for name, top in {"p": 80, "d": 80, "t": 90, "h": 90}.items()
    },
}
SUM_IN_PRODUCT = {"equations": ["y = (a + b + c)*d"], "variables": {name: {"range": [1, 5]} for name in "abcd"}}
TWO_PRODUCTS = SUM_IN_PRODUCT | {"equations": ["y = a*b + c*d"]}
SAVINGS = {
    "equations": ["F = P*(1 + r)^n + C*((1 + r)^n - 1)/r"],
    "variables": {
        "P": {"range": [1e3, 1e5]},
        "r": {"range": [0.01, 0.1]},
        "n": {"range": [5, 40]},
        "C": {"range": [500, 1e4]},
    },
}
CHARTS = {
    "pellis-1875": ("pellis-1875", {}),
    "decombaz-1915": ("decombaz-1915", {}),
    "eternit-1938": ("eternit-1938", {}),
    "parallel": ("decombaz-1915", {"kind": "alignment", "paper": "A5"}),
    "pivot": ("hazen-williams", {"paper": "A5"}),
    "concurrent": ("lens", {"paper": "A5"}),
    "n-shape": (FROM_ZERO, {"kind": "alignment", "paper": "A5"}),
    "conversion": (FAHRENHEIT, {"size": "50x160mm"}),
    "folded": (FAHRENHEIT, {"paper": "A5"}),
    "junction": ("loan", {"paper": "A5"}),
    "ladder": (SUM_IN_PRODUCT, {"kind": "alignment", "paper": "A5"}),
    "strips": ("takeoff", {"paper": "A5"}),
    "branch": (TWO_PRODUCTS, {"kind": "strips", "paper": "A5", "style": "black"}),
    "turning-panels": ("gas-valve", {"paper": "A5"}),
    "stages": (SAVINGS, {}),
    "net": (SUN, {"paper": "A5"}),
    "fitted": ("kutter", {"kind": "alignment", "paper": "A5"}),
    "curved-families": ("hazen-williams-concrete", {"paper": "A5"}),
    "chained-panels": ("hazen-williams", {"kind": "grid", "paper": "A5"}),
    "curves": ("part-full", {"paper": "A5"}),
    "moody": ("moody", {"paper": "A5"}),
    "domain": ("psychrometric", {"size": "120x90mm"}),
    "bands-black": ("bmi", {"size": "120x90mm", "style": "black"}),
    "points": ("hazen-williams", {"kind": "points", "size": "170x80mm"}),
    "slide": ("hazen-williams", {"kind": "slide"}),
    "disc": ("hazen-williams", {"kind": "disc"}),
    "slide-set": ("ohm", {"kind": "slide", "size": "170x60mm"}),
    "style-black": ("eternit-1938", {"style": "black", "paper": "A5", "lang": "de"}),
    "style-engraving": ("pellis-1875", {"style": "engraving", "paper": "A5", "lang": "fr"}),
}


def write_report(path):
    SimpleDocTemplate(str(path), pagesize=A5).build([abaque.load("eternit-1938").flowable(style="black")])


# How each document is written, and the page that is compared.
DOCUMENTS = {
    "note": (lambda path: abaque.load("eternit-1938").mark(Q=6, J=7).note(path), 0),
    "atlas": (lambda path: abaque.atlas(path, ["decombaz-1915"], paper="A5"), 3),
    "lesson": (lambda path: abaque.load("decombaz-1915").lesson(path, paper="A5"), 0),
    "lesson-straightened": (lambda path: abaque.load("decombaz-1915").lesson(path, paper="A5"), 1),
    "worksheet": (lambda path: abaque.load("lens").worksheet(path, paper="A5"), 0),
    "poster": (lambda path: abaque.load("lalanne").save(path, paper="A4", tile="A5"), 1),
    "flowable": (write_report, 0),
}
FILES = [f"{name}.pdf" for name in (*CHARTS, *DOCUMENTS)]
FILES += [f"{name}.{suffix}" for name in ("style-black", "style-engraving", "pivot") for suffix in ("svg", "png")]


class Picture:
    """What pytest-mpl takes for a figure."""

    def __init__(self, image):
        self.image = image.convert("RGB")

    def savefig(self, path, **_):
        self.image.save(path, "png", optimize=True)


@pytest.fixture
def picture_of(tmp_path, request):
    """Writes a file as a user would, and looks at it as their viewer would."""

    def picture_of(file):
        path, (name, suffix) = tmp_path / file, file.split(".")
        if name in DOCUMENTS:
            write, page = DOCUMENTS[name]
            write(path)
        else:
            (chart, options), page = CHARTS[name], 0
            abaque.load(chart).save(path, **options)
        if suffix == "pdf":
            with pypdfium2.PdfDocument(path) as document:
                return Picture(document[page].render(scale=DPI / 72).to_pil())
        if suffix == "svg":
            with request.getfixturevalue("browser").new_context(offline=True, device_scale_factor=3) as context:
                tab = context.new_page()
                tab.set_viewport_size({"width": 800, "height": 800})
                tab.goto(path.as_uri())
                tab.evaluate("document.fonts.ready")
                tab.screenshot(path=(path := tmp_path / "screen.png"))
        with Image.open(path) as image:
            return Picture(image.reduce(3))

    return picture_of


def reference_of(file):
    return file.replace(".", "-") + ".png"


def compared(file):
    options = {"baseline_dir": str(BASELINE), "filename": reference_of(file), "tolerance": TOLERANCE[file[-3:]]}
    return pytest.param(file, marks=pytest.mark.mpl_image_compare(deterministic=False, **options))


@pytest.mark.parametrize("file", [compared(file) for file in FILES])
@pytest.mark.filterwarnings("ignore:.*a careful reader")  # the pages are small, to keep the pictures small
def test_a_saved_file_looks_like_its_reference(picture_of, file):
    return picture_of(file)


def with_pens(scene, **change):
    """Type keeps its own, so that only strokes change."""
    roles = {item.role for item in scene.items if not isinstance(item, Text)}
    items = tuple(replace(item, role=f"{item.role}!") if isinstance(item, Text) else item for item in scene.items)
    pens = {f"{role}!": pen for role, pen in scene.style.pens.items()}
    pens |= {role: scene.style.pens[role].model_copy(update=change) for role in roles}
    return replace(scene, items=items, style=scene.style.model_copy(update={"pens": pens}))


def with_items(scene, change):
    return replace(scene, items=tuple(map(change, scene.items)))


def white_strokes(scene):
    return with_pens(scene, colour="#ffffff")


def lost_dash(scene):
    return with_pens(scene, dash=())


def turned_text(scene):
    return with_items(scene, lambda item: replace(item, angle=-item.angle) if isinstance(item, Text) else item)


def moved_line(scene):
    def move(item):
        return replace(item, pieces=tuple(piece + 0.1 for piece in item.pieces)) if item is line else item  # mm

    line = next(item for item in scene.items if item.role == "family1" and not isinstance(item, Text))
    return with_items(scene, move)


def changed_digit(scene):
    label = next(item for item in scene.items if isinstance(item, Text) and item.text == "0.6")
    return with_items(scene, lambda item: replace(item, text="0.8") if item is label else item)


SPOILED = [
    (file, spoil)
    for file in ("style-black.pdf", "style-black.svg", "style-black.png", "flowable.pdf")
    for spoil in (white_strokes, lost_dash, turned_text)
]
SPOILED += [("note.pdf", white_strokes), ("eternit-1938.pdf", moved_line), ("eternit-1938.pdf", changed_digit)]


@pytest.mark.parametrize(("file", "spoil"), SPOILED)
@pytest.mark.sample(4)
def test_a_fault_in_a_back_end_fails_the_comparison(picture_of, tmp_path, monkeypatch, file, spoil):
    to_figure, paint = formats.to_figure, canvas.paint
    monkeypatch.setattr(formats, "to_figure", lambda scene, **options: to_figure(spoil(scene), **options))
    for module in (canvas, flowable):
        monkeypatch.setattr(module, "paint", lambda surface, scene: paint(surface, spoil(scene)))
    picture_of(file).savefig(tmp_path / "spoiled.png")
    reference = shutil.copy(BASELINE / reference_of(file), tmp_path)
    fault = compare_images(reference, str(tmp_path / "spoiled.png"), TOLERANCE[file[-3:]], in_decorator=True)
    assert fault["rms"] > 2 * TOLERANCE[file[-3:]]


def test_a_plain_pytest_compares_the_images(pytestconfig):
    assert pytestconfig.getoption("--mpl")
